/// What is legal but almost surely not meant is warned of, and a right model warns of nothing.
module Tests.WarningTests

open System
open Expecto
open PopSim
open PopSim.FSharp

let private warnsOf (words: string list) (warnings: seq<string>) =
    let warning = Seq.exactlyOne warnings

    for word in words do
        Expect.stringContains warning word "The warning should name the cause and the cure"

let private isSilent (warnings: seq<string>) = Expect.isEmpty warnings "A right model warns of nothing"

let private from65 = Hazard.table [ 65.0; 80.0 ] [ 1900.0 ] (array2D [ [ 0.02 ]; [ 0.1 ] ])
let private young = Hazard.step [ 0.0, 0.001; 65.0, 0.0 ]
let private improvement = Hazard.gompertz 1.0 -0.01 |> Hazard.overTime |> Hazard.shift 2020.0

/// Steps as a file's reader marks them.
let private published firstAge (warnings: string list) =
    let steps = Hazard.step [ firstAge, 0.02 ]
    steps.Curve.Source <- TableSource(firstAge, [| for text in warnings -> Warning(text, text) |])
    steps

/// The warnings of a run in which one life has the given age, among many aged 70.
let private meeting engine rng age (model: Model<bool>) =
    (Population.initAt 2020.0 40 (fun i -> (if i = 17 then age else 70.0), i % 2 = 0)
     |> runOn engine rng 2050.0 model)
        .Warnings

let private dying hazard = model { death<bool> "death" { rate hazard } }

let private tables =
    [ onEach everyEngine "a death rate from a table warns of someone younger, however it is wrapped" (fun engine rng ->
          for hazard in
              [ from65
                1.2 * from65
                Hazard.shift 5.0 (published 60.0 [])
                from65 * improvement
                from65 * Hazard.ofFunction 1.0 (fun _ -> 1.0)
                from65 + published 65.0 []
                from65 + Hazard.step [ 0.0, 0.001; 50.0, 0.0 ]
                Hazard.piecesByAge [ 65.0, published 65.0 []; 110.0, Hazard.zero ]
                Hazard.piecesByAge [ 0.0, young; 60.0, from65 ]
                Hazard.piecesByPeriod [ 2000.0, from65 ] ] do
              let words = [ "'death'"; "starts at age 65"; "piecesByAge" ]
              dying hazard |> meeting engine rng 45.0 |> warnsOf words
              model { departure "death" { rateBy (fun even -> if even then young else hazard) } }
              |> meeting engine rng 45.0
              |> warnsOf words
              dying hazard |> meeting engine rng 65.0 |> isSilent)

      onEach everyEngine "a table warns of newborns, and of those whose new traits call for it" (fun engine rng ->
          let breeding =
              model {
                  yield! dying from65
                  yield birth "birth" { rate (Hazard.constant 0.05) }
              }
          breeding |> meeting engine rng 70.0 |> warnsOf [ "'death'" ]

          let retiring age =
              model {
                  death "death" { rateBy (fun retired -> if retired then from65 else Hazard.zero) }
                  atAge "retirement" age (fun _ _ -> Fate.becomes true)
              }

          retiring 60.0 |> meeting engine rng 45.0 |> warnsOf [ "'death'" ]
          retiring 65.0 |> meeting engine rng 45.0 |> isSilent)

      onEach oneClockEngines "a table under scaledBy warns too" (fun engine rng ->
          model {
              death "death" {
                  rate from65
                  scaledBy (fun _ -> 2.0)
              }
          }
          |> meeting engine rng 45.0
          |> warnsOf [ "'death'" ])

      onEach everyEngine "fertility, steps and tables whose younger ages are covered warn of nothing" (fun engine rng ->
          for hazard in
              [ Hazard.step [ 65.0, 0.02 ]
                Hazard.piecesByAge [ 0.0, young; 65.0, from65 ]
                Hazard.piecesByAge [ 0.0, Hazard.zero; 65.0, from65 ] * improvement
                from65 + young
                from65 + Hazard.constant 0.001
                from65 * Hazard.step [ 65.0, 1.0 ]
                Hazard.shift -20.0 from65
                Hazard.piecesByPeriod [ 2000.0, young; 2045.0, from65 ] ] do
              dying hazard |> meeting engine rng 45.0 |> isSilent

          model {
              death "death" {
                  rate from65
                  rate young
              }
          }
          |> meeting engine rng 45.0
          |> isSilent
          model { birth "birth" { rate from65 } } |> meeting engine rng 45.0 |> isSilent)

      test "a life table refuses to start below a table's first age" {
          let words = [ "starts at age 65"; "age 45"; "piecesByAge" ]
          let table = published 65.0 []
          refuses<ArgumentException, _> words (fun () -> Hazard.lifeExpectancy 45.0 table)
          refuses<ArgumentException, _> words (fun () -> LifeTable.ofHazard [ 45.0; 70.0 ] (2.0 * table))
          refuses<ArgumentException, _> words (fun () -> Hazard.cohortLifeExpectancy 1975.0 45.0 (from65 * improvement))
          close 1e-9 70.0 (Hazard.piecesByAge [ 0.0, Hazard.zero; 65.0, table ] |> Hazard.lifeExpectancy 45.0)
      }

      onEach everyEngine "a table's own warnings reach every hazard made from it, and the run" (fun engine rng ->
          let doubtful = published 0.0 [ "A doubtful table." ]

          for hazard in
              [ doubtful
                2.0 * doubtful + Hazard.constant 0.01
                young + doubtful + doubtful
                improvement * Hazard.shift -1.0 doubtful
                Hazard.overDuration doubtful
                Hazard.piecesByPeriod [ 0.0, Hazard.piecesByAge [ 0.0, young; 30.0, doubtful ] ] ] do
              hazard.Warnings |> warnsOf [ "doubtful" ]
              dying hazard |> meeting engine rng 45.0 |> warnsOf [ "doubtful" ]
              model { birth "birth" { rateBy (fun _ -> 0.1 * hazard) } }
              |> meeting engine rng 45.0
              |> warnsOf [ "doubtful" ]

          model {
              entry "in" {
                  poisson doubtful
                  newcomer (fun _ _ -> 0.0, true)
              }
          }
          |> meeting engine rng 45.0
          |> warnsOf [ "doubtful" ]) ]

