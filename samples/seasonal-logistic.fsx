// Logistic growth whose crowding follows the seasons (Renshaw), by four methods. Prints CSV.
#r "nuget: PopSim.FSharp"

open System
open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp

let X = Species "X"
let season = Hazard.ofFunction 1.5 (fun time -> 1.0 + 0.5 * cos (2.0 * Math.PI * time / 25.0))

let logistic =
    counts {
        transition "birth" {
            change X 1
            rate (fun x -> 0.2 * x[X])
        }
        transition "death" {
            change X -1
            rate (fun x -> 0.2 * x[X] * x[X] / 50.0)
            times season
        }
    }

let dates = [ 5.0..5.0..100.0 ]

// Inversion is much the slowest, so it gets fewer runs.
let methods =
    [ "thinning", CountMethod.Thinning, 10_000
      "inversion", CountMethod.Inversion 1e-6, 2000
      "frozen", CountMethod.ApproximateFrozenRates, 10_000
      "diffusion", CountMethod.ApproximateDiffusion 0.05, 10_000 ]

printfn "method,time,mean,sd,runs"

for name, method, runs in methods do
    let simulation =
        Counts.init [ (X, 10) ] |> Counts.until 100.0 logistic |> Counts.method method |> Counts.grid dates
    let paths =
        Ensemble.init runs (fun _ -> Counts.run simulation |> Counts.series X dates)
        |> Ensemble.seed 1
        |> Ensemble.run

    for time, sample in Seq.zip dates (Array.transpose (paths.Values())) do
        printfn $"%s{name},%g{time},%.4f{sample.Mean()},%.4f{sample.StandardDeviation()},%d{runs}"
