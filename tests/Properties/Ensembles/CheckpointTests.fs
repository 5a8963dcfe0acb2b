module Tests.CheckpointTests

open System
open System.IO
open System.Text
open System.Text.RegularExpressions
open System.Threading
open Expecto
open PopSim
open PopSim.Core.Ensembles
open PopSim.FSharp
open Tests.CountRules
open Tests.EnsembleTests

let private counting (calls: int ref) count (body: Replicate -> 'Result) =
    Ensemble.init count (fun replicate ->
        Interlocked.Increment calls |> ignore
        body replicate)
    |> Ensemble.seed 11

let resume path ensemble = ensemble |> Ensemble.checkpoint path |> Ensemble.run
let saveTo path count body = Ensemble.init count body |> Ensemble.seed 11 |> resume path
let merged path ensemble = ensemble |> Ensemble.merge [ path ] |> Ensemble.values

let refused words path ensemble =
    let before = File.ReadAllBytes path
    refuses<InvalidDataException, _> words (fun () -> resume path ensemble)
    equal before (File.ReadAllBytes path)

let asIfByAnotherBuild path =
    File.WriteAllText(path, Regex.Replace(File.ReadAllText path, "version .*", "version 0.0.1+abc on elsewhere"))

/// The ensemble of the saved example of format 1, with room for two more replicates.
let private levels count =
    Ensemble.init count (fun r -> { Level = [ 0.1; infinity; -2.5; 3.0; 4.0 ][r.Index]; Alive = r.Seed; Jumps = None })
    |> Ensemble.seed 5

let private deaths level =
    newborns 1000 |> Simulation.until 1.0 (model { death "d" { rate (Hazard.constant level) } })

/// The body of a child process that is to be killed.
let slowJob (path: string) =
    saveTo path 300 (fun replicate ->
        Thread.Sleep 20
        outcome replicate)
    |> ignore
    0

[<Tests>]
let tests =
    testList
        "Checkpoints"
        [ test "a result with hidden state at any depth is refused" {
              withScratch (fun path ->
                  refuses<NotSupportedException, _> [ "Reduce each replicate" ] (fun () ->
                      saveTo path 2 (fun _ -> [| 1, Hazard.constant 2.0 |]))
                  refuses<NotSupportedException, _> [ "Reduce each replicate" ] (fun () ->
                      saveTo path 2 (fun _ -> Summary.mean 0.9 [ 1.0; 2.0 ])))
          }

          test "a changed model is noticed where runs are stepped and never finished" {
              withScratch (fun path ->
                  let survives level _ = stepped (deaths level) > 0
                  saveTo path 4 (survives 1.0) |> ignore
                  Ensemble.init 8 (survives 2.0) |> Ensemble.seed 11 |> refused [ "not what" ] path)
          }

          test "a file cut at any byte resumes to the same result, and runs what is missing and three more" {
              withScratch (fun path ->
                  let draw (replicate: Replicate) = replicate.Rng.Next()
                  saveTo path 4 draw |> ignore
                  let expected = (saveTo path 6 draw).Values()
                  let whole = File.ReadAllText path

                  for length in 0 .. whole.Length do
                      File.WriteAllText(path, whole[.. length - 1])
                      let calls = ref 0
                      let records = Regex.Count(whole[.. length - 1], "}}")
                      equal expected ((counting calls 6 draw |> resume path).Values())
                      equal (6 - records + min records 3) calls.Value
                      equal expected (counting calls 6 draw |> merged path))
          }

          test "a job killed in another process resumes to the same result" {
              withScratch (fun path ->
                  use child = Guards.startSelf [] [ "--slow-job"; path ]

                  while not child.HasExited && not (File.Exists path && FileInfo(path).Length > 500L) do
                      Thread.Sleep 10

                  Expect.throwsT<IOException> (fun () -> example 300 |> resume path |> ignore) "One job at a time"
                  child.Kill()
                  child.WaitForExit()
                  Expect.isFalse (example 300 |> Ensemble.merge [ path ]).IsComplete "It was cut short"
                  equal (valuesOf (example 300)) (Ensemble.init 300 outcome |> Ensemble.checkpoint path |> valuesOf))
          }

          test "a file from another ensemble, or a damaged one, is refused and left as it was" {
              withScratch (fun path ->
                  example 6 |> resume path |> ignore
                  let whole = File.ReadAllText path
                  refused [ "another ensemble"; "seed 11" ] path (example 6 |> Ensemble.seed 12)
                  refused [ "6 replicates"; "Ask for 6 or more" ] path (example 5)
                  refused
                      [ "not what"; "result differs" ]
                      path
                      (Ensemble.init 6 (fun r -> { outcome r with Alive = -1 }))
                  refused [ "not what"; "broken" ] path (Ensemble.init 6 (fun _ -> failwith<Outcome> "broken"))

                  for words, text in
                      [ [ "line 2"; "damaged" ], whole.Replace("Level", "Lever")
                        [ "line 2"; "damaged" ], whole.Replace("Level", "Lever").ReplaceLineEndings "\r\n"
                        [ "format 3" ], whole.Replace("checkpoint 2", "checkpoint 3")
                        [ "first line" ], whole.Replace("seed", "weed")
                        [ "not a PopSim checkpoint" ], "my thesis" ] do
                      File.WriteAllText(path, text)
                      refused words path (example 6))
          }

          test "either format resumes with other line ends, a byte order mark or a torn end, and keeps every record" {
              withScratch (fun path ->
                  levels 3 |> resume path |> ignore

                  for saved in [ File.ReadAllText path; File.ReadAllText(dataFile "saved/checkpoint-1.txt") ] do
                      for encoding in [ Encoding.ASCII; Encoding.UTF8; Encoding.Unicode ] do
                          for lineEnd in [ "\n"; "\r\n"; "\r" ] do
                              let text = saved.ReplaceLineEndings lineEnd

                              for whole, torn in [ text, ""; text, "1234abcd 3 {"; text.TrimEnd(), "" ] do
                                  File.WriteAllText(path, whole + torn, encoding)
                                  equal 3 ((levels 5 |> Ensemble.merge [ path ]).Finished().Length)
                                  let result = levels 5 |> resume path
                                  equal (valuesOf (levels 5), 0) (result.Values(), result.Warnings.Count)
                                  Expect.stringStarts (File.ReadAllText path) whole "What was there is untouched"
                                  equal (valuesOf (levels 5)) (levels 5 |> merged path))
          }

          test "options come back as they were, whatever they hold" {
              let values =
                  [| Some(Some None), ValueSome infinity, Some(), Some(Map [ "$some", 1 ])
                     Some None, ValueNone, None, None
                     Some(Some(Some -infinity)), ValueSome 0.0, None, Some Map.empty
                     None, ValueNone, None, None |]

              withScratch (fun path ->
                  let job = Ensemble.init 4 (fun replicate -> values[replicate.Index]) |> Ensemble.seed 11
                  resume path job |> ignore
                  equal values (merged path job))
          }

          test "a file extends to more replicates, also as shards, and reruns a bounded number" {
              withScratch (fun path ->
                  let coin (replicate: Replicate) = replicate.Rng.Bernoulli 0.5
                  let calls = ref 0
                  saveTo path 2000 coin |> ignore
                  let extended = counting calls 2500 coin |> resume path
                  Expect.isLessThanOrEqual calls.Value (500 + 128) "The new ones, and a sample of the old"
                  equal (valuesOf (counting calls 2500 coin), 0) (extended.Values(), extended.Warnings.Count)

                  let paths = [ $"{path}0"; $"{path}1" ]

                  for count in [ 10; 30 ] do
                      for shard, file in List.indexed paths do
                          example count |> Ensemble.shard shard 2 |> resume file |> ignore

                  equal (valuesOf (example 30)) (example 30 |> Ensemble.merge paths |> Ensemble.values))
          }

          test "replicates that outlast the time for checking are rerun only three times" {
              withScratch (fun path ->
                  saveTo path 50 (fun _ -> true) |> ignore
                  let calls = ref 0
                  let settings = EnsembleSettings(50, Checkpoint = path, TimeToVerify = TimeSpan.Zero)
                  Ensemble<bool>((fun _ -> Interlocked.Increment calls > 0), settings).Run() |> ignore
                  equal 3 calls.Value)
          }

          // The last two are told by their results alone, and escape with probability 0.91^128 = 6e-6.
          let changes: (string * int * (float -> Replicate -> bool)) list =
              [ "a draw", 1, (fun p r -> r.Rng.Bernoulli p && false)
                "a run", 1, (fun p _ -> (deaths p |> Simulation.run).Population.Alive > 0)
                "a run seeded from the replicate",
                1,
                (fun p r -> (deaths p |> Simulation.seed r.Seed |> Simulation.run).Population.Alive > 0)
                "a path of counts",
                1,
                (fun p _ ->
                    let arrivals: CountPart = Transition("in").Change(CountLaws.X, 1).Rate(fun _ -> 1000.0 * p)
                    (Counts.init [ CountLaws.X, 0 ] |> Counts.until 1.0 (counts { arrivals }) |> Counts.run).Stopped)
                "an inner ensemble", 1, (fun p _ -> (Ensemble.init 2 _.Rng.Bernoulli(p) |> Ensemble.run).IsComplete)
                "a comparison", 500, (fun p r -> r.Rng.NextDouble() < p)
                "a generator of its own", 500, (fun p r -> Rng(r.Seed).Bernoulli p) ]

          for name, count, body in changes do
              test $"bools are refused once the probability in {name} has changed" {
                  withScratch (fun path ->
                      let saved = saveTo path count (body 0.01)
                      refused [ "not what"; "another path" ] path (Ensemble.init count (body 0.10))
                      let again = saveTo path count (body 0.01)
                      equal (saved.Values(), 0) (again.Values(), again.Warnings.Count))
              }

          test "a cache that one replicate fills is no change of model" {
              withScratch (fun path ->
                  for _ in 1..2 do
                      let shared = lazy (deaths 0.1 |> Simulation.seed 1 |> Simulation.run)
                      saveTo path 8 (fun r -> r.Index + shared.Value.Population.Alive) |> ignore
                      equal 0 (saveTo path 8 (fun r -> r.Index + shared.Value.Population.Alive)).Warnings.Count)
          }

          test "saved replicates keep their warnings" {
              withScratch (fun path ->
                  for _ in 1..2 do
                      warns [ "'early 3'" ] (saveTo path 40 warnsFromThree).Warnings)
          }

          // On the soak's samples, the text passes the 166 MB that the serializer allows in one piece.
          test "text and bytes of several segments come back whole" {
              withScratch (fun path ->
                  let text =
                      String('x', LongTextJson.Segment - 1)
                      + "😀"
                      + String('y', (if scale > 1 then 167_000_000 else 2_000_000))
                  let value = Some text, Array.init (LongTextJson.Segment + 2) byte, Map [ "é", "" ]
                  saveTo path 1 (fun _ -> value) |> ignore
                  Expect.isTrue ([| value |] = (saveTo path 1 (fun _ -> value)).Values()) "The same")
          }

          test "the saved example of format 1 opens whole" {
              let result = levels 3 |> Ensemble.merge [ dataFile "saved/checkpoint-1.txt" ]
              equal (valuesOf (levels 3), 0) (result.Values(), result.Warnings.Count)
          }

          test "the saved example of format 2 opens whole, with its seed and its warning" {
              let saved =
                  [| { Level = 0.1; Alive = 0; Jumps = None }
                     { Level = infinity; Alive = 1; Jumps = None }
                     { Level = -2.5; Alive = 2; Jumps = Some 7.0 } |]
              let result =
                  Ensemble.init 3 (fun r -> saved[r.Index]) |> Ensemble.merge [ dataFile "saved/checkpoint-2.txt" ]
              equal (saved, 5) (result.Values(), result.Seed)
              warns [ "'early'" ] result.Warnings
          } ]
