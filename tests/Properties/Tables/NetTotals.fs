/// Alignment to arrivals less departures.
module Tests.NetTotals

open System
open Expecto
open PopSim
open PopSim.FSharp

let private region (individual: Individual<int>) = individual.Traits

let private moves regions (hazard: float) =
    swap "move" {
        rate (Hazard.constant hazard)
        becomes (fun rng e -> (e.Traits + rng.Next(1, regions)) % regions)
    }

let private country =
    model {
        inPeople
        death<int> "death" { rate (Hazard.gompertz 3e-5 0.095) }
        birth<int> "birth" { rate (Hazard.step [ 20.0, 0.045; 40.0, 0.0 ]) }
        departure<int> "out" { rate (Hazard.constant 0.01) }
        moves 10 0.04
        entry "in" {
            poisson (Hazard.constant 4000.0)
            newcomer (fun rng _ -> rng.Uniform(20.0, 40.0), rng.Next 10)
        }
    }

let private align targets rng horizon model start =
    start |> simulation Engine.Automatic rng horizon model |> Simulation.runAligned targets

let private living region (population: Population<int>) = population |> Population.countAlive ((=) region)

let private cases =
    [ for name, last, extra in [ "whole lives", 24, []; "legs", 3, [ every<int> "pause" 0.3 0.7 (fun _ _ -> ()) ] ] do
          seeded $"ten regions meet births, deaths and net migration to one record: {name}" (fun rng ->
              let years = [ 0.0 .. float last + 1.0 ]
              let table total = [ for r in 0..9 -> r, [ for year in 0..last -> total (float r) (float year) ] ]
              let births = table (fun r year -> 400.0 + 20.0 * r - 4.0 * year)
              let deaths = table (fun _ year -> 350.0 + 5.0 * year)
              let net = table (fun r year -> 90.0 * (r - 4.5) + 150.0 * sin year)
              let targets =
                  [ Alignment.byGroup "birth" years region births
                    Alignment.byGroup "death" years region deaths
                    Alignment.netByGroup [ "in"; "out"; "move" ] years region net ]
              let ready =
                  Population.init 4000 (fun i -> float i / 50.0, i % 10)
                  |> Population.withWeight 100.0
                  |> simulation
                      Engine.Automatic
                      rng
                      (List.last years)
                      (Model.Create(Seq.append (country.Parts()) extra))
              let aligned = Simulation.runAligned targets (Simulation.threads 1 ready)
              let people = aligned.Run.Population
              let tables = Lexis.byPeriodAndGroup [ 0.0; infinity ] years id people
              let atEdges = [| for year in years -> Population.at year people |]
              let born r year = tables[r].Births().[0, year]
              let died r year = (tables[r].Occurrences "death")[0, year]

              // Net migration is what births and deaths leave unexplained of a region's growth.
              let migrated r year =
                  float (living r atEdges[year + 1] - living r atEdges[year]) - born r year + died r year
              let found =
                  [ for count in [ born; died; migrated ] do
                        for r in 0..9 do
                            for year in 0..last -> count r year ]
              equal found [ for row in aligned.Factors -> row.Achieved ]

              for total, count in List.zip (List.collect snd (births @ deaths @ net)) found do
                  Expect.isLessThanOrEqual (abs (count - total)) 100.0 "The miss in people"

              equal
                  (contents people)
                  (contents (ready |> Simulation.threads 2 |> Simulation.runAligned targets).Run.Population))

      // At the factor f, entries come at 8000 f, and each life leaves at 0.2 / f.
      seeded "entries are multiplied by the factor, and departures divided" (fun rng ->
          let people, factor = 40_000, 0.5
          let coming, leaving = 8000.0 * factor, 0.2 / factor
          let net = (coming / leaving - float people) * (1.0 - exp -leaving)
          let flows =
              model {
                  departure<int> "out" { rate (Hazard.constant 0.2) }
                  entry "in" {
                      poisson (Hazard.constant 8000.0)
                      newcomer (fun _ _ -> 0.0, 1)
                  }
              }
          let aligned = allOf people 0 |> align [ Alignment.net [ "in"; "out" ] [ 0.0; 1.0 ] [ net ] ] rng 1.0 flows
          close 0.001 net (float (aligned.Run.Population.Alive - people))
          close 0.045 factor aligned.Factors[0].Factor // Six standard errors.
          shareIs 0.013 (exp -leaving) (living 0 aligned.Run.Population) people)

      // The rate from i to j is 0.3 f(j) / f(i). The factors 2, 1 and 1/2 have a geometric mean of 1.
      seeded "a move's rate has the ratio of the factors at its ends" (fun rng ->
          let each, factors = 8000, [| 2.0; 1.0; 0.5 |]
          let jumps _ from =
              [ for other in 0..2 do
                    if other <> from then
                        other, 0.3 * factors[other] / factors[from] ]
          let chances = Array.init 3 (fun from -> forward jumps 50 0.0 1.0 (certainly from 3))
          let nets = [ for r in 0..2 -> r, [ float each * ((chances |> Array.sumBy (fun row -> row[r])) - 1.0) ] ]
          let aligned =
              Population.init (3 * each) (fun i -> 0.0, i / each)
              |> align [ Alignment.netByGroup [ "move" ] [ 0.0; 1.0 ] region nets ] rng 1.0 (model { moves 3 0.6 })

          for from in 0..2 do
              close 0.06 factors[from] aligned.Factors[from].Factor // Over six standard errors.
              [| for i in Population.living aligned.Run.Population do
                     if i.Id / each = from then
                         i.Traits |]
              |> frequenciesAre 0.032 chances[from])

      seeded "each of those who arrive together counts in a group" (fun rng ->
          let parties =
              model {
                  entry "in" {
                      poisson (Hazard.constant 100.0)
                      newcomers (fun rng _ -> [ for _ in 0 .. rng.Next 4 -> 30.0, rng.Next 2 ])
                  }
              }
          let target = Alignment.netByGroup [ "in" ] [ 0.0; 1.0 ] region [ 0, [ 200.0 ]; 1, [ 150.0 ] ]
          let people = (Population.empty |> align [ target ] rng 1.0 parties).Run.Population
          close 0.0051 200.0 (float (living 0 people))
          close 0.0067 150.0 (float (living 1 people)))

      seeded "net totals that cannot hold are refused with the cause" (fun rng ->
          let start = Population.init 2000 (fun i -> 30.0, i % 10)
          let nets events totals =
              Alignment.netByGroup events [ 0.0; 1.0 ] region [ for r, total in totals -> r, [ total ] ]
          let run target = start |> Population.withWeight 100.0 |> align [ target ] rng 1.0 country
          refuses<ModelException, _> [ "[0, 1)"; "inconsistent"; "add up to 1,000" ] (fun () ->
              run (nets [ "move" ] [ for r in 0..9 -> r, 100.0 ]))

          // The cure that the message gives.
          for row in (run (nets [ "move" ] [ for r in 0..8 -> r, 100.0 ])).Factors do
              close 1.0 100.0 row.Achieved

          refuses<ModelException, _> [ "group 3"; "cannot be met" ] (fun () -> run (nets [ "out" ] [ 3, -30_000.0 ]))
          refuses<ModelException, _> [ "cannot be met"; "that way" ] (fun () -> run (nets [ "in" ] [ 3, -500.0 ]))
          refuses<ModelException, _> [ "birth"; "of their own" ] (fun () -> run (nets [ "birth" ] [ 3, 100.0 ]))
          refuses<ModelException, _> [ "move"; "by group" ] (fun () ->
              run (Alignment.net [ "move" ] [ 0.0; 1.0 ] [ 0.0 ]))
          refuses<ArgumentException, _> [ "no events" ] (fun () -> nets [] [ 3, 100.0 ])) ]

[<Tests>]
let tests = testList "Net totals" cases
