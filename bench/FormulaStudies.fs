/// What a rate costs as a formula, against the built-in shape and a function under its best bound.
module Bench.FormulaStudies

open PopSim
open PopSim.FSharp
open Bench.Timing

let private compareOn (start: Population<float>) (rows: (string * ModelPart<float>) list) : unit =
    let job (part: ModelPart<float>) () : unit =
        start
        |> Simulation.until 110.0 (model { part })
        |> Simulation.seed 1
        |> Simulation.threads 1
        |> Simulation.run
        |> ignore

    let seconds = rows |> List.map (snd >> job) |> bestInTurn 5

    for (label, _), taken in List.zip rows seconds do
        printfn $"%-34s{label} %7.4f{taken} s, %6.2f{taken / seconds[0]} times the first"

let study () : unit =
    let newborns (count: int) : Population<float> = Population.init count (fun _ -> 0.0, 0.0)

    for alpha, beta in [ 3e-5, 0.095; 0.008, 0.02 ] do
        printfn $"A million lives from 0 to 110, at the rate {alpha} exp({beta} x)"

        compareOn
            (newborns 1_000_000)
            [ "built-in shape", death "death" { rate (Hazard.gompertz alpha beta) }
              "formula", death "death" { rate (Hazard.formula (fun x -> alpha * exp (beta * x))) }
              "intensity under its best bound",
              death "death" { intensity (alpha * exp (beta * 110.0)) (fun i -> alpha * exp (beta * i.Age)) } ]

    printfn "100,000 lives, each with a frailty of its own"
    let shared = Hazard.formula (fun x -> 3e-5 * exp (0.095 * x))

    compareOn
        (Population.init 100_000 (fun i -> 0.0, 0.5 + float i / 100_000.0))
        [ "built-in shape", death "death" { rateBy (fun z -> Hazard.gompertz (3e-5 * z) 0.095) }
          "one formula, scaled", death "death" { rateBy (fun (z: float) -> z * shared) }
          "a formula for each",
          death "death" { rateBy (fun (z: float) -> Hazard.formula (fun x -> 3e-5 * z * exp (0.095 * x))) } ]