let private valuations =
    let lives until =
        (Population.init 500 (fun _ -> 50.0, ())
         |> runOn Engine.Lifelines (Rng 1) until (model { death "death" { rate (Hazard.gompertz 3e-5 0.095) } }))
            .Population

    let warnings until payments = (lives until |> Valuation.at 0.0 (Discount.flat 0.03) payments).Warnings
    let pension = Payment.whileAlive (fun i -> if i.Age >= 65.0 then 1.0 else 0.0)
    let forTenYears (i: Individual<unit>) = if i.Time < 10.0 then 1.0 else 0.0

    [ test "a valuation warns when most lives and their payments outlast the run" {
          let words = [ "from 10 on"; "of its 500 lives"; "Run until" ]
          warnings 10.0 [ Payment.yearly (fun _ -> 1.0) ] |> warnsOf words
          warnings 10.0 [ Payment.on "death" (fun _ -> 1.0) ] |> warnsOf words
          warnings 10.0 [ Payment.yearly forTenYears; pension ] |> warnsOf words
          warnings 20.0 [ pension ] |> warnsOf [ "from 20 on" ]
      }

      test "a valuation is silent when the lives or the payments have run off" {
          warnings 70.0 [ pension ] |> isSilent
          warnings 10.0 [ Payment.yearly forTenYears; Payment.whileAlive forTenYears; Payment.on "death" forTenYears ]
          |> isSilent
          let schedule = Array.create 10 1.0
          warnings 10.0 [ Payment.yearly (fun i -> schedule[int i.Time]) ] |> isSilent
      } ]

let private actions =
    let policy dates = model { for date in dates -> at<unit> "policy" date (fun _ _ -> ()) }

    [ onEach oneClockEngines "an action dated before the start warns, unless an earlier run fired it" (fun engine rng ->
          let start = Population.initAt 2020.0 3 (fun _ -> 30.0, ())
          (start |> runOn engine rng 2030.0 (policy [ 5.0 ])).Warnings
          |> warnsOf [ "'policy'"; "dated 5"; "2020" ]

          let monthly = policy [ for month in 0..480 -> 2020.0 + float month / 12.0 ]
          let first = start |> runOn engine rng 2055.5 monthly
          isSilent first.Warnings
          let resumed population = (population |> runOn engine rng 2070.0 monthly).Warnings
          isSilent (resumed first.Population)
          isSilent (resumed (Run.at 2025.0 first))

          withScratch (fun path ->
              first.Population |> Population.writeCsv (path + ".csv")
              isSilent (resumed (Population.readCsv<unit>(path + ".csv"))))) ]

[<Tests>]
let tests = testList "Warnings" (tables @ valuations @ actions)
