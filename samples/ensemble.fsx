// The distribution of a pension portfolio's liability under random mortality.
// It prints the same alone and under `mpiexec -n 3 dotnet fsi samples/ensemble.fsx`.
#r "nuget: PopSim.FSharp"
#r "nuget: PopSim.Mpi"

open System.IO
open MathNet.Numerics.LinearAlgebra
open PopSim
open PopSim.FSharp

let table =
    RateTable.read (Path.Combine(__SOURCE_DIRECTORY__, "..", "data", "united-states", "mortality-1970-2014.csv"))
    |> RateTable.forAges 65.0 105.0

// The table has no exposures, so every cell gets the same weight.
let exposure = Matrix<float>.Build.Dense(table.Ages.Count, table.Years.Count, 100_000.0)
let fitted = LeeCarter.fit table.Ages table.Years (100_000.0 * RateTable.matrix "male" table) exposure

// The traits are the yearly pension.
let pensioners = Population.initAt 2015.0 2000 (fun i -> 65.0 + float (i % 20), 8000.0 + 1000.0 * float (i % 7))

let liability (shock: float) (replicate: Replicate) : float =
    let mortality = fitted |> LeeCarter.forecast (LeeCarter.randomIndex replicate.Rng 55 fitted)
    let pensions =
        model {
            maxAge 120.0
            death "death" { rate (shock * mortality) }
        }
    let lives = pensioners |> Simulation.until 2070.0 pensions |> Simulation.run |> Run.population
    (lives |> Valuation.at 2015.0 (Discount.flat 0.03) [ Payment.yearly _.Traits ]).PresentValue / 1e6

let ensemble = Ensemble.paired 1000 (liability 1.0) (liability 0.95) |> Ensemble.seed 1

// Only the root receives the result.
for result in Option.toList (Option.ofObj (Cluster.Run ensemble)) do
    let pairs = Ensemble.values result
    let liabilities = pairs |> Array.map _.Baseline
    printfn $"The liability to {pensioners.Alive} pensioners, in millions, over {pairs.Length} replicates"
    printfn $"mean                 {Summary.mean 0.95 liabilities}"

    for probability in [ 0.05; 0.5; 0.95; 0.995 ] do
        printfn $"quantile {probability, -11} {Summary.quantile 0.95 probability liabilities}"

    printfn $"chance above 220     {liabilities |> Array.map (fun value -> value > 220.0) |> Summary.probability 0.95}"
    printfn $"5%% lower mortality   +{Summary.difference 0.95 pairs}"
