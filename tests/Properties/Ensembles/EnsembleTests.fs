module Tests.EnsembleTests

open System
open System.IO
open System.Threading
open Expecto
open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp

type Outcome = { Level: float; Alive: int; Jumps: float option }

/// Draws its own parameter, and runs individuals and counts without naming a seed.
let outcome (replicate: Replicate) =
    let level, X = replicate.Rng.Uniform(0.1, 1.0), Species "X"
    let run =
        newborns 50
        |> Simulation.until 1.0 (model { death "d" { rate (Hazard.constant level) } })
        |> Simulation.run
    let path =
        Counts.init [ X, 0 ]
        |> Counts.until
            1.0
            (counts {
                transition "in" {
                    change X 1
                    rate (fun _ -> 99.0)
                }
            })
        |> Counts.run
    { Level = level; Alive = run.Population.Alive; Jumps = Some path.Final[X] }

let example count = Ensemble.init count outcome |> Ensemble.seed 11
let valuesOf ensemble = ensemble |> Ensemble.run |> Ensemble.values

let private counting (calls: int ref) count =
    Ensemble.init count (fun replicate ->
        Interlocked.Increment calls |> ignore
        outcome replicate)
    |> Ensemble.seed 11

/// The body of a child process that is to be killed.
let slowJob (path: string) =
    Ensemble.init 300 (fun replicate ->
        Thread.Sleep 20
        outcome replicate)
    |> Ensemble.seed 11
    |> Ensemble.checkpoint path
    |> valuesOf
    |> ignore
    0

/// The body of each rank: two ensembles in a row, the second with a failure.
let clusterJob (path: string) =
    let first = example 300 |> Ensemble.checkpoint path |> Cluster.Run
    let second =
        Ensemble.init 50 (fun replicate ->
            Thread.Sleep 5
            100 / (replicate.Index - 37), Environment.ProcessId)
        |> Cluster.Run

    if Cluster.IsRoot then
        let processes = Ensemble.finished second |> Array.distinctBy (snd >> snd)
        printfn
            $"{Cluster.Ranks} ranks, {processes.Length} worked, {first.Values() = valuesOf (example 300)}, failed {second.Failures[0].Index}"

    0

