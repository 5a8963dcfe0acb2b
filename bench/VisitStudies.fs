/// What the likelihood of visits costs, on one thread.
module Bench.VisitStudies

open System.IO
open PopSim
open PopSim.FSharp
open Bench.Timing

type Graft = { State: int; Sex: int }

let private moves: (int * int)[] = [| 1, 2; 1, 4; 2, 1; 2, 3; 2, 4; 3, 2; 3, 4 |]
let private fitted: float[] = [| 0.128; 0.0425; 0.225; 0.343; 0.0403; 0.131; 0.306 |]

/// Three grades of disease in a transplanted heart, and death. A hazard is given the number of its move.
let private grafts (hazardOf: int -> Graft -> Hazard) : Model<Graft> =
    let towards (target: int) (graft: Graft) : Hazard =
        match Array.tryFindIndex ((=) (graft.State, target)) moves with
        | Some move -> hazardOf move graft
        | None -> Hazard.zero

    model {
        death "death" { rateBy (towards 4) }

        for grade in 1..3 do
            swap $"grade {grade}" {
                rateBy (towards grade)
                becomes (fun _ e -> { e.Traits with State = grade })
            }
    }

let private intervals (label: string) (count: int) (hazardOf: int -> Hazard) : unit =
    let disease = grafts (fun move _ -> hazardOf move)
    let cohort = Population.init count (fun i -> 40.0 + float (i % 301) / 10.0, { State = 1; Sex = i % 2 })
    let run = cohort |> Simulation.until 6.0 disease |> Simulation.seed 1 |> Simulation.run
    let patients = run.Population |> Visits.ofPopulation [ 0.0 .. 6.0 ]
    let total = patients |> List.sumBy (fun patient -> min 6 patient.Dates.Count)
    let seconds = bestInTurn 9 [ fun () -> Likelihood.ofVisits disease patients |> ignore ]
    printfn $"%-16s{label} %8.2f{1e6 * seconds.Head / float total} µs for each of {total:N0} intervals"

let private transplants (path: string) : unit =
    let options =
        ReadOptions.defaults
        |> ReadOptions.status "state" [ "4" ]
        |> ReadOptions.column "date" "years"
        |> ReadOptions.column "id" "PTNUM"

    let patients = Visits.readWith<Graft> options path
    let rates = [ for move in 0..6 -> Parameter.positive $"rate {move}" 0.2 ]
    let effects = [ for move in 0..6 -> Parameter.free $"sex {move}" 0.0 ]
    let alike (p: ParameterValues) = grafts (fun move _ -> Hazard.constant p[$"rate {move}"])

    let bySex (p: ParameterValues) =
        grafts (fun move graft -> Hazard.constant (p[$"rate {move}"] * exp (float graft.Sex * p[$"sex {move}"])))

    for label, unknowns, modelOf in [ "without sex", rates, alike; "with sex", rates @ effects, bySex ] do
        let seconds, fit = timed (fun () -> Likelihood.fitVisits unknowns modelOf patients)
        printfn $"Heart transplants {label}: -2 log L = %.4f{-2.0 * fit.LogLikelihood} in %.2f{seconds} s"

let visits () : unit =
    match Path.Combine(EnglandWales.folder, "..", "studies", "cav.csv") with
    | path when File.Exists path -> transplants path
    | path -> printfn $"The heart transplants, the data cav of the R package msm, are not in {Path.GetFullPath path}."

    intervals "constant" 50_000 (fun move -> Hazard.constant fitted[move])
    intervals "stepped by age" 50_000 (fun move ->
        Hazard.step [ for age in 0.0..5.0..80.0 -> age, fitted[move] * age / 55.0 ])
    intervals "Gompertz" 500 (fun move -> Hazard.gompertz (fitted[move] / 3.0) 0.02)
    intervals "Weibull stays" 50 (fun move -> Hazard.weibull 1.3 (1.0 / fitted[move]) |> Hazard.overDuration)
