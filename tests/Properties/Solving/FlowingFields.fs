/// Flows in the mean fields of counts and of individuals, against closed forms.
module Tests.FlowingFields

open System
open Expecto
open PopSim
open PopSim.FSharp

let private food, growth = Variable("food", 99.0), Variable("growth", 0.0)
let private cells = Species "cells"

// Food and mass add up to 100, so the mass is logistic. Divisions come at a rate equal to the mass.
let private foodAt time = 100.0 - 100.0 / (1.0 + 99.0 * exp -time)
let private divisions = 100.0 * log ((exp 10.0 + 99.0) / 100.0)

let private cellCounts =
    counts {
        Counts.flow growth (fun x -> 0.01 * x[food])
        Counts.flow food (fun x -> -0.01 * x[food] * exp x[growth])
        transition "division" {
            change cells 1
            rate (fun x -> exp x[growth])
        }
    }

/// A cell's mass is kept as a number of halvings, and a division past the sixth gives a child without mass.
let private cellLives =
    let massOf halvings = if halvings > 6 then 0.0 else pown 0.5 halvings
    let scaledMass = Tally.sum massOf
    model {
        flow growth (fun now -> 0.01 * now[food])
        flow food (fun now -> -0.01 * now[food] * exp now[growth] * now[scaledMass])
        birth "division" {
            rateBy (massOf >> Hazard.constant)
            scaledBy (fun now -> exp now[growth])
            child (fun _ e -> e.Traits + 1)
            parentBecomes (fun _ e -> min 6 (e.Traits + 1))
        }
    }

let private dose = Variable("dose", -2.0)

[<Tests>]
let tests =
    testList
        "Flows in mean fields"
        [ testCase "cells on a resource, as counts and as lives" (fun () ->
              let dates = [ 0.0; 3.3; 10.0 ]
              let ofCounts = Counts.init [ (cells, 1) ] |> Counts.until 10.0 cellCounts |> Counts.meanField
              let ofLives = allOf 1 0 |> Simulation.until 10.0 cellLives |> Expected.meanField
              for values in [ ofCounts.ValuesOver(dates, food); Expected.valuesOver dates food ofLives ] do
                  Seq.iter2 (foodAt >> close 2e-6) dates values
              close 1e-7 divisions (ofCounts.Occurrences "division")
              close 1e-7 divisions (ofLives.Occurrences "division")
              equal [ "division" ] [ for event in Expected.events ofLives -> event.Name ])

          seeded "simulated counts of those cells have that food and that mean" (fun rng ->
              let simulation = Counts.init [ (cells, 1) ] |> Counts.until 10.0 cellCounts |> Counts.grid []
              let paths = Array.init (size 100) (fun _ -> simulation |> Counts.seed (rng.Next()) |> Counts.run)
              paths |> Array.iter (fun path -> close 1e-6 (foodAt 10.0) (path.Final.ValueOf food))
              meanIs 17.0 divisions (paths |> Array.map (fun path -> path.Final[cells] - 1.0)))

          testCase "an action moves a flowing variable, which may be negative" (fun () ->
              let exact = [ -2.0 * exp -0.5; 3.0 - 2.0 * exp -1.0; (3.0 - 2.0 * exp -1.0) * exp -1.0 ]
              let dates = [ 0.5; 1.0; 2.0 ]
              let ofCounts =
                  counts {
                      Counts.flow dose (fun x -> -x[dose])
                      Counts.at "dose" 1.0 (fun _ x -> x.Set(dose, x[dose] + 3.0))
                  }
              let ofLives: Model<unit> =
                  model {
                      flow dose (fun now -> -now[dose])
                      at "dose" 1.0 (fun _ editor -> editor.Set(dose, editor.Census[dose] + 3.0))
                  }
              let field = Counts.init [ (cells, 1) ] |> Counts.until 2.0 ofCounts |> Counts.meanField
              Seq.iter2 (close 1e-6) exact (field.ValuesOver(dates, dose))
              let lives = newborns 5 |> Simulation.until 2.0 ofLives |> Expected.meanField
              Seq.iter2 (close 1e-6) exact (Expected.valuesOver dates dose lives))

          testCase "a flow follows lives on a lattice of ages, counted in people" (fun () ->
              let lived = Variable("lived", 0.0)
              let rayleigh: Model<unit> =
                  model {
                      inPeople
                      flow lived (fun now -> now.Alive)
                      death "death" { rate (Hazard.ofFunction 8.0 (fun age -> age)) }
                  }
              let field =
                  newborns 100 |> Population.withWeight 3.0 |> Simulation.until 6.0 rayleigh |> Expected.meanField
              close 1e-3 (300.0 * sqrt (Math.PI / 2.0)) (Expected.valuesOver [ 6.0 ] lived field |> Array.last))

          testCase "a flow that blows up is named, and what cannot take one refuses it" (fun () ->
              let exploding = counts { Counts.flow food (fun x -> x[food] * x[food]) }
              refuses<ModelException, _> [ "flow food"; "blow up" ] (fun () ->
                  Counts.init [ (cells, 1) ] |> Counts.until 1.0 exploding |> Counts.meanField)
              refuses<ModelException, _> [ "flow food"; "blow up" ] (fun () ->
                  newborns 1
                  |> Simulation.until 1.0 (model { flow food (fun now -> now[food] * now[food]) })
                  |> Expected.meanField)
              let simulation = allOf 1 0 |> Simulation.until 10.0 cellLives
              refuses<ModelException, _> [ "flow growth" ] (fun () -> Expected.solve simulation)
              refuses<ModelException, _> [ "flow growth" ] (fun () -> Expected.growthRate "division" simulation)
              refuses<ArgumentException, _> [ "no flow" ] (fun () ->
                  Expected.meanField simulation |> Expected.valuesOver [ 1.0 ] dose)) ]
