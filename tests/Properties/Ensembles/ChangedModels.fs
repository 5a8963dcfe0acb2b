/// Checkpoints that are resumed with another model, another start or another build.
module Tests.ChangedModels

open System
open System.IO
open System.Text.RegularExpressions
open System.Threading
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open Tests.CountRules
open Tests.EnsembleTests
open Tests.CheckpointTests

type Member = { Pension: float; Town: string option; Genes: int[]; Risks: Hazard[] }

let private members pensionOf =
    Population.init 400 (fun i ->
        20.0 + float i / 5.0, { Pension = pensionOf i; Town = Some "Bath"; Genes = [| i |]; Risks = [| Hazard.zero |] })

let private deathOf (rated: ModelEvent<Member> -> ModelEvent<Member>) = model { rated (Events.Death<Member> "d") }

/// Of ten batches, the third alone holds those aged 38 to 40, and it is not among those that are run again.
let private band level = Hazard.step [ 0.0, 0.01; 38.0, level; 40.0, 0.01 ]
let private inBand level age = if age >= 38.0 && age < 40.0 then level else 0.01
let private alike = members (fun _ -> 1.0)
let private anyDeath = deathOf _.Rate(Hazard.constant 0.01)

let private unseenChanges: (string * (float -> Population<Member> * Model<Member>)) list =
    [ "a step", (fun x -> alike, deathOf _.Rate(band x))
      "a product", (fun x -> alike, deathOf _.Rate(band x * Hazard.gompertz 1.0 0.01 + Hazard.weibull 2.0 90.0))
      "a hazard by traits",
      (fun x -> alike, deathOf _.RateBy(fun m -> Hazard.constant (if m.Genes[0] = 95 then x else 0.01)))
      "an intensity", (fun x -> alike, deathOf _.Intensity(1.0, fun i -> inBand x i.Age))
      "a function of age", (fun x -> alike, deathOf _.Rate(Hazard.FromFunction(1.0, inBand x)))
      "a distribution", (fun x -> alike, deathOf _.Rate(Hazard.ofDistribution (LogNormal(9.0 + x, 0.1))))
      "one founder's traits", (fun x -> members (fun i -> if i = 95 then x else 1.0), anyDeath)
      "one founder's weight", (fun x -> alike.WithWeights(fun life -> if life.Id = 95 then x else 1.0), anyDeath) ]

let private dying level = model { death<unit> "d" { rate (Hazard.constant level) } }

/// The body of the saved example checkpoint-2-survivors.txt, at the level 0.1.
let private afterBurnIn level (_: Replicate) =
    let burnIn = newborns 1000 |> Simulation.until 1.0 (dying 0.0) |> Simulation.seed 1 |> Simulation.run
    (burnIn.Population |> Simulation.until 2.0 (dying level) |> Simulation.run).Population.Alive

