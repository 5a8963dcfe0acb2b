/// A calibration on threads and ranks, cancelled and resumed.
module Tests.CalibrationJobs

open System
open System.IO
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp

let private example (value: float) (onCall: unit -> float) =
    Calibration.create [ Prior.uniform "a" 0.0 1.0 ] [ Target.normal "y" value 0.1 ] (fun p ->
        [ p["a"] + onCall () + 0.02 * Calibrations.noise () ])
    |> Calibration.draws 100

let private plain = example 0.5 (fun () -> 0.0)
let private outcome (posterior: CalibrationResult) = posterior.Values "a", posterior.LogEvidence, posterior.NoiseShare
let private unbroken () = plain |> Calibration.seed 1 |> Calibration.run |> outcome
let private filesIn (folder: string) = Directory.GetFiles folder |> Array.sort |> Array.map File.ReadAllText

/// The body of each rank: a calibration that fails beyond the root, and then a sound one.
let clusterJob () =
    let slowly () =
        Thread.Sleep 10
        if Cluster.IsRoot then 0.0 else failwith "broken"

    try
        Cluster.RunCalibration(example 0.5 slowly) |> ignore
    with :? FitException as error ->
        printf $"""{error.Message.StartsWith "At a = "}, """

    match Cluster.RunCalibration(Calibration.seed 1 plain) with
    | null -> ()
    | posterior -> printfn $"{outcome posterior = unbroken ()}"

    0

[<Tests>]
let tests =
    testList
        "Calibration jobs"
        [ test "any number of threads gives one result, and progress rises to the end" {
              for threads in [ 1; 3 ] do
                  let shares = ResizeArray()
                  let progress =
                      { new IProgress<float> with
                          member _.Report share = shares.Add share }
                  let calibration =
                      plain |> Calibration.seed 1 |> Calibration.threads threads |> Calibration.progress progress
                  equal (unbroken ()) (outcome (Calibration.run calibration))
                  equal (List.sort (List.ofSeq shares)) (List.ofSeq shares)
                  equal (0.0, 1.0) (shares[0], Seq.last shares)
          }

          test "a cancelled calibration resumes with its seed, and another is refused" {
              withScratch (fun folder ->
                  use source = new CancellationTokenSource()
                  let calls = ref 0
                  let counted =
                      example 0.5 (fun () ->
                          if Interlocked.Increment &calls.contents = 350 then
                              source.Cancel()
                          0.0)
                      |> Calibration.checkpoint folder

                  refuses<OperationCanceledException, _> [] (fun () ->
                      counted |> Calibration.seed 1 |> Calibration.cancellation source.Token |> Calibration.run)
                  let saved = filesIn folder

                  for other in
                      [ Calibration.seed 2 plain
                        Calibration.draws 200 plain
                        example 0.6 (fun () -> 0.0)
                        example 0.5 (fun () -> 1e-3) ] do
                      refuses<InvalidDataException, _> [ "belongs to another" ] (fun () ->
                          other |> Calibration.checkpoint folder |> Calibration.run)

                  equal saved (filesIn folder)
                  let resumed = Calibration.run counted
                  equal (unbroken ()) (outcome resumed)
                  Expect.isLessThan calls.Value (resumed.Evaluations + 100) "Saved calls are not all made again")
          }

          test "a saved first round still resumes" {
              withScratch (fun folder ->
                  let saved = File.ReadAllText(dataFile "saved/checkpoint-2-calibration.txt")
                  let path = Path.Combine(Directory.CreateDirectory(folder).FullName, "round-0000.checkpoint")
                  File.WriteAllText(path, saved)
                  equal (unbroken ()) (plain |> Calibration.checkpoint folder |> Calibration.run |> outcome)
                  equal saved (File.ReadAllText path))
          }

          test "three MPI ranks give what one process gives, and the root hears of a failure" {
              equal "True, True" (ClusterTests.onThreeRanks [] [ "--cluster-calibration" ])
          } ]
