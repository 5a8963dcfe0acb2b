/// Expanded pyramids, and the weights of lives.
module Tests.Weights

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Society

let private weights =
    [ property
          "an expanded pyramid is right to within one record in every class"
          50
          (between -3.0 0.5)
          (fun rng power ->
              let fraction = 10.0 ** power
              let pyramid =
                  Pyramid
                      [ for age in 0.0..5.0..45.0 do
                            for male in [ false; true ] -> PyramidClass(age, age + 5.0, male, rng.Uniform(0.0, 500.0)) ]
              let expanded = pyramid |> Pyramid.expandAt 2020.0 rng fraction
              let counts = (Pyramid.ofPopulation [ 0.0..5.0..50.0 ] id expanded).Classes

              for wanted in pyramid.Classes do
                  let found =
                      counts
                      |> Seq.filter (fun row -> (row.AgeFrom, row.Group) = (wanted.AgeFrom, wanted.Group))
                      |> Seq.sumBy _.Count
                  Expect.isLessThan (abs (found - wanted.Count) * fraction) 1.0 "Records astray"

              Expect.isLessThan (abs (float expanded.Count - fraction * pyramid.Total)) 1.0 "Records astray in all")

      seeded "a class too small for one record gets it by chance" (fun rng ->
          let pyramid = Pyramid [ PyramidClass(0.0, 1.0, false, 170.0); PyramidClass(0.0, 1.0, true, 30.0) ]
          Seq.init (size 10_000) (fun _ -> pyramid |> Pyramid.expand rng 0.01 |> Population.countAlive id |> float)
          |> meanIs 2.6 30.0)

      onEach everyEngine "weights pass to children, and survive forks, cuts, joins and files" (fun engine rng ->
          let running = founders 40 |> unequal |> simulation engine rng 4.0 society |> Simulation.start
          running.AdvanceTo 1.5
          let people = (running.Fork 2).Finish().Population

          let rec truth (life: Life<int>) =
              if life.Id < 40 then float (1 + life.Id % 4)
              elif life.Parent.HasValue then truth (people.Life life.Parent.Value)
              else 0.5

          let saved =
              withScratch (fun path ->
                  people.WriteCsv path
                  Population.readCsv<int> path)

          for version in [ people; saved; people.At 2.0; people |> Population.filter (fun life -> life.Id >= 40) ] do
              equal
                  [ for life in version -> truth (people.Life life.Id) ]
                  [ for life in version -> version.WeightOf life.Id ]

          let living = people |> Population.living |> Seq.sumBy (fun i -> truth (people.Life i.Id))
          equal living (Pyramid.ofPopulation [ 0.0; infinity ] id people).Total
          equal [| int (round living) |] (Population.aliveOver [ 4.0 ] people)
          let joined = Population.join people (Population.ofAgesAt 4.0 [ 1.0, 0 ] |> Population.withWeight 7.0)
          equal (living + 7.0) (Population.talliesOver [ 4.0 ] [ Tally.count (fun _ -> true) ] joined).[0].[0]
          let lived =
              people |> Population.lives |> Seq.sumBy (fun life -> truth life * (min life.End 4.0 - life.Entry))
          close 1e-12 lived ((Lexis.byPeriod [ 0.0; infinity ] [ 0.0; 4.0 ] people).Exposure()[0, 0]))

      seeded "a weight that is missing or wrong is an error" (fun rng ->
          let own = founders 5 |> Population.withWeights (fun _ -> 2.0)
          let run = runOn Engine.Lifelines rng 1.0 society own
          refuses<InvalidOperationException, _> [ "no weight"; "withWeight" ] (fun () ->
              Population.aliveOver [ 1.0 ] run.Population)
          refuses<ArgumentException, _> [ "life 0" ] (fun () -> Population.withWeights (fun _ -> 0.0) own)
          refuses<ArgumentException, _> [ "keep" ] (fun () ->
              own |> Simulation.until 1.0 society |> Simulation.keep Keep.Living |> Simulation.run))

      seeded "the interval of a weighted rate is that of its records" (fun rng ->
          let people = (runOn Engine.Lifelines rng 2.0 society (founders 50)).Population
          let cell population = (Lexis.byPeriod [ 0.0; 9.0 ] [ 0.0; 2.0 ] population).Cells()[0]
          let plain, weighted = cell people, cell (Population.withWeight 100.0 people)
          equal (100 * plain.Deaths) weighted.Deaths
          close 1e-9 plain.Lower weighted.Lower
          close 1e-9 plain.Upper weighted.Upper) ]

[<Tests>]
let tests = testList "Weights" weights
