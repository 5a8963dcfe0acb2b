// The human workload as a user's script: dotnet fsi human.fsx FOLDER CALLS. It prints the seconds of each call.
#r "nuget: PopSim.FSharp"

open System.Diagnostics
open System.IO
open PopSim
open PopSim.FSharp

[<Struct>]
type Person = { Male: bool }

let file (name: string) : string = Path.Combine(fsi.CommandLineArgs[1], name)
let mortality = RateTable.read (file "mortality-2014.csv")
let men, women = RateTable.hazard "male" mortality, RateTable.hazard "female" mortality
let fertility = RateTable.read (file "fertility-2014.csv") |> RateTable.hazard "rate"
let start = Pyramid.read<Person>(file "pyramid-2014.csv") |> Pyramid.sample (Rng 1) 1_000_000

let human =
    model {
        maxAge 120.0
        death "death" { rateBy (fun p -> if p.Male then men else women) }

        birth "birth" {
            rateBy (fun p -> if p.Male then Hazard.zero else fertility)
            child (fun rng _ -> { Male = rng.Bernoulli 0.512 })
        }
    }

for seed in 1 .. int fsi.CommandLineArgs[2] do
    let watch = Stopwatch.StartNew()
    let run =
        start
        |> Simulation.until 50.0 human
        |> Simulation.seed seed
        |> Simulation.threads 1
        |> Simulation.run
    printfn $"%f{watch.Elapsed.TotalSeconds} {run.Population.Alive} {run.Population.Count}"