/// As a build would draw whose seeds give other numbers.
let private withOtherDraws (body: Replicate -> 'Result) (replicate: Replicate) =
    newborns 0 |> Simulation.until 0.0 (dying 0.0) |> Simulation.run |> ignore
    replicate.Rng.Next() |> ignore
    body replicate

let private ensemble count (body: Replicate -> 'Result) = Ensemble.init count body |> Ensemble.seed 11

let private savedElsewhere count body test =
    withScratch (fun path ->
        let saved = (saveTo path count body).Values()
        asIfByAnotherBuild path
        test path saved)

let private withChecksum (record: string) =
    let sum = record |> Seq.fold (fun sum letter -> Numerics.BitOperations.Crc32C(sum, byte letter)) ~~~0u
    $"%08x{~~~sum} {record}\n"

let private inFormatOne (results: int[]) =
    let records = results |> Array.mapi (fun index result -> withChecksum $"{index} {result}")
    $"popsim-checkpoint 1 seed 11 count {results.Length}\n" + String.concat "" records

let private ofThisBuild =
    [ for name, job in unseenChanges do
          test $"batches are refused after a change to {name} that no rerun shows" {
              withScratch (fun path ->
                  let batches x =
                      let start, model = job x
                      start |> Batches.ofPopulation |> Batches.until 1.0 model |> Batches.size 40 |> Batches.seed 1
                  let deaths path x = (batches x |> Batches.checkpoint path |> Batches.run ignore).Occurrences "d"
                  equal (deaths path 0.1) (deaths path 0.1)
                  refuses<InvalidDataException, _> [ "result is the same"; "another path" ] (fun () -> deaths path 0.9)
                  equal ((batches 0.9 |> Batches.run ignore).Occurrences "d") (deaths $"{path}2" 0.9))
          }

      test "batches from a pyramid are refused after a change to a class that none of them drew" {
          withScratch (fun path ->
              let total level =
                  Pyramid [ PyramidClass(0.0, 50.0, false, 1e9); PyramidClass(0.0, 50.0, true, 1.0) ]
                  |> Batches.ofPyramid 0.0 100L
                  |> Batches.until
                      1.0
                      (model { death "d" { rateBy (fun rare -> band (if rare then level else 0.1)) } })
                  |> Batches.size 10
                  |> Batches.checkpoint path
                  |> Batches.run _.Population.Alive
              equal (total 0.1).Total (total 0.1).Total
              refuses<InvalidDataException, _> [ "result is the same" ] (fun () -> total 0.9))
      }

      test "an ensemble is refused after a change to a rate that none of its lives met" {
          withScratch (fun path ->
              let body level (_: Replicate) =
                  (newborns 5 |> Simulation.until 1.0 (dying level) |> Simulation.run).Stopped
              saveTo path 4 (body 1e-9) |> ignore
              refused [ "result is the same" ] path (ensemble 4 (body 2e-9)))
      }

      test "traits may hold a law that has no distribution function" {
          withScratch (fun path ->
              let start = Population.init 3 (fun _ -> 0.0, Stable(1.5, 0.3, 1.0, 0.0))
              let still = model { death "d" { rate Hazard.zero } }
              let body (_: Replicate) = (start |> Simulation.until 1.0 still |> Simulation.run).Population.Alive
              equal [| 3; 3 |] ((saveTo path 2 body).Values()))
      }

      test "counts are refused after a change to a rate that never fired" {
          withScratch (fun path ->
              let cells = Species "cells"
              let body level (_: Replicate) =
                  let rare = CountModel.Create [ Transition("in").Change(cells, 1).Rate(fun _ -> level) ]
                  (Counts.init [ cells, 0 ] |> Counts.until 1.0 rare |> Counts.run).Final[cells]
              equal ((saveTo path 4 (body 1e-9)).Values()) ((saveTo path 4 (body 1e-9)).Values())
              refused [ "result is the same" ] path (ensemble 4 (body 2e-9)))
      }

      test "a change to any quarter of the replicates, or to every fourth, is refused" {
          withScratch (fun path ->
              saveTo path 100 _.Seed |> ignore

              for quarter in 0..3 do
                  for isChanged in [ (fun index -> index / 25 = quarter); (fun index -> index % 4 = quarter) ] do
                      refused
                          [ "result differs" ]
                          path
                          (ensemble 100 (fun r -> if isChanged r.Index then 0 else r.Seed)))
      } ]

// Where the law is unchanged, each comparison refuses with probability at most 1e-4. About one in 300 is doubted.
let private ofAnotherBuild =
    [ test "a released ensemble resumes whole in either format, and is refused after a change of rate" {
          let lines = File.ReadAllLines(dataFile "saved/checkpoint-2-survivors.txt")
          let saved = lines[1..] |> Array.map (fun line -> int (line.Split([| ':'; ',' |])[1]))

          for text in [ String.concat "\n" lines; inFormatOne saved ] do
              reading text (fun path ->
                  for draws in [ id; withOtherDraws ] do
                      refused [ "differ in law"; "another path" ] path (ensemble 80 (draws (afterBurnIn 0.5)))
                      equal saved (ensemble 60 (draws (afterBurnIn 0.1)) |> merged path)

                  equal saved ((ensemble 80 (afterBurnIn 0.1) |> resume path).Values()[..59]))
      }

      test "released batches resume to the total of an unbroken job" {
          reading (File.ReadAllText(dataFile "saved/checkpoint-2-batches.txt")) (fun path ->
              let batches = BatchExample.pyramid |> Batches.ofPyramid 0.0 200L |> BatchExample.cut 50
              let total batches = BatchExample.unpacked (Batches.run BatchExample.figures batches).Total
              let (labels, numbers), (resumedLabels, resumed) = total batches, total (Batches.checkpoint path batches)
              equal labels resumedLabels
              Array.iter2 (close 1e-9) numbers resumed)
      }

      test "its batches whose valuation was cut short are not taken for whole" {
          withScratch (fun path ->
              let batches = newborns 40 |> Batches.ofPopulation |> Batches.until 5.0 (dying 0.1) |> Batches.size 10
              let value (run: Run<unit>) =
                  (run.Population |> Valuation.at 0.0 (Discount.flat 0.03) [ Payment.yearly (fun _ -> 1.0) ])
                      .PresentValue
              let total () = batches |> Batches.checkpoint path |> Batches.run value
              refuses<InvalidOperationException, _> [ "Payment.until" ] total
              let asReleased (line: string) =
                  Regex.Replace(line[9..], ",\"(Paid|Left)\":[^,}]*", "").Replace("Due\":false", "Due\":true")
                  |> withChecksum
              let lines = File.ReadAllLines path
              File.WriteAllText(path, $"{lines[0]}\n" + String.concat "" (Array.map asReleased lines[1..]))
              asIfByAnotherBuild path
              refuses<InvalidOperationException, _> [ "Payment.until" ] total)
      }

      test "with other draws it is kept, with a warning, and a quarter is run again" {
          let body (replicate: Replicate) = replicate.Rng.Normal(0.0, 1.0), [| replicate.Rng.Bernoulli 0.3 |], 0.1 + 0.2
          savedElsewhere 2000 body (fun path saved ->
              equal 0 (ensemble 2000 body |> resume path).Warnings.Count
              let calls = ref 0
              let redrawn replicate =
                  Interlocked.Increment calls |> ignore
                  let level, coins, _ = withOtherDraws body replicate
                  level, coins, 0.3
              let result = ensemble 2000 redrawn |> resume path
              equal saved (result.Values())
              warns [ "agree in law"; "0.0.1+abc" ] result.Warnings
              Expect.isLessThan calls.Value 520 "The reruns")
      }

      test "with other draws, another mean, spread or case is refused, on merging too" {
          let body (mean: int -> float) deviation share (replicate: Replicate) =
              replicate.Rng.Normal(mean replicate.Index, deviation),
              (if replicate.Rng.Bernoulli share then Some "ill" else None)
          let level _ = 0.0
          savedElsewhere 1000 (body level 1.0 0.1) (fun path _ ->
              for changed in
                  [ body (fun _ -> 1.0) 1.0 0.1
                    body (fun index -> if index >= 750 then 20.0 else 0.0) 1.0 0.1
                    body level 3.0 0.1
                    body level 1.0 0.5 ] do
                  let job = ensemble 1000 (withOtherDraws changed)
                  refused [ "differ in law" ] path job
                  refuses<InvalidDataException, _> [ "differ in law" ] (fun () -> merged path job))
      }

      test "where too few differ to compare, all are run again, and only once" {
          for count, isChanged in [ 10, (fun _ -> true); 200, (fun index -> index > 195) ] do
              savedElsewhere count _.Seed (fun path _ ->
                  let changed = ensemble count (fun r -> if isChanged r.Index then 0 else r.Seed)
                  equal (valuesOf changed) (merged path changed)
                  let first, second = resume path changed, resume path changed
                  warns [ "all run again" ] first.Warnings
                  equal
                      (valuesOf changed, valuesOf changed, 0)
                      (first.Values(), second.Values(), second.Warnings.Count))
      }

      test "with other draws, a change to too few replicates to prove is run again" {
          let body shift (replicate: Replicate) =
              replicate.Rng.Normal((if replicate.Index < 45 then 0.0 else shift), 1.0)
          savedElsewhere 60 (body 0.0) (fun path _ ->
              let changed = ensemble 60 (withOtherDraws (body 50.0))
              equal (valuesOf changed) ((resume path changed).Values()))
      }

      test "with other draws, batches are run again, since a change may lie in one of them" {
          withScratch (fun path ->
              let batches = members float |> Batches.ofPopulation |> Batches.until 1.0 anyDeath |> Batches.size 8
              let total (step: float) rise (batches: Batches<Member>) =
                  let figure (run: Run<Member>) =
                      let id = (livesOf run).[0].Id
                      sin (step * float id) + (if id = 80 then rise else 0.0)
                  (batches |> Batches.seed 1 |> Batches.run figure).Total
              batches |> Batches.checkpoint path |> total 1.0 0.0 |> ignore
              asIfByAnotherBuild path
              equal (total 2.0 100.0 batches) (batches |> Batches.checkpoint path |> total 2.0 100.0))
      }

      test "its results of another type are refused" {
          savedElsewhere 2 (fun _ -> {| Level = 1.0 |}) (fun path _ ->
              refused [ "not of type Outcome" ] path (example 2))
      }

      test "its replicates that share a seed are refused" {
          savedElsewhere 20 (fun _ -> 0) (fun path _ ->
              refuses<InvalidOperationException, _> [ "share their luck" ] (fun () ->
                  ensemble 20 (fun _ -> Rng(7).Next 1) |> resume path))
      }

      test "a job that is cancelled before it can check gives none of them" {
          savedElsewhere 5 _.Seed (fun path _ ->
              let cancelled = ensemble 5 _.Index |> Ensemble.cancellation (CancellationToken true) |> resume path
              Expect.isEmpty (cancelled.Finished()) "The finished replicates")
      } ]

[<Tests>]
let tests = testList "Changed models" (ofThisBuild @ ofAnotherBuild)
