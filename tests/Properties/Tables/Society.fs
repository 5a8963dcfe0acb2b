/// A small population with every kind of flow, for the tests of weights, books and alignment.
module Tests.Society

open PopSim
open PopSim.FSharp

let society =
    model {
        inRecords
        maxAge 4.0
        death<int> "death" { rate (Hazard.constant 0.2) }
        departure<int> "leaving" { rate (Hazard.constant 0.1) }
        birth<int> "birth" { rate (Hazard.constant 0.3) }
        swap "move" {
            rate (Hazard.constant 0.5)
            becomes (fun rng _ -> rng.Next 3)
        }
        entry "arrival" {
            poisson (Hazard.constant 20.0)
            newcomer (fun rng _ -> float (rng.Next 3), 0)
        }
        atAge "school" 1.0 (fun _ _ -> Fate.Becomes 1)
    }

// Whole ages put birthdays on the edges of periods.
let founders count = Population.init count (fun i -> float (i % 7) / 2.0, i % 3)
let unequal (population: Population<int>) =
    population
    |> Population.withWeight 0.5
    |> Population.withWeights (fun life -> float (1 + life.Id % 4))
