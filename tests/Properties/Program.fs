module Tests.Program

open Expecto

[<EntryPoint>]
let main arguments =
    let summary = ref None
    let keep = Append_Summary_Handler(SummaryHandler(fun result -> summary.Value <- Some result))
    printfn $"Seed {Support.baseSeed}, sample sizes times {Support.scale}"
    let code = runTestsInAssemblyWithCLIArgs [ keep; No_Spinner; Colours 0 ] arguments

    match summary.Value with
    | Some result ->
        for test, outcome in result.ignored do
            printfn $"""Skipped {String.concat "." test.name}: {outcome.result}"""

        printfn $"{result.passed.Length} passed, {result.failed.Length + result.errored.Length} failed, {result.ignored.Length} skipped"
        if result.passed.IsEmpty then 1 else code
    | None -> code
