/// The discrete stochastic models test suite (Evans, Gillespie and Wilkinson 2008), one molecule to an individual.
module Tests.Dsmts

open Expecto
open PopSim
open PopSim.FSharp

let dates = DsmtsMoments.dates

/// Over 2,500 runs this holds a mean to 0.14 standard deviations, and a variance to a fifth where the counts are near
/// normal.
let matchesSuite (case: string) (simulate: unit -> float[][]) =
    let rows = DsmtsMoments.byCase[case].Value
    let runs = Array.init (size 2500) (fun _ -> simulate ())

    for time, row in Array.indexed rows do
        for species in 0 .. row.Length / 2 - 1 do
            let mean, deviation = row[1 + 2 * species], row[2 + 2 * species]
            let counts = runs |> Array.map (fun run -> run[species][time])

            if deviation = 0.0 then
                Expect.allEqual counts mean $"Certain at time {time}"
            else
                counts |> meanIs (0.14 * deviation) mean
                counts |> Array.map (fun x -> ((x - mean) / deviation) ** 2.0) |> meanIs 0.7 1.0

let private constant = Hazard.constant
let private monomers, dimers = Tally.count ((=) 1), Tally.count ((=) 2)
let private birthDeath =
    model {
        birth<int> "b" { rate (constant 0.1) }
        death "d" { rate (constant 0.11) }
    }
let private immigration batch level =
    model {
        entry "in" {
            poisson (constant 1.0)
            newcomers (fun _ _ -> List.replicate batch (0.0, 1))
        }
        death "d" { rate (constant level) }
    }

let private reset count (_: Rng) (all: PopulationEditor<int>) =
    all.Living() |> Array.iter all.Remove

    for _ in 1..count do
        all.Add(0.0, 1) |> ignore

let private dimerisation =
    model {
        custom "bind" {
            interaction 0.0005 (fun i j -> if i.Traits = 1 && j.Traits = 1 then 0.0005 else 0.0)
            excludeSelf
            effect (fun _ e all ->
                all.Remove e.Partner
                all.Change(e.Individual, 2))
        }

        birth "split" {
            rateBy (fun size -> constant (if size = 2 then 0.01 else 0.0))
            child (fun _ _ -> 1)
            parentBecomes (fun _ _ -> 1)
        }
    }

let private counted (population: Population<int>) = population |> Population.talliesOver dates [ monomers; dimers ]

let private withSink (population: Population<int>) =
    let deaths = population |> Population.lives |> Seq.map _.End |> Array.ofSeq
    [| (counted population)[0]
       [| for date in dates -> deaths |> Array.sumBy (fun time -> if time <= date then 1.0 else 0.0) |] |]

[<Tests>]
let tests =
    testList
        "DSMTS"
        [ for case, engines, start, reactions, observe in
              [ "001-01", everyEngine, 100, birthDeath, counted
                "001-04", everyEngine, 10, birthDeath, counted
                "001-07", [ Engine.Lifelines; Engine.Coupled ], 100, birthDeath, withSink
                "002-01", everyEngine, 0, immigration 1 0.1, counted
                "002-09",
                oneClockEngines,
                0,
                model {
                    yield! immigration 1 0.1
                    at "reset" 25.0 (reset 50)
                },
                counted
                "003-01", oneClockEngines, 100, dimerisation, counted
                "003-04",
                oneClockEngines,
                100,
                model {
                    yield! dimerisation
                    whenever "reset" (fun now -> now[dimers] > 30.0) (reset 100)
                },
                counted
                "004-01", everyEngine, 0, immigration 5 0.2, counted ] do
              let molecules = allOf start 1
              onEach engines case (fun engine rng ->
                  matchesSuite case (fun () -> observe (runOn engine rng 50.0 reactions molecules).Population)) ]
