module Tests.EnsembleTests

open System
open System.IO
open System.Threading
open System.Threading.Tasks
open Expecto
open MathNet.Numerics.Statistics
open PopSim
open PopSim.Core.Common
open PopSim.Core.Running
open PopSim.FSharp
open Tests.CountRules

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

let private mortal = newborns 50 |> Simulation.until 1.0 (model { death "d" { rate (Hazard.constant 1.0) } })

/// Stepped, and never finished.
let stepped (simulation: Simulation<unit>) =
    let running = Simulation.start simulation
    running.AdvanceTo 0.5
    int running.Census.Alive

let fixedSeed seed = (mortal |> Simulation.seed seed |> Simulation.run).Population.Alive

/// From replicate 3 on, it leaves a warning that holds its index, as a run or a valuation does.
let warnsFromThree (replicate: Replicate) =
    if replicate.Index >= 3 then
        RunDefaults.Warn(Warning("early", $"The action 'early {replicate.Index}' is surprising."))

    replicate.Index

let private warningsOf count body = (Ensemble.init count body |> Ensemble.seed 1 |> Ensemble.run).Warnings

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

          test "an ensemble gathers the first warning of each kind from its replicates, at any depth" {
              warns [ "'early 3'" ] (warningsOf 40 warnsFromThree)
              warns [ "'early 3'" ] (warningsOf 2 (fun _ -> Ensemble.init 5 warnsFromThree |> valuesOf))
              warns [ "'early 3'" ] (Ensemble.sweep [ 1; 2 ] 5 (fun _ -> warnsFromThree) |> Ensemble.run).Warnings
              Expect.isEmpty (warningsOf 40 outcome) "A right model"
          }

          test "a run on another thread takes its seed from the replicate, with a warning unless it has its own" {
              let elsewhere (simulation: Simulation<unit>) =
                  Task.Run(fun () -> (Simulation.run simulation).Log.Seed).Result
              let result = Ensemble.init 4 (fun _ -> elsewhere mortal) |> Ensemble.seed 1 |> Ensemble.run
              equal (Ensemble.init 4 _.Seed |> Ensemble.seed 1 |> valuesOf) (result.Values())
              warns [ "another thread"; "replicate.Rng" ] result.Warnings
              Expect.isEmpty (warningsOf 4 (fun r -> mortal |> Simulation.seed (r.Rng.Next()) |> elsewhere)) "The cure"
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

          test "bands refuse a path that ends early, and name stopWhen as a cause" {
              refuses<System.ArgumentException, _> [ "Path 1"; "stopWhen" ] (fun () ->
                  Summary.bands 0.5 [ 1.0; 2.0 ] [ [| 3.0; 4.0 |]; [| 3.0 |] ])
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
          } ]
