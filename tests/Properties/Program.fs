module Tests.Program

open System
open System.IO
open Expecto

let private runTests arguments =
    // Expecto takes over Console.Out and pads its lines, so the closing lines go around it.
    use plain = new StreamWriter(Console.OpenStandardOutput(), AutoFlush = true)
    let summary = ref None
    let keep = Append_Summary_Handler(SummaryHandler(fun result -> summary.Value <- Some result))
    plain.WriteLine
        $"Seed {Support.baseSeed}, sample sizes times {Support.scale}, vectors of {Numerics.Vector<float>.Count}"
    let code = runTestsInAssemblyWithCLIArgs [ keep; No_Spinner; Colours 0 ] arguments
    Console.Out.Flush()

    match summary.Value with
    | Some result ->
        plain.WriteLine()

        for test, outcome in result.ignored do
            plain.WriteLine $"""{String.concat "." test.name}: {outcome.result}"""

        let failed = result.failed.Length + result.errored.Length
        plain.WriteLine $"{result.passed.Length} passed, {failed} failed, {result.ignored.Length} skipped"
        if result.passed.IsEmpty then 1 else code
    | None -> code

[<EntryPoint>]
let main arguments =
    PopSim.Warnings.ToStandardError <- false

    match arguments with
    | [| "--run-away"; name; engine |] -> Guards.runAway name engine
    | [| "--slow-job"; path |] -> CheckpointTests.slowJob path
    | [| "--cluster-job"; path |] -> ClusterTests.clusterJob path
    | [| "--slow-batches"; path |] -> BatchTests.slowJob path
    | [| "--cluster-batches" |] -> BatchTests.clusterJob ()
    | [| "--join" |] -> ClusterTests.join ()
    | [| "--print-warnings" |] -> StandardErrorTests.printWarnings ()
    | _ -> runTests arguments
