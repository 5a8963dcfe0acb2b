// The spatial logistic model of Bolker and Pacala: seeds that fall near their parents make clusters, and fewer plants.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

[<Struct>]
type Plant = { X: float; Y: float }

let plot = Space.torus 10.0 10.0 _.X _.Y

let meadow (dispersal: float) : Model<Plant> =
    model {
        birth "seed" {
            rate (Hazard.constant 0.4)
            child (fun rng e ->
                let x, y = Space.disperse rng dispersal e.Traits plot
                { X = x; Y = y })
        }

        death "death" { rate (Hazard.constant 0.2) }

        death "crowding" {
            rateFrom (fun _ -> Hazard.constant 0.01)
            near plot (Proximity.gaussian 0.3 0.9)
        }
    }

let sown =
    let rng = Rng 1
    Population.init 3000 (fun _ -> 0.0, { X = rng.Uniform(0.0, 10.0); Y = rng.Uniform(0.0, 10.0) })

/// The variance of the counts in 400 quadrats over their mean. It is 1 for plants that are placed at random.
let dispersionIndex (plants: Population<Plant>) : float =
    let counts = plants |> Population.living |> Seq.countBy (fun p -> int (2.0 * p.Traits.X), int (2.0 * p.Traits.Y))
    let mean = float plants.Alive / 400.0
    ((counts |> Seq.sumBy (fun (_, count) -> float (count * count))) / 400.0 - mean * mean) / mean

for dispersal in [ 1.0; 0.2; 0.05 ] do
    let plants = (sown |> Simulation.until 60.0 (meadow dispersal) |> Simulation.seed 1 |> Simulation.run).Population
    printfn
        $"Dispersal %.2f{dispersal}: {plants.Alive} plants, with an index of dispersion of %.1f{dispersionIndex plants}"
