module Tests.RunTests

open System
open System.Collections.Concurrent
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp
open Tests.PopulationTests

[<Tests>]
let tests =
    testList
        "Runs"
        [ test "the design's example runs" {
              equal
                  (Engine.Lifelines, 7, 50.0)
                  (DesignExample.run.Log.Engine, DesignExample.run.Log.Seed, DesignExample.later.Start)
              Expect.isTrue
                  (0 < DesignExample.men && DesignExample.men < (Run.at 20.0 DesignExample.run).Alive)
                  "Some of the living are men"
              let victims = livesOf DesignExample.run |> Array.filter (fun life -> life.Cause = "flu")
              equal DesignExample.victims victims.Length
              Expect.isTrue
                  (victims.Length > 0 && victims |> Array.forall (fun life -> 5.0 <= life.End && life.End < 7.0))
                  "Flu kills in its years"
              let start = Population.init 1000 (fun i -> 0.0, (if i < 50 then DesignExample.I else DesignExample.S))
              let epidemic = start |> Simulation.until 500.0 DesignExample.sir |> Simulation.seed 1 |> Simulation.run
              equal
                  (Engine.Coupled, 50 + Run.occurrences "infection" epidemic)
                  (epidemic.Log.Engine, Run.occurrences "recovery" epidemic)
              equal epidemic.Log["infection"].Accepted epidemic.Log["infection"].Proposed
          }

          onEach everyEngine "one seed gives one result, and the start is left as it was" (fun engine rng ->
              let start = (founders 200 |> runOn engine rng 2.0 busy).Population
              let before = contents start
              let unseeded = start |> Simulation.until 5.0 busy |> Simulation.engine engine
              let first = Simulation.run unseeded
              let again seed = contents (unseeded |> Simulation.seed seed |> Simulation.run).Population
              equal (contents first.Population) (again first.Log.Seed)
              Expect.notEqual
                  (again (first.Log.Seed ^^^ 1))
                  (contents first.Population)
                  "Another seed gives another run"
              equal before (contents start))

          test "Lifelines gives the same run on any number of threads" {
              let crowded =
                  model {
                      yield! busy
                      entry "crowd" {
                          poisson (Hazard.constant 2e4)
                          newcomer (fun rng _ -> 1.0, rng.Next 9)
                      }
                  }

              let on threads =
                  let run =
                      founders 40_000
                      |> Simulation.until 2.0 crowded
                      |> Simulation.seed 3
                      |> Simulation.threads threads
                      |> Simulation.run
                  contents run.Population, [ for count in run.Log.Events -> count.Proposed, count.Accepted ]

              let alone = on 1
              Expect.isTrue (alone = on 2 && alone = on 7) "Threads change nothing"
          }

          onEach
              everyEngine
              "functions are called only for the living, with current traits, within the run"
              (fun engine rng ->
                  let calls = ConcurrentBag()
                  let seen (i: Individual<int>) =
                      calls.Add(i.Id, i.Time, i.Traits)
                      0.1
                  let inRun time = if time < 0.0 || time > 4.0 then failwith "outside the run" else 0.1

                  let watched =
                      model {
                          yield! busy
                          death "watched" {
                              intensity 2.0 seen
                              rate (Hazard.ofFunction 2.0 inRun |> Hazard.overTime)
                          }
                      }

                  let run = founders 200 |> runOn engine rng 4.0 watched
                  Expect.isGreaterThan calls.Count 500 "There are calls to check"

                  for id, time, traits in calls do
                      let spells = run.Population |> Population.lifeCourse id
                      Expect.exists
                          spells
                          (fun spell -> spell.From <= time && time <= min spell.To 4.0 && spell.Traits = traits)
                          "A moment of the life")

          onEach everyEngine "without history the result is the same, and earlier traits are refused" (fun engine rng ->
              let ready = (founders 300 |> runOn engine rng 1.0 busy).Population |> simulation engine rng 4.0 busy
              let full, lean = Simulation.run ready, ready |> Simulation.withoutHistory |> Simulation.run
              let state (run: Run<int>) = [ for i in Population.living run.Population -> i.Id, i.Traits, i.Duration ]
              equal (state full) (state lean)
              equal (full.Population.AliveOver [ 1.0; 2.0 ]) (lean.Population.AliveOver [ 1.0; 2.0 ])
              refuses<InvalidOperationException, _> [ "history" ] (fun () -> lean |> Run.at 2.0))

          onEach everyEngine "progress rises to 1" (fun engine rng ->
              let shares = ResizeArray()
              let progress =
                  { new IProgress<float> with
                      member _.Report share = shares.Add share }
              founders 40_000
              |> simulation engine rng 2.0 busy
              |> Simulation.progress progress
              |> Simulation.run
              |> ignore
              Expect.isGreaterThan shares.Count 2 "Several reports"
              equal (shares |> Seq.distinct |> Seq.sort |> List.ofSeq, 1.0) (List.ofSeq shares, Seq.last shares))

          onEach everyEngine "a cancelled run stops within a few hundred calls" (fun engine rng ->
              use source = new CancellationTokenSource()
              let calls = ref 0
              let endless =
                  model {
                      death<unit> "d" {
                          intensity 1.0 (fun _ ->
                              (if Interlocked.Increment calls = 1000 then
                                   source.Cancel())
                              0.0)
                      }
                  }
              refuses<OperationCanceledException, _> [] (fun () ->
                  newborns 500
                  |> simulation engine rng 1e9 endless
                  |> Simulation.cancellation source.Token
                  |> Simulation.run)
              Expect.isLessThan calls.Value 1400 "It stops soon")

          onEach
              [ Engine.Lifelines; Engine.Coupled ]
              "a longer run of rejected candidates allocates no more"
              (fun engine rng ->
                  let idle =
                      model {
                          death<float> "idle" {
                              intensity 1.0 (fun _ -> 0.0)
                              rate (Hazard.ofFunction 1.0 (fun _ -> 0.0))
                          }
                          entry "none" {
                              poisson (Hazard.ofFunction 100.0 (fun _ -> 0.0))
                              newcomer (fun _ _ -> 0.0, 0.0)
                          }

                          if engine = Engine.Coupled then
                              death "pairs" {
                                  interaction 0.01 (fun _ _ -> 0.0)
                                  interaction 1e-4 (fun _ _ -> 0.0)
                                  summation Full
                                  competition (Competition.gaussian 0.01 1e-3 id)
                                  excludeSelf
                              }
                      }

                  let allocated horizon =
                      let ready = Population.init 100 (fun i -> 0.0, float i) |> simulation engine rng horizon idle
                      let before = GC.GetAllocatedBytesForCurrentThread()
                      Simulation.run ready |> ignore
                      GC.GetAllocatedBytesForCurrentThread() - before

                  allocated 1.0 |> ignore
                  Expect.isLessThan (allocated 1000.0 - allocated 1.0) 4000L "300,000 more candidates")

          test "a run and its log print short summaries" {
              let run =
                  Population.ofAges [ 1.0, (); 9.0, () ]
                  |> Simulation.until 2.0 (model { maxAge 10.0 })
                  |> Simulation.seed 4
                  |> Simulation.run
              equal "Run from 0 to 2: 1 alive of 2 lives" (string run)
              Expect.isMatch
                  (string run.Log)
                  @"^Lifelines engine, \d+ threads?, seed 4, [\d.]+ s\n  maxAge: 1 of 1 proposed$"
                  "The log"
          } ]
