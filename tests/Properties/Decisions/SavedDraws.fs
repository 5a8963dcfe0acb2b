/// The checkpoints of an appraisal, a tornado and Sobol indices, as they were first written.
module Tests.SavedDraws

open System.IO
open Expecto
open PopSim
open PopSim.FSharp

let private decision =
    Decision.ofPriors [ "old"; "new" ] [ Prior.uniform "a" 0.0 1.0; Prior.uniform "b" 1.0 2.0 ] (fun p strategy rng ->
        if strategy = "new" then 5.0 + p["a"], p["b"] + rng.NextDouble() else 1.0, 0.5)

let private figuresOf (point: DecisionPoint) =
    Array.concat [ yield point.Values; yield! point.Costs; yield! point.Effects ]

/// A file that no longer held its draws would be refused, warned of or added to.
let private resumes (name: string) (ensemble: Ensemble<'Draw>) (pointsOf: 'Draw -> DecisionPoint list) =
    test $"the saved draws of {name} resume" {
        withScratch (fun path ->
            let example = dataFile $"saved/checkpoint-2-{name}.txt"
            let figures result = Ensemble.values result |> Seq.collect pointsOf |> Seq.collect figuresOf |> Array.ofSeq
            File.Copy(example, path)
            let resumed = ensemble |> Ensemble.checkpoint path |> Ensemble.run
            equal (7, []) (resumed.Seed, List.ofSeq resumed.Warnings)
            equal (File.ReadAllText example) (File.ReadAllText path)
            Array.iter2 (close 1e-9) (ensemble |> Ensemble.seed 7 |> Ensemble.run |> figures) (figures resumed))
    }

[<Tests>]
let tests =
    testList
        "Saved draws"
        [ resumes "appraisal" (decision.Draws 8) (fun draw -> [ draw.Outcome ])
          resumes "tornado" (decision.TornadoDraws()) (fun draw -> [ draw.Base; draw.Low; draw.High ])
          resumes "sobol" (decision.SobolDraws 8) (fun draw -> [ draw.First; draw.Second; yield! draw.Mixed ]) ]
