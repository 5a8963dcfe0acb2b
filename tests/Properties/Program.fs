module Tests.Program

open System
open System.IO
open Expecto

let private allTests () = Impl.testFromAssembly (Reflection.Assembly.GetExecutingAssembly()) |> Option.get

/// Expecto takes only one filter. A name that matches nothing fails, so that a renamed list is noticed.
let private inLists (names: string list) =
    let isIn (name: string) (path: string list) = (String.concat "." path).StartsWith $"{name}."
    let tests = allTests ()
    let paths = Test.toTestCodeList tests |> List.map _.name

    for name in names do
        if not (List.exists (isIn name) paths) then
            failwith $"No list of tests is named '{name}'."

    tests |> Test.filter "." (fun path -> names |> List.exists (fun name -> isIn name path))

let private runTests arguments tests =
    // Expecto takes over Console.Out and pads its lines, so the closing lines go around it.
    use plain = new StreamWriter(Console.OpenStandardOutput(), AutoFlush = true)
    let summary = ref None
    let keep = Append_Summary_Handler(SummaryHandler(fun result -> summary.Value <- Some result))
    plain.WriteLine
        $"Seed {Support.baseSeed}, sample sizes times {Support.scale}, vectors of {Numerics.Vector<float>.Count}"
    let code = runTestsWithCLIArgs [ keep; No_Spinner; Colours 0 ] arguments tests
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
    | [| "--cluster-calibration" |] -> CalibrationJobs.clusterJob ()
    | [| "--join" |] -> ClusterTests.join ()
    | [| "--print-warnings" |] -> StandardErrorTests.printWarnings ()
    | _ when Array.tryHead arguments = Some "--lists" -> runTests [||] (inLists (List.ofArray arguments[1..]))
    | _ -> runTests arguments (allTests ())
