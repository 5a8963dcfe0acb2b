/// The pension scheme and the national projection of the samples, at full size.
module Bench.ProjectionStudies

open System.IO
open PopSim
open PopSim.FSharp
open Bench.Timing

let private file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", name)
let private mortality () : RateTable = RateTable.read (file "united-states/mortality-1970-2014.csv")

let pension () : unit =
    let today = PensionScheme.today
    let options = ReadOptions.defaults |> ReadOptions.calendarDates DateOrder.YearFirst |> ReadOptions.date today
    let listed =
        Population.readCsvWith<PensionScheme.Person> options (file "made-up/members.csv")
        |> Population.living
        |> Array.ofSeq

    let copies =
        [ for _ in 1..667 do
              for i in listed -> i.Age, i.Traits ]
    let members = Population.ofAgesAt today copies |> PensionScheme.withSpouses
    let rates = mortality () |> RateTable.forAges 15.0 99.0
    let exposure = RateTable.matrix "male" rates |> _.Map(fun _ -> 1e6)
    let fitted = LeeCarter.fit rates.Ages rates.Years (RateTable.matrix "male" rates * 1e6) exposure

    let scenario () : unit =
        let model = PensionScheme.scheme (LeeCarter.randomHazard (Rng 1) 100 fitted)
        let run = members |> Simulation.until (today + 100.0) model |> Simulation.seed 1 |> Simulation.run
        run.Population |> Valuation.byLife today (Discount.flat 0.03) PensionScheme.pensions |> ignore

    printfn $"{members.Count:N0} members and spouses: %.2f{(bestInTurn 3 [ scenario ]).Head} s a scenario"

let alignment () : unit =
    let rates = mortality () |> RateTable.forYear 2014
    let fertility = RateTable.read (file "united-states/fertility-2014.csv") |> RateTable.hazard "rate"
    let model = Country.demography (RateTable.hazard "female" rates) (RateTable.hazard "male" rates) fertility 3000.0
    let start =
        Pyramid.read (file "united-states/pyramid-2014.csv")
        |> Country.divided 0.314
        |> Pyramid.expandAt 2014.0 (Rng 1) 0.01
    let years = [ 2014.0 .. 2064.0 ]
    let totals (share: float) : float list = [ for year in 0..49 -> share * (1.25e6 + 3000.0 * float year) ]
    let ready = start |> Simulation.until 2064.0 model |> Simulation.seed 1

    for label, births in
        [ "by year", Alignment.totals "birth" years (totals 1.0)
          "by year and region",
          Alignment.byGroup
              "birth"
              years
              (fun (i: Individual<Country.Person>) -> i.Traits.Region)
              [ for region, share in Seq.indexed Country.shares -> region, totals share ] ] do
        let seconds =
            bestInTurn 3 [ (fun () -> ready.Run() |> ignore); (fun () -> ready.RunAligned [ births ] |> ignore) ]
        printfn
            $"{start.Count:N0} records, {label}: {(ready.RunAligned [ births ]).Tries} tries, %.2f{seconds[1]} s, %.1f{seconds[1] / seconds[0]} times an unaligned run"

/// Ten regions meet their births, deaths and net migration for 25 years.
let regions () : unit =
    let records = 100_000
    let country =
        model {
            inRecords
            maxAge 110.0
            death<int> "death" { rate (Hazard.gompertz 3e-5 0.095) }
            birth<int> "birth" { rate (Hazard.step [ 20.0, 0.045; 40.0, 0.0 ]) }
            departure<int> "emigration" { rate (Hazard.constant 0.004) }

            swap "move" {
                rate (Hazard.step [ 0.0, 0.01; 20.0, 0.06; 35.0, 0.015 ])
                becomes (fun rng e -> (e.Traits + rng.Next(1, 10)) % 10)
            }

            entry "immigration" {
                poisson (Hazard.constant (0.005 * float records))
                newcomer (fun rng _ -> rng.Uniform(20.0, 40.0), rng.Next 10)
            }
        }

    let years = [ 0.0 .. 25.0 ]
    let regionOf (individual: Individual<int>) : int = individual.Traits
    let totals (perHead: float -> float -> float) : (int * float list) list =
        [ for region in 0..9 ->
              region, [ for year in 0.0 .. 24.0 -> round (10.0 * float records * perHead (float region) year) ] ]
    let births = totals (fun region year -> 0.01 + 0.0003 * region - 0.00005 * year)
    let deaths = totals (fun _ year -> 0.009 + 0.0001 * year)
    let net = totals (fun region year -> 0.002 * (region - 4.5 + sin year))
    let targets =
        [ Alignment.byGroup "birth" years regionOf births
          Alignment.byGroup "death" years regionOf deaths
          Alignment.netByGroup [ "immigration"; "emigration"; "move" ] years regionOf net ]
    let ready =
        Population.init records (fun i -> 85.0 * float i / float records, i % 10)
        |> Population.withWeight 100.0
        |> Simulation.until 25.0 country
        |> Simulation.seed 1
    let seconds = bestInTurn 3 [ (fun () -> ready.Run() |> ignore); (fun () -> ready.RunAligned targets |> ignore) ]
    let aligned = ready.RunAligned targets
    let worst = aligned.Factors |> Seq.map (fun row -> abs (row.Achieved - row.Target) / 100.0) |> Seq.max
    printfn
        $"{aligned.Factors.Count} totals: {aligned.Tries} tries, %.2f{seconds[1]} s, %.0f{seconds[1] / seconds[0]} times an unaligned run, worst miss %.2f{worst} records"

/// What it costs to value lives, against simulating them.
let valuation () : unit =
    let mortality = Hazard.gompertz 3e-5 0.095
    let dying = death<bool> "death" { rateBy (fun ill -> (if ill then 3.0 else 1.0) * mortality) }

    let changing =
        swap "change" {
            rateBy (fun ill -> Hazard.constant (if ill then 0.5 else 0.15))
            becomes (fun _ e -> not e.Traits)
        }

    let costs = [ Payment.inState (fun ill -> if ill then 4000.0 else 600.0) ]
    let qalys = [ Payment.inState (fun ill -> if ill then 0.6 else 0.85) ]
    let interest = Discount.flat 0.03

    for label, parts in [ "one spell a life", [ dying ]; "five spells a life", [ dying; changing ] ] do
        let ready =
            Population.init 200_000 (fun _ -> 65.0, false)
            |> Simulation.until
                50.0
                (model {
                    for part in parts do
                        part
                })
            |> Simulation.seed 1
            |> Simulation.threads 1
        let lives = ready.Run().Population

        let seconds =
            bestInTurn
                20
                [ (fun () -> ready.Run() |> ignore)
                  (fun () -> lives |> Valuation.at 0.0 interest costs |> ignore)
                  (fun () -> lives |> Valuation.byName 0.0 interest [ "costs", costs; "QALYs", qalys ] |> ignore) ]
        printfn
            $"200,000 lives, {label}: simulated in %.1f{1000.0 * seconds[0]} ms, valued in %.1f{seconds[1] / seconds[0]} times that, and two lists in %.1f{seconds[2] / seconds[0]}"
