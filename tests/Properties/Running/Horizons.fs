/// The start and the end of a run, and what lies outside them.
module Tests.Horizons

open System
open Expecto
open PopSim
open PopSim.FSharp

let private alive (run: Run<'T>) = float run.Population.Alive
let private dying level = model { death<unit> "d" { rate (Hazard.constant level) } }

[<Tests>]
let tests =
    testList
        "Horizons"
        [ onEach everyEngine "no candidate is applied past the horizon" (fun engine rng ->
              let ends =
                  replicates 30_000 engine rng 1.0 (dying 0.1) (newborns 1) (fun run -> livesOf(run).[0].End)
                  |> Array.filter Double.IsFinite
              Expect.all ends (fun date -> date <= 1.0) "No date after the horizon"
              shareIs 0.01 (1.0 - exp -0.1) ends.Length (size 30_000))

          onEach everyEngine "observing or resuming each year with one seed changes no law" (fun engine rng ->
              let yearly () =
                  let seed = rng.Next()
                  [ 1.0 .. 10.0 ]
                  |> List.fold
                      (fun start year ->
                          (start |> simulation engine rng year (dying 0.05) |> Simulation.seed seed |> Simulation.run)
                              .Population)
                      (newborns 20)

              Array.init (size 1500) (fun _ -> float (yearly ()).Alive) |> meanIs 0.33 (20.0 * exp -0.5)
              replicates 1500 engine rng 10.0 (dying 0.05) (newborns 20) (fun run ->
                  float (run.Population.AliveOver [ 0.0 .. 10.0 ]).[10])
              |> meanIs 0.33 (20.0 * exp -0.5))

          onEach oneClockEngines "nothing is reported after a stop" (fun engine rng ->
              let stopping =
                  model {
                      at "end" 4.0 (fun _ all -> all.Kill(all.Living().[0]))
                      stopWhen (fun now -> now.Alive < 2.0)
                  }
              let run = newborns 2 |> runOn engine rng 10.0 stopping
              equal (4.0, 1) (run.End, run.Population.Alive)
              refuses<ArgumentException, _> [ "stopped" ] (fun () -> run |> Run.at 4.5)
              refuses<ArgumentException, _> [ "stopped" ] (fun () -> run.Population.AliveOver [ 0.0 .. 10.0 ]))

          onEach everyEngine "rates of zero under a positive bound reach the horizon unchanged" (fun engine rng ->
              let run = newborns 5 |> runOn engine rng 100.0 (model { death "d" { intensity 1.0 (fun _ -> -0.0) } })
              equal (100.0, contents (newborns 5)) (run.End, contents run.Population))

          onEach
              everyEngine
              "replicates from a negative date all start from the untouched population"
              (fun engine rng ->
                  let start = Population.initAt -10.0 20 (fun _ -> 1.0, ())
                  let runs = replicates 1500 engine rng 10.0 (dying 0.05) start id
                  Expect.all runs (fun run -> contents (Run.at -10.0 run) = contents start) "The same start"
                  runs |> Array.map alive |> meanIs 0.33 (20.0 * exp -1.0)) ]
