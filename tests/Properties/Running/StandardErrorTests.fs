/// Each kind of warning is written to standard error once in a process, so this runs in one of its own.
module Tests.StandardErrorTests

open System
open Expecto
open PopSim
open PopSim.FSharp

let private alignedTo (births: float) =
    let fertile = model { birth<unit> "birth" { rate (Hazard.constant 0.01) } }
    let ready = newborns 2000 |> Simulation.until 1.0 fertile |> Simulation.seed 1
    ready |> Simulation.runAligned [ Alignment.totals "birth" [ 0.0; 1.0 ] [ births ] ] |> ignore

let printWarnings () =
    Console.SetError Console.Out
    Warnings.ToStandardError <- true
    alignedTo 20.0
    printfn "Near its total"
    alignedTo 600.0
    alignedTo 600.0
    0

[<Tests>]
let tests =
    test "Standard error has a warning once, and none for an unsurprising result" {
        use child = Guards.startSelf [] [ "--print-warnings" ]
        let lines = (Guards.outputOf child).Split '\n' |> Array.map _.Trim()
        equal 2 lines.Length
        equal "Near its total" lines[0]
        Expect.stringContains lines[1] "far from its total" "The cause"
    }
