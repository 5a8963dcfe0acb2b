module Tests.ClusterTests

open System
open System.Diagnostics
open System.IO
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp
open Tests.EnsembleTests

/// The body of each rank: two ensembles in a row, the second with a failure, and warnings from beyond the root; then chains.
let clusterJob (path: string) =
    Warnings.ToStandardError <- false
    let first = example 300 |> Ensemble.checkpoint path |> Cluster.Run
    let second =
        Ensemble.init 50 (fun replicate ->
            Thread.Sleep 5

            if not Cluster.IsRoot then
                warnsFromThree replicate |> ignore

            100 / (replicate.Index - 37), Environment.ProcessId)
        |> Cluster.Run

    // The second call finds the chains finished, and the third gives them more steps.
    let sampler = ChainCheckpoints.sampler
    let samplers = [ sampler; sampler; ParticleMcmc.steps 60 200 sampler ]
    let posteriors = samplers |> List.map (ParticleMcmc.checkpoint (path + ".chains") >> Cluster.RunChains)

    if Cluster.IsRoot then
        equal
            (List.map (ParticleMcmc.run >> ChainCheckpoints.drawsOf) samplers)
            (List.map ChainCheckpoints.drawsOf posteriors)
        let processes = Ensemble.finished second |> Array.distinctBy (snd >> snd)
        printf $"{Cluster.Ranks} ranks, {processes.Length} worked, {first.Values() = valuesOf (example 300)}, "
        printfn $"failed {second.Failures[0].Index}, warnings {first.Warnings.Count} and {second.Warnings.Count}"

    0

/// The body of a process that only joins its job.
let join () =
    try
        printfn $"{Cluster.Ranks} ranks"
    with error ->
        printfn $"{error.Message}"

    0

let private program (name: string) =
    Environment.GetEnvironmentVariable("PATH").Split Path.PathSeparator
    |> Seq.map (fun folder -> Path.Combine(folder, name))
    |> Seq.tryFind File.Exists
    |> Option.defaultWith (fun () -> skiptest $"needs {name} on the PATH")

let private outputOf (name: string) (arguments: string list) =
    let info = ProcessStartInfo(program name, arguments, RedirectStandardOutput = true, RedirectStandardInput = true)
    use job = Process.Start info
    Guards.outputOf job

/// What this program prints as an MPI job on loopback.
let onThreeRanks (options: string list) (arguments: string list) =
    let loopback = [ "-launcher"; "fork"; "-hosts"; "127.0.0.1"; "-iface"; "lo" ]
    let self = Reflection.Assembly.GetExecutingAssembly().Location
    outputOf "mpiexec.mpich" (loopback @ options @ [ "-n"; "3"; "dotnet"; self ] @ arguments)

let private joinWith (library: string) (variables: (string * string) list) =
    use child = Guards.startSelf (("POPSIM_MPI_LIBRARY", library) :: variables) [ "--join" ]
    Guards.outputOf child

/// As much of a library with the standard interface of MPI 5 as joining needs. The constants are the standard's.
let private standIn =
    """
    #include <pthread.h>
    #include <stdio.h>
    #include <stdlib.h>
    static pthread_t first;
    int MPI_Abi_get_version(int *major, int *minor) { *major = 1; *minor = 0; return 0; }
    int MPI_Init_thread(void *count, void *arguments, int wanted, int *granted) {
        first = pthread_self(); *granted = atoi(getenv("GRANTED")); return wanted != 1024;
    }
    int MPI_Comm_rank(void *world, int *rank) { *rank = 0; return world != (void *)0x101; }
    int MPI_Comm_size(void *world, int *size) { *size = 2; return world != (void *)0x101; }
    int MPI_Finalize(void) { puts(pthread_equal(first, pthread_self()) ? "same thread" : "other thread"); return fflush(stdout); }
    """

[<Tests>]
let tests =
    testList
        "Clusters"
        [ for name, options in [ "a descriptor", []; "a port", [ "-pmi-port" ] ] do
              test $"three MPI ranks, joined through {name}, share the work and give what one process gives" {
                  withScratch (fun path ->
                      example 100 |> Ensemble.checkpoint path |> Ensemble.run |> ignore
                      equal
                          "3 ranks, 3 worked, True, failed 37, warnings 0 and 1"
                          (onThreeRanks options [ "--cluster-job"; path ])
                      equal (valuesOf (example 300)) (example 300 |> Ensemble.merge [ path ] |> Ensemble.values))
              }

          test "a library of MPI 5 is finalized by the thread that began, and refused without threads or ranks" {
              withScratch (fun path ->
                  File.WriteAllText($"{path}.c", standIn)
                  outputOf "cc" [ "-shared"; "-fPIC"; "-o"; path; $"{path}.c" ] |> ignore
                  Expect.isMatch
                      (joinWith path [ "PMI_SIZE", "2"; "GRANTED", "1024" ])
                      @"^2 ranks\s+same thread$"
                      "It joins and ends"
                  Expect.stringContains
                      (joinWith path [ "PMI_SIZE", "2"; "GRANTED", "0" ])
                      "MPI_THREAD_SINGLE"
                      "The level"
                  Expect.stringContains (joinWith path [ "PMIX_RANK", "2"; "GRANTED", "1024" ]) "MPI sees 2" "The size")
          }

          test "a library with an unknown interface is refused" {
              if not (OperatingSystem.IsLinux()) then
                  skiptest "needs Linux"

              Expect.stringContains (joinWith "libc.so.6" [ ("PMI_SIZE", "2") ]) "binary interfaces" "The cause"
          }

          test "without MPI, a cluster is this machine" {
              equal (true, 1, valuesOf (example 9)) (Cluster.IsRoot, Cluster.Ranks, (Cluster.Run(example 9)).Values())
          } ]
