// Evolutionary branching (Dieckmann and Doebeli 1999, Nature 400, 354). An asexual population evolves towards the
// trait with the most resources. If competition is narrower than the resources, it splits into branches.
#r "nuget: PopSim.Plotly"

open System.IO
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open PopSim.Plotly

let capacity (x: float) : float = 500.0 * exp (-x * x / 2.0)

/// Each dies at the rate Σ C(x - y) / K(x), where C is a Gaussian of the given width.
let evolution (width: float) : Model<float> =
    model {
        birth "birth" {
            rate (Hazard.constant 1.0)
            child (fun rng e -> if rng.Bernoulli 0.01 then rng.Normal(e.Traits, 0.05) else e.Traits)
        }
        death "competition" {
            competition (Competition.gaussian 1.0 width id)
            susceptibility (fun x -> 1.0 / capacity x)
        }
    }

let horizon = 800.0

let evolve (width: float) : Population<float> =
    Population.init 300 (fun _ -> 0.0, -0.6)
    |> Simulation.until horizon (evolution width)
    |> Simulation.seed 1
    |> Simulation.run
    |> Run.population

let outcomes = [ for width in [ 0.4; 1.5 ] -> width, evolve width ]

for width, lives in outcomes do
    let traits = [ for individual in lives.Living() -> individual.Traits ]
    let mean = List.average traits
    let spread = sqrt (traits |> List.averageBy (fun x -> (x - mean) ** 2.0))
    printfn $"Competition of width %.1f{width}: %d{traits.Length} alive, with traits of %.2f{mean} ± %.2f{spread}"

let edges = [ for i in -30 .. 30 -> 0.05 * float i ]
let path = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "branching.html"))

[ for width, lives in outcomes ->
      lives |> Plot.traitMap $"Trait (width %.1f{width})" [ 0.0 .. 10.0 .. horizon ] edges id ]
|> Report.save path "Evolutionary branching"

printfn $"The charts are in {path}"