[<Tests>]
let tests =
    testList
        "Ensembles"
        [ test "replicate i is the same on 1, 2 and 8 threads, alone, in a larger ensemble and in a shard" {
              let expected = example 64 |> Ensemble.threads 1 |> valuesOf
              equal 64 (Array.distinct expected).Length

              for threads in [ 2; 8 ] do
                  equal expected (example 64 |> Ensemble.threads threads |> valuesOf)

              equal expected[40] (example 64 |> Ensemble.runOne 40)
              equal expected (valuesOf (example 100)).[..63]
              Expect.notEqual (example 64 |> Ensemble.seed 12 |> valuesOf) expected "Another seed"

              withScratch (fun path ->
                  let paths = [ for shard in 0..2 -> $"{path}{shard}" ]
                  paths
                  |> List.iteri (fun shard file ->
                      example 64 |> Ensemble.shard shard 3 |> Ensemble.checkpoint file |> Ensemble.run |> ignore)
                  equal expected (example 64 |> Ensemble.merge paths |> Ensemble.values)
                  refuses<InvalidOperationException, _> [ "43 of 64" ] (fun () ->
                      example 64 |> Ensemble.merge paths[..1] |> Ensemble.values))
          }

          seeded "replicates have distinct seeds, and independent luck" (fun rng ->
              let draws =
                  Ensemble.init (size 300_000) (fun r -> r.Seed, r.Rng.NextDouble())
                  |> Ensemble.seed (rng.Next())
                  |> valuesOf
              equal draws.Length (draws |> Array.distinctBy fst).Length
              draws
              |> Array.chunkBySize 2
              |> Array.map (fun pair -> max (snd pair[0]) (snd pair[1]))
              |> follows 0.0076 (fun u -> u * u))

          test "an ensemble inside a replicate takes its seed from it" {
              let nested = Ensemble.init 3 (fun _ -> Ensemble.init 2 outcome |> valuesOf) |> Ensemble.seed 1
              equal (valuesOf nested) (valuesOf nested)
          }

          test "a checkpoint refuses a result with hidden state at any depth" {
              withScratch (fun path ->
                  refuses<NotSupportedException, _> [ "Reduce each replicate" ] (fun () ->
                      Ensemble.init 2 (fun _ -> [| 1, Hazard.constant 2.0 |])
                      |> Ensemble.checkpoint path
                      |> Ensemble.run))
          }

          test "a sweep gives every parameter the same luck" {
              for row in Ensemble.sweep [ 1; 2; 3 ] 5 (fun _ replicate -> outcome replicate) |> valuesOf do
                  Expect.allEqual row row[0] "One model, so one result"
          }

          seeded "a 5% mortality shock, paired, has at least ten times less variance than unpaired" (fun rng ->
              let years (shock: float) (_: Replicate) =
                  let mortality = model { death "d" { rate (shock * Hazard.gompertz 5e-5 0.09) } }
                  Population.init 200 (fun _ -> 65.0, ())
                  |> Simulation.until 60.0 mortality
                  |> Simulation.run
                  |> livesOf
                  |> Array.averageBy (fun life -> min life.End 60.0)

              let pairs =
                  Ensemble.paired (size 1000) (years 1.0) (years 1.05) |> Ensemble.seed (rng.Next()) |> valuesOf
              let variance figure = (Array.map figure pairs: float[]).Variance()
              Expect.isGreaterThan
                  ((variance _.Baseline + variance _.Scenario) / variance (fun pair -> pair.Scenario - pair.Baseline))
                  10.0
                  "The gain"
              let truth =
                  List.map (fun shock -> Hazard.lifeExpectancy 65.0 (shock * Hazard.gompertz 5e-5 0.09)) [ 1.05; 1.0 ]
                  |> List.reduce (-)
              let difference = Summary.difference (1.0 - alpha) pairs
              Expect.isTrue
                  (difference.Lower < truth && truth < difference.Upper && difference.Upper - difference.Lower < 0.005)
                  $"{difference} should hold {truth}")

          // Student's interval is exact for normal draws. The other two are conservative, by a known amount.
          seeded "intervals cover at their stated rate" (fun rng ->
              let trials = size 4000
              let covered truth (estimate: unit -> Estimate) =
                  Seq.init trials (fun _ -> estimate ())
                  |> Seq.filter (fun e -> e.Lower <= truth && truth <= e.Upper)
                  |> Seq.length
              shareIs
                  0.027
                  0.9
                  (covered 3.0 (fun () -> Summary.mean 0.9 [ for _ in 1..5 -> rng.Normal(3.0, 2.0) ]))
                  trials
              // For 20 fair coins, both hold from 6 to 14 heads.
              shareIs
                  0.02
                  0.958611
                  (covered 0.5 (fun () -> Summary.probability 0.95 [ for _ in 1..20 -> rng.Bernoulli 0.5 ]))
                  trials
              shareIs
                  0.02
                  0.958611
                  (covered (log 2.0) (fun () -> Summary.quantile 0.95 0.5 [ for _ in 1..20 -> rng.Exponential 1.0 ]))
                  trials
              close 1e-6 (1.0 - 0.025 ** 0.1) (Summary.probability 0.95 (List.replicate 10 false)).Upper
              equal infinity (Summary.quantile 0.95 0.995 [ 1.0 .. 100.0 ]).Upper)

          test "bands hold the central share at each date, and save as tidy CSV" {
              let bands = Summary.bands 0.5 [ 1.0; 2.0 ] [ for i in 0..1000 -> [| float i; 7.0 |] ]
              // Hyndman and Fan's eighth definition, which is median-unbiased.
              List.iter2
                  (close 1e-12)
                  [ 250.0 - 1.0 / 3.0; 500.0; 750.0 + 1.0 / 3.0 ]
                  [ bands[0].Lower; bands[0].Median; bands[0].Upper ]
              equal
                  "date,mean,lower,median,upper\n2,7,7,7,7\n"
                  (withScratch (fun path ->
                      Csv.write path bands.Tail
                      File.ReadAllText path))
          }

          test "a failing replicate is reported with its index and seed, and the others are kept" {
              let fragile =
                  Ensemble.init 20 (fun r -> if r.Index = 7 then failwith "unlucky" else r.Seed) |> Ensemble.seed 1
              let result = Ensemble.run fragile
              equal
                  (19, [ 7, (Ensemble.init 20 _.Seed |> Ensemble.seed 1 |> Ensemble.runOne 7), "unlucky" ])
                  ((Ensemble.finished result).Length, [ for f in result.Failures -> f.Index, f.Seed, f.Error.Message ])
              refuses<InvalidOperationException, _> [ "Replicate 7"; "unlucky" ] result.Values
          }

          test "cancellation interrupts a running simulation, and keeps what has finished" {
              use source = new CancellationTokenSource()
              let endless =
                  model {
                      death<unit> "d" {
                          intensity 1.0 (fun _ ->
                              source.Cancel()
                              0.0)
                      }
                  }
              let shares = ResizeArray()

              let result =
                  Ensemble.init 10 (fun r ->
                      if r.Index < 4 then
                          0
                      else
                          (newborns 1 |> Simulation.until 1e12 endless |> Simulation.run).Population.Alive)
                  |> Ensemble.threads 1
                  |> Ensemble.cancellation source.Token
                  |> Ensemble.progress
                      { new IProgress<float> with
                          member _.Report share = shares.Add share }
                  |> Ensemble.run

              equal
                  ([| 0..3 |], 0, [ 0.0; 0.1; 0.2; 0.3; 0.4 ])
                  (Array.map fst (Ensemble.finished result), result.Failures.Count, List.ofSeq shares)
          }

          test "the progress bar waits, shows the time left, and wipes itself" {
              use terminal = new StringWriter()
              let seconds = ref 0.0
              let bar = ProgressBar(terminal, fun () -> TimeSpan.FromSeconds seconds.Value)

              for time, share in [ 0.0, 0.0; 1.0, 0.01; 30.0, 0.25; 120.0, 1.0 ] do
                  seconds.Value <- time
                  bar.Report share

              Expect.isMatch (string terminal) @"^\r\[#{7} {23}\] 25%, 0:01:30 left\r +\r$" "One drawing"
          }

          test "a checkpoint cut at any byte resumes to the same result, and runs only what is missing" {
              withScratch (fun path ->
                  let expected = example 6 |> Ensemble.checkpoint path |> valuesOf
                  let whole = File.ReadAllBytes path

                  for length in 0 .. whole.Length do
                      File.WriteAllBytes(path, whole[.. length - 1])
                      let calls, records = ref 0, max 0 ((whole[.. length - 1] |> Array.filter ((=) '\n'B)).Length - 1)
                      equal expected (counting calls 6 |> Ensemble.checkpoint path |> valuesOf)
                      equal (6 - records + min records 1) calls.Value
                      equal expected (example 6 |> Ensemble.merge [ path ] |> Ensemble.values))
          }

          test "a job killed in another process resumes to the same result" {
              withScratch (fun path ->
                  use child = Guards.startSelf [] [ "--slow-job"; path ]

                  while not child.HasExited && not (File.Exists path && FileInfo(path).Length > 500L) do
                      Thread.Sleep 10

                  Expect.throwsT<IOException>
                      (fun () -> example 300 |> Ensemble.checkpoint path |> Ensemble.run |> ignore)
                      "One job at a time"
                  child.Kill()
                  child.WaitForExit()
                  Expect.isFalse (example 300 |> Ensemble.merge [ path ]).IsComplete "It was cut short"
                  equal (valuesOf (example 300)) (Ensemble.init 300 outcome |> Ensemble.checkpoint path |> valuesOf))
          }

          test "a file from another ensemble, or a damaged one, is refused and left as it was" {
              withScratch (fun path ->
                  example 6 |> Ensemble.checkpoint path |> Ensemble.run |> ignore
                  let whole = File.ReadAllText path

                  let refused words (text: string) ensemble =
                      File.WriteAllText(path, text)
                      refuses<InvalidDataException, _> words (fun () ->
                          ensemble |> Ensemble.checkpoint path |> Ensemble.run)
                      equal text (File.ReadAllText path)

                  refused [ "another ensemble"; "seed 11" ] whole (example 6 |> Ensemble.seed 12)
                  refused [ "another ensemble"; "6 replicates" ] whole (example 7)
                  refused
                      [ "another ensemble"; "not what" ]
                      whole
                      (Ensemble.init 6 (fun r -> { outcome r with Alive = -1 }))
                  refused [ "line 2"; "damaged" ] (whole.Replace("Level", "Lever")) (example 6)
                  refused [ "format 2" ] (whole.Replace("checkpoint 1", "checkpoint 2")) (example 6)
                  refused [ "not a PopSim checkpoint" ] "my thesis" (example 6)
                  refuses<NotSupportedException, _> [ "Reduce each replicate" ] (fun () ->
                      Ensemble.init 2 (fun _ -> Summary.mean 0.9 [ 1.0; 2.0 ])
                      |> Ensemble.checkpoint $"{path}2"
                      |> Ensemble.run))
          }

          test "the saved example of a checkpoint opens whole" {
              let squares =
                  Ensemble.init 3 (fun r -> { Level = [ 0.1; infinity; -2.5 ][r.Index]; Alive = r.Seed; Jumps = None })
              let path = dataFile "saved/checkpoint-1.txt"
              equal (squares |> Ensemble.seed 5 |> valuesOf) (squares |> Ensemble.merge [ path ] |> Ensemble.values)
          }

          test "three MPI ranks share the work, and give what one process gives" {
              let launcher =
                  Environment.GetEnvironmentVariable("PATH").Split Path.PathSeparator
                  |> Seq.map (fun folder -> Path.Combine(folder, "mpiexec.mpich"))
                  |> Seq.tryFind File.Exists
                  |> Option.defaultWith (fun () -> skiptest "needs MPICH's mpiexec.mpich on the PATH")

              withScratch (fun path ->
                  let arguments =
                      [ "-launcher"
                        "fork"
                        "-hosts"
                        "127.0.0.1"
                        "-iface"
                        "lo"
                        "-n"
                        "3"
                        "dotnet"
                        Reflection.Assembly.GetExecutingAssembly().Location
                        "--cluster-job"
                        path ]
                  use job =
                      Diagnostics.Process.Start(
                          Diagnostics.ProcessStartInfo(
                              launcher,
                              arguments,
                              RedirectStandardOutput = true,
                              RedirectStandardInput = true
                          )
                      )
                  equal "3 ranks, 3 worked, True, failed 37" (Guards.outputOf job)
                  equal (valuesOf (example 300)) (example 300 |> Ensemble.merge [ path ] |> Ensemble.values))
          }

          test "without MPI, a cluster is this machine" {
              equal (true, 1, valuesOf (example 9)) (Cluster.IsRoot, Cluster.Ranks, (Cluster.Run(example 9)).Values())
          } ]
