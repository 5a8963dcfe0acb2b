/// Warnings with no result to be listed on. Each kind is written once in a process, so these run in one of their own.
module Tests.StandardErrorTests

open System
open Expecto
open PopSim
open PopSim.FSharp

let private fertile = model { birth<int> "birth" { rate (Hazard.constant 1.0) } }
let private ready = allOf 20 0 |> Simulation.until 2.0 fertile |> Simulation.seed 1

let private reopened (people: Population<int>) =
    withScratch (fun path ->
        Population.writeCsv $"{path}.csv" people
        Population.readCsv<int> $"{path}.csv")

let private joinHalves (prepare: Population<int> -> Population<int>) =
    let whole = ready.Run().Population
    let half parity = whole |> Population.filter (fun life -> life.Id % 2 = parity) |> prepare
    Population.join (half 0) (half 1) |> ignore

let private joinWithLogged (other: Simulation<int>) =
    Population.join (ready.RecordEvents().Run().Population) (other.Run().Population) |> ignore

let private writeAs extension = withScratch (fun path -> Population.writeCsv $"{path}.{extension}" (newborns 2))

/// The words of each warning, a call that earns it, and that call cured.
let private cases =
    [ "filter afterwards", (fun () -> joinHalves reopened), (fun () -> joinHalves id)
      "in the runs of both", (fun () -> joinWithLogged ready), (fun () -> joinWithLogged (ready.RecordEvents()))
      "commas, not tabs", (fun () -> writeAs "tsv"), (fun () -> writeAs "csv") ]

let printWarnings () =
    Console.SetError Console.Out
    Warnings.ToStandardError <- true

    for _, mistaken, cured in cases do
        cured ()
        printfn "Cured"
        mistaken ()
        mistaken ()

    0

[<Tests>]
let tests =
    test "Standard error has each warning once, and none after its cure" {
        use child = Guards.startSelf [] [ "--print-warnings" ]
        let lines = (Guards.outputOf child).Split '\n' |> Array.map _.Trim()
        equal (2 * cases.Length) lines.Length

        for (words, _, _), pair in Seq.zip cases (Array.chunkBySize 2 lines) do
            equal "Cured" pair[0]
            Expect.stringContains pair[1] words "The cause and the cure"
    }
