/// A run that is stepped and forked.
module Tests.Stepping

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.ModelSpecs
open Tests.RandomModels
open Tests.ModelGenerators

/// What happened to everyone, whatever their ids.
let biographies (population: Population<'T>) =
    contents population
    |> List.map (fun ((_, _, birth, entry, ending, cause, _), spells) -> birth, entry, ending, cause, spells)
    |> List.sort

let private counted (run: Run<'T>) = [ for event in run.Log.Events -> event.Name, event.Proposed, event.Accepted ]
let private pauses (rng: Rng) = List.sort [ 0.0; 0.6; 1.0; 1.0; rng.Uniform(0.0, 2.0); rng.Uniform(0.0, 2.0) ]
let private ones = Tally.count ((=) 1)
let private mortal rateOfDeath : Model<int> = model { death "death" { rate (Hazard.constant rateOfDeath) } }

let private turnover: Model<int> =
    model {
        birth "birth" { rate (Hazard.constant 1.0) }
        death "death" { rate (Hazard.constant 1.0) }
        swap "swap" {
            rate (Hazard.constant 1.0)
            becomes (fun _ e -> 1 - e.Traits)
        }
    }

[<Tests>]
let tests =
    testList
        "Stepping"
        [ propertyOf "on one clock, a stepped run is the unbroken run" 100 coupled (fun rng specs ->
              for engine in oneClockEngines do
                  let ready = simulation engine rng horizon (build specs) start
                  let whole, running = ready.Run(), ready.Start()

                  for date in pauses rng do
                      running.AdvanceTo date
                      equal (min date whole.End) running.Date
                      let known = whole.At running.Date
                      equal (float known.Alive) running.Census.Alive
                      equal (float (known.CountAlive((=) 1))) running.Census[ones]
                      equal (contents known) (contents running.Population)

                  equal (contents whole.Population) (contents (running.Finish()).Population)
                  equal (counted whole) (counted (running.Finish())))

          // Ids follow the legs, and an action's pick follows the ids. Random models checks those in law.
          propertyOf "on Lifelines, stepping changes nobody's life" 150 undated (fun rng specs ->
              let ready = simulation Engine.Lifelines rng horizon (build specs) start
              let whole, running = ready.Run(), ready.Start()

              for date in pauses rng do
                  running.AdvanceTo date
                  equal (float (whole.At date).Alive) running.Census.Alive
                  equal (float ((whole.At date).CountAlive((=) 1))) running.Census[ones]

              equal (biographies whole.Population) (biographies (running.Finish()).Population)
              equal (counted whole) (counted (running.Finish())))

          propertyOf
              "forking leaves the parent as it would have been, and shares its past"
              12
              independent
              (fun rng specs ->
                  let crowd = Population.init 1500 (fun i -> float (i % 20) / 10.0, i % 3)

                  for engine in everyEngine do
                      let ready = simulation engine rng horizon (build specs) crowd
                      let left, forked = ready.Start(), ready.Start()

                      for date in [ 0.6; 1.0 ] do
                          left.AdvanceTo date
                          forked.AdvanceTo date
                          let fork = forked.Fork(1).Finish()
                          equal (0.0, 1) (fork.Start, fork.Log.Seed)
                          Expect.isTrue (contents (fork.At date) = contents forked.Population) "One past"

                      Expect.isTrue
                          (contents (left.Finish()).Population = contents (forked.Finish()).Population)
                          "One future")

          // Given the past, each life survives in a fork with probability 1/2, and in two runs with 1/4.
          onEach everyEngine "forks are independent of each other and of their parent" (fun engine rng ->
              let weibull = model { death "death" { rate (log 2.0 / 3.0 * Hazard.weibull 2.0 1.0) } }
              let running = allOf (size 40_000) 0 |> simulation engine rng 2.0 weibull |> Simulation.start
              running.AdvanceTo 1.0
              let atRisk = int running.Census.Alive
              let survivors (run: Run<int>) = set [ for i in run.Population.Living() -> i.Id ]
              let first = running.Fork 1
              let second, forkOfFork = running.Fork 2, first.Fork 1
              let outcomes = [ first; second; forkOfFork; running ] |> List.map (fun run -> survivors (run.Finish()))

              for index, one in List.indexed outcomes do
                  shareIs 0.02 0.5 one.Count atRisk

                  for other in List.take index outcomes do
                      shareIs 0.02 0.25 (Set.intersect one other).Count atRisk)

          onEach everyEngine "a fork repeats with its seed, on any thread" (fun engine rng ->
              let running = allOf 200 0 |> simulation engine rng 2.0 turnover |> Simulation.start
              running.AdvanceTo 1.0
              let futures = Array.Parallel.init 4 (fun i -> contents (running.Fork(i % 2).Finish()).Population)
              Expect.isTrue (futures[0] = futures[2] && futures[1] = futures[3]) "One seed, one future"
              Expect.isTrue (futures[0] <> futures[1]) "Two seeds, two futures")

          onEach [ Engine.Lifelines; Engine.Coupled ] "a fork or a resume costs what the living do" (fun engine rng ->
              let steady: Model<int> =
                  model {
                      entry "entry" {
                          poisson (Hazard.constant 1000.0)
                          newcomer (fun _ _ -> 0.0, 0)
                      }
                      yield! (mortal 1.0).Parts()
                  }

              let costsAfter date =
                  let running = allOf 1000 0 |> simulation engine rng (date + 0.01) steady |> Simulation.start
                  running.AdvanceTo date
                  let forking = allocated (fun () -> running.Fork(1).Finish().Population.Alive)
                  let past = (allOf 1000 0 |> runOn engine rng date steady).Population
                  let resuming = allocated (fun () -> (runOn engine rng (date + 0.01) steady past).Population.Alive)
                  forking, resuming

              let early, late = costsAfter 5.0, costsAfter 500.0
              Expect.isLessThan (fst late) (2L * fst early) "A hundred times the past, and no dearer to fork"
              Expect.isLessThan (snd late) (2L * snd early) "Nor to resume")

          onEach everyEngine "a fork does not repeat an action of its date, and counts its parent's" (fun engine rng ->
              let grants: Model<int> =
                  model {
                      at "once" 1.0 (fun _ all -> all.Add(0.0, 0) |> ignore)
                      every "yearly" 0.0 1.0 (fun _ all -> all.Add(0.0, 0) |> ignore)
                      atAge "first" 1.0 (fun _ i -> Fate.becomes (i.Traits + 1))
                  }

              let running = allOf 1 0 |> simulation engine rng 2.0 grants |> Simulation.start
              equal 2.0 running.Census.Alive
              running.AdvanceTo 1.0
              let fork = running.Fork(1).Finish()
              equal [ 1L; 3L; 4L ] (List.map fork.Occurrences [ "once"; "yearly"; "first" ])
              equal [ 1; 1; 1; 1; 0 ] [ for i in fork.Population.Living() -> i.Traits ])

          onEach oneClockEngines "a stopped run and its forks go no further" (fun engine rng ->
              let dwindling =
                  model {
                      yield! (mortal 1.0).Parts()
                      stopWhen (fun now -> now.Alive <= 5.0)
                  }

              let running = allOf 10 0 |> simulation engine rng 100.0 dwindling |> Simulation.start
              running.AdvanceTo 90.0
              let date = running.Date
              running.AdvanceTo 95.0
              equal (true, date, 5.0) (running.Stopped, running.Date, running.Census.Alive)
              equal (true, date) (let run = running.Fork(1).Finish() in run.Stopped, run.End))

          onEach everyEngine "misuse is refused" (fun engine rng ->
              let running = allOf 10 0 |> simulation engine rng 2.0 (mortal 1.0) |> Simulation.start
              running.AdvanceTo 1.0
              refuses<ArgumentException, _> [ "cannot go back to 0.5"; "fork" ] (fun () -> running.AdvanceTo 0.5)
              refuses<ArgumentException, _> [ "ends at 2"; "horizon" ] (fun () -> running.AdvanceTo 3.0)
              refuses<ArgumentException, _> [ "NaN" ] (fun () -> running.AdvanceTo nan)
              equal 2.0 (running.Finish()).End

              let failing: Model<int> = model { at "boom" 1.0 (fun _ _ -> failwith "no") }
              let broken = allOf 10 0 |> simulation engine rng 2.0 failing |> Simulation.start
              refuses<ModelException, _> [ "'boom'"; "time 1" ] (fun () -> broken.AdvanceTo 1.5)
              refuses<InvalidOperationException, _> [ "has failed"; "fork made earlier" ] (fun () -> broken.Fork 1)
              refuses<InvalidOperationException, _> [ "has failed" ] broken.Finish) ]
