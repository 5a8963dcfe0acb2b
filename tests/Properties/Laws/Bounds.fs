/// A bound that is too low stops a run, whether or not a candidate falls where it fails.
module Tests.Bounds

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

/// Every seed must stop. Were one run in five to finish, this would pass once in a hundred times.
let private alwaysStops (run: unit -> 'Result) =
    for _ in 1..20 do
        refuses<ModelException, _> [ "above its bound"; "Raise the bound" ] run

let private runOn engine rng horizon model start = audited engine rng horizon model start |> Simulation.run

let private dying (bound: float) (rateOf: Individual<int> -> float) = model { death "death" { intensity bound rateOf } }
let private numbered (count: int) = Population.init count (fun i -> 30.0, i)
let private pulse (time: float) = if abs (time % 1.0 - 0.6) < 0.5 / 365.0 then 3.0 else 0.005
let private idly = every<int> "idle" 0.0 0.5 (fun _ _ -> ())

let private ofOneLife =
    [ for bound in [ 0.0; 1e-9 ] do
          let level = Hazard.ofFunction bound (fun _ -> 0.1)

          let models =
              [ "intensity", dying bound (fun _ -> 0.1)
                "rate", model { death "death" { rate level } }
                "rateBy", model { death "death" { rateBy (fun i -> if i = 7 then 2.0 * level else Hazard.zero) } }
                "poisson",
                model {
                    entry "entry" {
                        poisson level
                        newcomer (fun _ _ -> 0.0, 0)
                    }
                } ]

          for name, parts in models do
              onEach everyEngine $"a {name} of 0.1 under a bound of {bound}" (fun engine rng ->
                  alwaysStops (fun () -> runOn engine rng 5.0 parts (numbered 100)))

      onEach everyEngine "one life in 10,000" (fun engine rng ->
          let parts = dying 0.001 (fun i -> if i.Traits = 7654 then 0.5 else 0.001)
          alwaysStops (fun () -> runOn engine rng 5.0 parts (numbered 10_000)))

      onEach everyEngine "one life, only in its last days" (fun engine rng ->
          let parts = dying 1e-4 (fun i -> if i.Traits = 654 && i.Age > 34.99 then 0.5 else 0.0)
          alwaysStops (fun () -> runOn engine rng 5.0 parts (numbered 1000)))

      seeded "one life in 200,000" (fun rng ->
          let parts = dying 1e-6 (fun i -> if i.Traits = 123_456 then 0.5 else 0.0)

          for engine in [ Engine.Lifelines; Engine.Coupled ] do
              refuses<ModelException, _> [ "individual 123456" ] (fun () ->
                  runOn engine rng 5.0 parts (numbered 200_000)))

      onEach everyEngine "one life, for a moment after it changes" (fun engine rng ->
          let parts =
              model {
                  yield! dying 1e-4 (fun i -> if i.Traits < 0 && i.Duration < 1e-4 then 0.5 else 0.0)
                  atAge "turn" 31.0 (fun _ i -> if i.Id = 77 then Fate.becomes -1 else Fate.unchanged)
              }

          alwaysStops (fun () -> runOn engine rng 5.0 parts (numbered 1000)))

      for name, others in [ "", []; ", between actions", [ idly ] ] do
          onEach everyEngine $"a day a year{name}" (fun engine rng ->
              let parts =
                  model {
                      yield! dying 0.01 (fun i -> pulse i.Time)
                      yield! others
                  }

              alwaysStops (fun () -> runOn engine rng 5.0 parts (numbered 100)))

      onEach everyEngine "a run that is stepped, forked and keeps only the living" (fun engine rng ->
          alwaysStops (fun () ->
              let running =
                  audited engine rng 5.0 (dying 1e-6 (fun i -> if i.Traits = 321 then 0.5 else 0.0)) (numbered 1000)
                  |> Simulation.keep Keep.Living
                  |> Simulation.start

              (running.Fork 3).AdvanceTo 1.0))


      onEach everyEngine "the raised bound gives the right law" (fun engine rng ->
          let run = runOn engine rng 5.0 (dying 3.0 (fun i -> pulse i.Time)) (numbered 4000)
          shareIs 0.03 (exp (-5.0 * (0.005 + 2.995 / 365.0))) run.Population.Alive 4000) ]

let private ofPairs =
    let friends = Link.mutual "friends"
    let line = Space.plane (fun (i: int) -> float i) (fun _ -> 0.0)
    let loud (_: Individual<int>) (j: Individual<int>) = if j.Traits = 121 then 1e-4 else 0.0
    let people = numbered 200 |> Population.link friends [ for i in 0..198 -> i, i + 1 ]

    let scopes: (string * (ModelEvent<int> -> ModelEvent<int>) * (int -> int -> bool)) list =
        [ "everyone", id, (fun _ _ -> true)
          "within", _.Within(fun i -> if i < 100 then None else Some(i / 10)), (fun i j -> i >= 100 && i / 10 = j / 10)
          "mixing", _.Mixing((fun i -> i % 2), (fun a b -> if a = b then 1.0 else 0.0)), (fun i j -> i % 2 = j % 2)
          "along", _.Along(friends), (fun i j -> abs (i - j) = 1)
          "near", _.Near(line, Proximity.disc 4.0), (fun i j -> abs (i - j) < 4) ]

    [ for name, scoped, sees in scopes do
          let pairs bound rateOf =
              model { scoped (Events.Death<int>("death").Interaction(bound, Func<_, _, _> rateOf)) }

          for bound in [ 0.0; 1e-6 ] do
              onEach oneClockEngines $"one source above a pair bound of {bound}, {name}" (fun engine rng ->
                  for _ in 1..3 do
                      refuses<ModelException, _> [ "above its bound"; "partner individual 121" ] (fun () ->
                          runOn engine rng 5.0 (pairs bound loud) people))

          onEach [ Engine.Coupled ] $"pairs that the scope does not see are never read, {name}" (fun engine rng ->
              let read = ref 0

              let inScope (i: Individual<int>) (j: Individual<int>) =
                  read.Value <- read.Value + 1
                  if sees i.Traits j.Traits then 0.0 else 1.0

              equal 200 (runOn engine rng 5.0 (pairs 1e-6 inScope) people).Population.Alive
              Expect.isGreaterThan read.Value 200 "Readings")

      onEach oneClockEngines "a function in a rateFrom" (fun engine rng ->
          let source i = if i = 12 then Hazard.ofFunction 0.0 (fun _ -> 0.1) else Hazard.zero
          alwaysStops (fun () -> runOn engine rng 5.0 (model { death "death" { rateFrom source } }) (numbered 20))) ]

let private ofCounts =
    let x = Species "x"
    let run (rng: Rng) parts () =
        Counts.init [ x, 100 ] |> Counts.until 5.0 parts |> Counts.seed (rng.Next()) |> Counts.run

    let decay (most: float) (rateOf: float -> float) =
        counts {
            transition "decay" {
                change x -1
                rateAt (fun now time -> now[x] * rateOf time)
                bound (fun now -> now[x] * most)
            }
        }

    [ for most in [ 0.0; 1e-9 ] do
          seeded $"counts under a bound of {most}" (fun rng ->
              alwaysStops (run rng (decay most (fun _ -> 0.1)))
              let season = Hazard.ofFunction most (fun _ -> 0.1)
              alwaysStops (run rng (counts { (Counts.reaction "decay" 1.0 [ x ] []).Times season })))
      seeded "counts with a day a year" (fun rng -> alwaysStops (run rng (decay 0.01 pulse))) ]

let private soundModels =
    [ onEach
          everyEngine
          "a formula that is 0/0 at birth, and a table that ends at the horizon, are sound"
          (fun engine rng ->
              let byYear = Array.create 5 0.1
              let parts = dying 0.1 (fun i -> byYear[int i.Time] * sin i.Duration / i.Duration |> abs)
              Expect.isLessThan (runOn engine rng 5.0 parts (numbered 1000)).Population.Alive 1000 "Survivors")

      onEach everyEngine "the readings change no draw" (fun engine rng ->
          let seed = rng.Next()

          let lives (extra: ModelPart<int> list) =
              let parts =
                  model {
                      birth "birth" { rate (Hazard.constant 0.2) }
                      death "death" { rate (Hazard.gompertz 0.01 0.05) }
                      idly
                      yield! extra
                  }

              contents (runOn engine (Rng seed) 5.0 parts (numbered 300)).Population

          equal (lives []) (lives [ departure "never" { intensity 0.0 (fun _ -> 0.0) } ]))

      test "replicates share the readings, and their ensemble still stops" {
          let read = ref 0

          let ensemble (rateOf: Individual<int> -> float) =
              Ensemble.init 500 (fun _ ->
                  (numbered 10 |> Simulation.until 5.0 (dying 0.01 rateOf) |> Simulation.run).End)
              |> Ensemble.seed 1
              |> Ensemble.threads 1
              |> Ensemble.run

          ensemble (fun _ ->
              read.Value <- read.Value + 1
              0.0)
          |> Ensemble.values
          |> ignore
          Expect.isLessThan read.Value (500 * 100) "Readings"
          Expect.isNonEmpty (ensemble (fun i -> pulse i.Time)).Failures "Failures"
      } ]

[<Tests>]
let tests = testList "Bounds" (ofOneLife @ ofPairs @ ofCounts @ soundModels)
