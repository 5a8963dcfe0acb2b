/// Seeds given by hand inside replicates.
module Tests.SharedLuck

open System
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp
open Tests.EnsembleTests

let private dying level = model { death<unit> "d" { rate (Hazard.constant level) } }
let private until horizon start = start |> Simulation.until horizon (dying 1.0)
let private alive (simulation: Simulation<unit>) = simulation.Run().Population.Alive
let private burnIn () = (newborns 50 |> until 0.1 |> Simulation.seed 7).Run().Population
let private pyramid = Pyramid [ PyramidClass(0.0, 20.0, (), 3.0) ]
let private cells = Species "cells"
let private arrivals = CountModel.Create [ Transition("in").Change(cells, 1).Rate(fun _ -> 9.0) ]
let private twenty (body: Replicate -> int) = Ensemble.init 20 body |> Ensemble.seed 1 |> Ensemble.run

let private filter =
    let growth = Counts.init [ cells, 0 ] |> Counts.until 1.0 arrivals
    ParticleFilter.Create(growth, [ struct (1.0, 9.0) ], fun _ _ -> 0.0).WithParticles 20

let private shared: (string * (Replicate -> int)) list =
    [ "a run", (fun _ -> fixedSeed 7)
      "every second run", (fun r -> fixedSeed (r.Index / 2))
      "a baseline beside a scenario", (fun _ -> fixedSeed 7 - alive (newborns 50 |> until 1.0))
      "a stepped run", (fun r -> stepped (newborns 50 |> until 1.0 |> Simulation.seed 7) + r.Rng.Next 2)
      "the second half of a run",
      (fun r -> alive ((newborns 50 |> until 0.1).Run().Population |> until 1.0 |> Simulation.seed 7) + r.Index)
      "both halves of a run", (fun _ -> alive (burnIn () |> until 1.0 |> Simulation.seed 8))
      "a run that only an empty one follows", (fun _ -> alive (burnIn () |> until 0.1))
      "the last of many runs", (fun r -> List.sum [ for _ in 1..40 -> fixedSeed (r.Rng.Next()) ] + fixedSeed 7)
      "the last of many generators", (fun r -> List.sum [ for _ in 1..40 -> Rng(r.Rng.Next()).Next 2 ] + Rng(7).Next 2)
      "counts", (fun _ -> (Counts.init [ cells, 0 ] |> Counts.until 1.0 arrivals |> Counts.seed 7 |> Counts.run).Seed)
      "a filter", (fun _ -> int (filter.WithSeed(7).Run().LogLikelihood))
      "an inner ensemble", (fun _ -> (example 2 |> Ensemble.run).Seed)
      "the runs of an inner ensemble",
      (fun _ -> Ensemble.init 2 (fun inner -> fixedSeed inner.Index) |> valuesOf |> Array.sum)
      "a generator", (fun r -> Rng(7).Next() + Rng(r.Seed).Next())
      "a start that is never run", (fun _ -> pyramid.Sample(Rng 7, 50).Alive)
      "a parameter drawn with the start",
      (fun _ ->
          let rng = Rng 7
          alive (pyramid.Sample(rng, 50) |> Simulation.until 1.0 (dying (rng.Uniform(0.0, 1.0))))) ]

