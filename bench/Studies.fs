/// Measurements that compare PopSim with itself or with a hand-written loop. Each prints ratios from one run.
module Bench.Studies

open System
open System.IO
open PopSim
open PopSim.FSharp
open Bench.Models
open Bench.Timing

let private ageing: Model<Person> = model { death "death" { rate (Hazard.gompertz 5e-5 0.09) } }
let private people (count: int) : Population<Person> =
    Population.init count (fun i -> float (i % 8000) / 100.0, { Male = i % 2 = 0 })

let private files () : unit =
    let path = Path.GetTempFileName()

    let steps (count: int) : (string * float) list =
        let lives = (people count |> Simulation.until 20.0 ageing |> Simulation.seed 1 |> Simulation.run).Population

        [ "write CSV", fst (timed (fun () -> Population.writeCsv path lives))
          "read CSV", fst (timed (fun () -> Population.readCsv<Person> path))
          "write Parquet", fst (timed (fun () -> Population.writeParquet path lives))
          "read Parquet", fst (timed (fun () -> Population.readParquet<Person> path))
          "tabulate", fst (timed (fun () -> lives |> Lexis.byPeriodAndGroup [ 0.0 .. 100.0 ] [ 0.0 .. 20.0 ] _.Male)) ]

    steps 500_000 |> ignore

    for (name, small), (_, large) in List.zip (steps 1_000_000) (steps 10_000_000) do
        printfn $"%-14s{name} 1e6 lives %6.2f{small} s, 1e7 lives %6.2f{large} s, ratio %.1f{large / small}"

    File.Delete path

let private cohorts (count: int) : Ensemble<int> =
    let ready = people 5000 |> Simulation.until 50.0 ageing
    Ensemble.init count (fun _ -> ready.Run().Population.Alive) |> Ensemble.seed 1

let private ensembles () : unit =
    let on (threads: int) (ensemble: Ensemble<int>) () : unit =
        ensemble |> Ensemble.threads threads |> Ensemble.run |> ignore
    let seconds = inTurn 5 [ on 1 (cohorts 3000); on 2 (cohorts 3000) ]
    printfn $"ensemble: two threads are %.2f{seconds[0] / seconds[1]} times as fast as one"
    let tiny = people 1 |> Simulation.until 1.0 ageing

    for name, replicate in
        [ "an empty replicate", (fun (r: Replicate) -> r.Index)
          "a one-life simulation", (fun _ -> tiny.Run().Population.Alive) ] do
        printfn $"ensemble: {name} takes %.2f{10.0 * (inTurn 5 [ on 1 (Ensemble.init 100_000 replicate) ]).Head} µs"

/// Under mpiexec. The other ranks wait, mostly asleep, while the root runs alone.
let private ranks () : unit =
    let alone () : unit =
        if Cluster.IsRoot then
            cohorts 3000 |> Ensemble.threads 1 |> Ensemble.run |> ignore
    let seconds = inTurn 5 [ alone; (fun () -> Cluster.Run(cohorts 3000) |> ignore) ]

    if Cluster.IsRoot then
        printfn $"ensemble: {Cluster.Ranks} ranks are %.2f{seconds[0] / seconds[1]} times as fast as one"

let all: (string * (unit -> unit)) list =
    [ "files", files
      "counts", CountStudies.logistic
      "rings", CountStudies.rings
      "approximations", CountStudies.approximations
      "solving-counts", CountStudies.solving
      "ensembles", ensembles
      "ranks", ranks
      "national", Scale.national
      "world", (fun () -> World.study None)
      "world-30-million", (fun () -> World.study (Some 30_000_000L))
      "world-8-billion", World.everyone
      "coupled", Scale.coupled
      "serial", Scale.serialShares
      "stays", Scale.stays
      "structure", StructureStudies.growth
      "pairing", PairingStudies.study
      "flows", FlowStudies.study
      "formulas", FormulaStudies.study
      "keep", Scale.keeping
      "cold", ColdStart.study
      "solving", SolvingStudies.study
      "mean-field", MeanFieldStudies.study
      "likelihood", FittingStudies.likelihood
      "visits", VisitStudies.visits
      "filter", FittingStudies.filter
      "consett", FittingStudies.consett
      "iterated", FittingStudies.iterated
      "pension", ProjectionStudies.pension
      "alignment", ProjectionStudies.alignment
      "regions", ProjectionStudies.regions
      "valuation", ProjectionStudies.valuation ]
