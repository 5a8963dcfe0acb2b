/// Exact dates at the very start of a resumed run, for lives that the earlier run gave other dates.
module Tests.ResumedDates

open Expecto
open PopSim
open PopSim.FSharp

let private on date = Hazard.exactlyOrNever date |> Hazard.overTime

// The traits are the date on which the life is due.
let private births =
    model {
        birth "birth" {
            rateBy on
            child (fun _ _ -> 9.0)
        }
    }

let private visits =
    model {
        custom "visit" {
            rateBy on
            effect (fun _ _ _ -> ())
        }
    }

let private dueOn dates =
    Population.ofAges
        [ for date in dates do
              yield! List.replicate 100 (30.0, date) ]
let private putOff (population: Population<float>) =
    population |> Population.map (fun date -> if date < 9.0 then 1.0 else date)

let private reopened (population: Population<float>) =
    withScratch (fun path ->
        Population.writeCsv path population
        Population.readCsv<float> path)

[<Tests>]
let tests =
    testList
        "Resumed dates"
        [ onEach everyEngine "a birth goes to those who have had no child at that date" (fun engine rng ->
              let start = dueOn [ 0.5; 1.0; 2.0 ]
              let first = (runOn engine rng 1.0 births start).Population
              let cut = runOn engine rng 1.5 births start |> Run.at 1.0

              for population in [ first; reopened first; cut ] do
                  equal 0L ((runOn engine rng 1.5 births population).Occurrences "birth")
                  equal 200L ((runOn engine rng 1.5 births (putOff population)).Occurrences "birth"))

          onEach oneClockEngines "an event without a trace goes to everyone if it went to nobody" (fun engine rng ->
              let first = (runOn engine rng 1.0 visits (dueOn [ 0.5; 2.0 ])).Population

              for population in [ first; reopened first ] do
                  equal 200L ((runOn engine rng 1.5 visits (putOff population)).Occurrences "visit"))

          onEach oneClockEngines "a log shows who has had it" (fun engine rng ->
              let logged = simulation engine rng 1.0 visits (dueOn [ 1.0; 2.0 ]) |> Simulation.recordEvents
              let first = (Simulation.run logged).Population
              equal 100L ((runOn engine rng 1.5 visits (putOff first)).Occurrences "visit")) ]