let private own: (string * (Replicate -> int)) list =
    [ "the replicate's seed, twice", (fun r -> fixedSeed r.Seed - fixedSeed r.Seed)
      "the index", (fun r -> fixedSeed r.Index + Rng(r.Index).Next 2)
      "a drawn seed", (fun r -> fixedSeed (r.Rng.Next()))
      "a generator that draws nothing",
      (fun r ->
          ignore (Rng 7)
          r.Seed)
      "a burn-in", (fun _ -> alive (burnIn () |> until 1.0))
      "a burn-in in two runs",
      (fun r ->
          alive (
              (burnIn () |> until 0.2 |> Simulation.seed 8).Run().Population
              |> until 1.0
              |> Simulation.seed r.Seed
          ))
      "a burn-in that is forked",
      (fun r ->
          let running = newborns 50 |> until 1.0 |> Simulation.seed 7 |> Simulation.start
          running.AdvanceTo 0.5
          running.Fork(r.Seed).Finish().Population.Alive)
      "a burn-in of counts",
      (fun _ ->
          let first = Counts.init [ cells, 0 ] |> Counts.until 1.0 arrivals |> Counts.seed 7 |> Counts.run
          int (first.Final |> Counts.until 2.0 arrivals |> Counts.run).Final[cells])
      "a start from a pyramid", (fun _ -> alive (pyramid.Sample(Rng 7, 50) |> until 1.0))
      "a start with ages and links",
      (fun _ ->
          let rng = Rng 7
          Population.init 50 (fun _ -> rng.Uniform(0.0, 9.0), ())
          |> Population.link (Link.mutual "friend") (Network.erdosRenyi rng 50 2.0)
          |> until 1.0
          |> alive) ]

[<Tests>]
let tests =
    testList
        "Shared luck"
        [ for name, body in shared do
              test $"one seed for {name} is refused" {
                  refuses<InvalidOperationException, _> [ "share their luck"; "replicate.Rng" ] (fun () -> twenty body)
              }

          for name, body in own do
              test $"{name} leaves each replicate its luck" {
                  let result = twenty body
                  equal (true, 0) (result.IsComplete, result.Warnings.Count)
              }

          // Given the level, the survivors are binomial. Over 95% of their variance is the level's, and a quarter can be seen.
          seeded "a parameter from one seed is refused early, and from the replicate it has its variance" (fun rng ->
              let calls = ref 0
              let survivors (source: Replicate -> Rng) (replicate: Replicate) =
                  Interlocked.Increment calls |> ignore
                  float (alive (newborns 1000 |> Simulation.until 1.0 (dying ((source replicate).Gamma(10.0, 20.0)))))
              let ensemble source = Ensemble.init (size 2000) (survivors source) |> Ensemble.seed (rng.Next())
              refuses<InvalidOperationException, _> [ "share their luck" ] (ensemble (fun _ -> Rng 1)).Run
              Expect.isLessThan calls.Value (size 400) "It stops once one in twenty have repeated a seed"
              let moment (order: float) = (20.0 / (20.0 + order)) ** 10.0
              let variance = 1000.0 * moment 1.0 + 999_000.0 * moment 2.0 - (1000.0 * moment 1.0) ** 2.0
              ensemble _.Rng
              |> valuesOf
              |> Array.map (fun count -> (count - 1000.0 * moment 1.0) ** 2.0)
              |> meanIs (variance / 4.0) variance)

          // About 60 pairs of these coincide.
          test "seeds that coincide by chance are no fault" {
              let drawn = Ensemble.init 5000 (fun r -> fixedSeed (r.Rng.Next 200_000)) |> Ensemble.seed 1
              equal 5000 (valuesOf drawn).Length
          }

          test "batches and merged shards are judged as a whole" {
              let batches = newborns 50 |> Batches.ofPopulation |> Batches.until 1.0 (dying 1.0) |> Batches.size 10
              refuses<InvalidOperationException, _> [ "share their luck" ] (fun () ->
                  batches |> Batches.run (fun _ -> Rng(7).Next 9))

              withScratch (fun path ->
                  let careless = Ensemble.init 2 (fun _ -> fixedSeed 1) |> Ensemble.seed 1

                  for shard in 0..1 do
                      careless
                      |> Ensemble.shard shard 2
                      |> Ensemble.checkpoint $"{path}{shard}"
                      |> Ensemble.run
                      |> ignore

                  refuses<InvalidOperationException, _> [ "share their luck" ] (fun () ->
                      careless |> Ensemble.merge [ $"{path}0"; $"{path}1" ]))
          } ]
