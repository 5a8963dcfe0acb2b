/// Usage: bench [--peer ibmpopsim.csv | --against DIR] [--runs N] [--threads N] [--structured | --plain] [workload ...],
/// or bench --study NAME
module Bench.Program

open System
open System.Diagnostics
open System.IO
open MathNet.Numerics.Statistics
open Bench.Models
open Bench.Workloads

type Options =
    { Peer: string option
      Against: string option
      Runs: int
      Threads: int list
      Only: string list
      Forms: Form list }

let private defaults: Options =
    { Peer = None
      Against = None
      Runs = 5
      Threads = [ 1; 2 ]
      Only = []
      Forms = [ Structured; Plain ] }

type Row =
    { Workload: Workload
      Form: Form
      Threads: int
      Seconds: float
      Bytes: int64
      Result: Result }

let private formName (form: Form) : string = (string form).ToLowerInvariant()

[<TailCall>]
let rec private parse (options: Options) (arguments: string list) : Options =
    match arguments with
    | [] -> options
    | "--peer" :: path :: rest -> parse { options with Peer = Some path } rest
    | "--against" :: folder :: rest -> parse { options with Against = Some folder } rest
    | "--threads" :: most :: _ when int most < 1 -> failwith $"--threads is {most}. Give at least 1."
    | "--threads" :: most :: rest ->
        parse
            { options with
                Threads = defaults.Threads |> List.filter (fun threads -> threads <= int most) }
            rest
    | "--structured" :: rest -> parse { options with Forms = [ Structured ] } rest
    | "--plain" :: rest -> parse { options with Forms = [ Plain ] } rest
    | "--runs" :: runs :: rest -> parse { options with Runs = int runs } rest
    | name :: rest when all |> List.exists (fun workload -> workload.Name = name) ->
        parse { options with Only = name :: options.Only } rest
    | other :: _ ->
        failwith
            $"""Unknown argument '{other}'. Give --peer FILE, --against DIR, --runs N, --threads N, --structured, --plain, or any of: {String.Join(", ", all |> List.map _.Name)}."""

let private measure (workload: Workload) (form: Form) (threads: int) (seed: int) : Row =
    let work = workload.Prepare form threads seed
    let allocated = GC.GetTotalAllocatedBytes true
    let seconds, finish = Timing.timed work
    let bytes = GC.GetTotalAllocatedBytes true - allocated
    { Workload = workload
      Form = form
      Threads = threads
      Seconds = seconds
      Bytes = bytes
      Result = finish () }

let private measureAll (options: Options) (workload: Workload) (form: Form) : Row list =
    // The runtime recompiles hot code in the background, in two steps. This gives it time for both.
    let work = workload.Prepare form 1 0
    let warmUp = Stopwatch.StartNew()

    while warmUp.Elapsed.TotalSeconds < 1.5 do
        work () |> ignore

    [ for seed in 1 .. options.Runs do
          for threads in options.Threads -> measure workload form threads seed ]

let private cost (workload: Workload) (seconds: float) (accepted: float) : float =
    if workload.PerEvent then seconds / accepted else seconds

/// IBMPopSim's median cost, from rows of workload,threads,kernel_s,call_s,proposed,accepted,check1,check2.
let private peerCost (peer: string[][]) (workload: Workload) (threads: int) : float =
    peer
    |> Seq.filter (fun row -> row[0] = workload.Name && row[1] = string threads)
    |> Seq.map (fun row -> cost workload (float row[2]) (if workload.PerEvent then float row[5] else 1.0))
    |> Statistics.Median

let private report (peer: string[][]) (rows: Row list) : unit =
    for threads, runs in rows |> List.groupBy _.Threads do
        let first = List.head runs
        let median (figure: Row -> float) : float = runs |> Seq.map figure |> Statistics.Median
        let ratio =
            peerCost peer first.Workload threads
            / median (fun row -> cost row.Workload row.Seconds (float row.Result.Accepted))

        printfn
            "%-12s %-10s %7d %9.4f %9.1f %9.1f %7s"
            first.Workload.Name
            (formName first.Form)
            threads
            (median _.Seconds)
            (median (fun row -> 1e9 * row.Seconds / float row.Result.Accepted))
            (median (fun row -> float row.Bytes / float row.Result.Accepted))
            (if Double.IsNaN ratio then "" else $"%.1f{ratio}")

let private write (rows: Row list) : unit =
    let path = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "bench.csv"))

    let line (row: Row) : string =
        let check1, check2 = row.Result.Checks
        $"%s{row.Workload.Name},%s{formName row.Form},%d{row.Threads},%.6f{row.Seconds},%d{row.Result.Accepted},%.10g{check1},%.10g{check2}"

    File.WriteAllLines(path, "workload,form,threads,seconds,accepted,check1,check2" :: List.map line rows)
    printfn $"Every run is in {path}"

let private choose (options: Options) : Workload list =
    let chosen =
        all
        |> List.filter (fun workload -> options.Only.IsEmpty || List.contains workload.Name options.Only)
    let skipped, workloads =
        chosen |> List.partition (fun workload -> workload.NeedsEnglandWales && not EnglandWales.isPresent)

    if not skipped.IsEmpty then
        printfn $"""{EnglandWales.whereFrom} Skipping {String.Join(", ", skipped |> List.map _.Name)}."""

    workloads

let private runWorkloads (options: Options) (workloads: Workload list) : int =
    let peer = options.Peer |> Option.map File.ReadAllLines |> Option.defaultValue [||] |> Array.map _.Split(',')
    printfn "workload     form       threads   seconds  ns/event   B/event   ratio"

    let rows =
        [ for workload in workloads do
              for form in options.Forms do
                  let rows = measureAll options workload form
                  report peer rows
                  yield! rows ]

    write rows
    let wrong = rows |> List.collect (fun row -> faults row.Workload row.Result)
    wrong |> List.iter (eprintfn "Wrong result in %s")
    if wrong.IsEmpty then 0 else 1

[<EntryPoint>]
let main (arguments: string[]) : int =
    match arguments with
    | [| "--study"; name |] ->
        match List.tryFind (fst >> (=) name) Studies.all with
        | Some(_, study) -> study ()
        | None ->
            failwith $"""There is no study '{name}'. Give one of: {String.Join(", ", List.map fst Studies.all)}."""

        0
    | _ ->
        let options = parse defaults (List.ofArray arguments)

        match options.Against with
        | None -> runWorkloads options (choose options)
        | Some other ->
            Comparison.against other options.Runs (choose options) (List.map formName options.Forms)
            0
