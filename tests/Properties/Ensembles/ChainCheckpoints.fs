/// Chains that are stopped and go on.
module Tests.ChainCheckpoints

open System
open System.IO
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp

let private X = Species "X"
let private still = Counts.init [ (X, 1) ] |> Counts.until 1.0 (counts { Counts.reaction "death" 0.5 [ X ] [] })

let private over parameters (logDensity: ParameterValues -> CountView -> float) =
    ParticleMcmc.create parameters (fun _ -> 0.0) (fun p ->
        still
        |> ParticleFilter.ofCounts [ (1.0, ()) ] (fun _ x -> logDensity p x)
        |> ParticleFilter.particles 1)

let private bump centre (p: ParameterValues) = -50.0 * (p["a"] - centre) ** 2.0 - (p["b"] - p["a"]) ** 2.0
let private two = [ Parameter.free "a" 1.0; Parameter.positive "b" 1.0 ]
let private noisy centre = over two (fun p x -> bump centre p + x[X]) |> ParticleMcmc.steps 60 50

/// Its likelihood is noisy, and its warm-up ends within a segment.
let sampler = noisy 1.0 |> ParticleMcmc.seed 1

let drawsOf (posterior: Posterior) = posterior.Chains "a", posterior.Chains "b", List.ofSeq posterior.Acceptance
let private saving path sampler = sampler |> ParticleMcmc.checkpoint path |> ParticleMcmc.run

/// The job of the saved example, which does not depend on the filter's draws.
let saved = over two (fun p _ -> bump 1.0 p) |> ParticleMcmc.chains 2 |> ParticleMcmc.steps 4 25

[<Tests>]
let tests =
    testList
        "Checkpoints of chains"
        [ test "a file that was cut anywhere, or lacks a line, goes on to the unbroken result" {
              withScratch (fun path ->
                  let whole = drawsOf (ParticleMcmc.run sampler)
                  equal whole (drawsOf (saving path sampler))
                  let bytes, lines = File.ReadAllBytes path, File.ReadAllLines path

                  for share in [ 0.0002; 0.02; 0.2; 0.45; 0.7; 0.9; 1.0 ] do
                      File.WriteAllBytes(path, Array.take (int (share * float bytes.Length)) bytes)
                      equal whole (drawsOf (sampler |> ParticleMcmc.threads 3 |> saving path))

                  File.WriteAllLines(path, Array.removeAt 12 lines)
                  equal whole (drawsOf (saving path (noisy 1.0))))
          }

          test "a cancelled run keeps its steps, and a finished one can be given more" {
              withScratch (fun path ->
                  use source = new CancellationTokenSource()
                  let shares = ResizeArray()

                  let watched =
                      sampler
                      |> ParticleMcmc.progress
                          { new IProgress<float> with
                              member _.Report share =
                                  shares.Add share
                                  if share > 0.6 then
                                      source.Cancel() }

                  refuses<OperationCanceledException, _> [] (fun () ->
                      watched |> ParticleMcmc.cancellation source.Token |> saving path)
                  shares.Clear()
                  equal (drawsOf (ParticleMcmc.run sampler)) (drawsOf (saving path watched))
                  Expect.isGreaterThan shares[0] 0.6 "The share that was restored"
                  let longer = sampler |> ParticleMcmc.steps 60 90
                  equal (drawsOf (ParticleMcmc.run longer)) (drawsOf (saving path longer)))
          }

          test "the file of another job is refused, and left as it was" {
              withScratch (fun path ->
                  saving path sampler |> ignore
                  let before = File.ReadAllBytes path

                  for other, sign in
                      [ noisy 1.001, "differs"
                        sampler |> ParticleMcmc.seed 2, "seed 1"
                        sampler |> ParticleMcmc.chains 5, "4 chains"
                        sampler |> ParticleMcmc.steps 61 50, "60 steps"
                        sampler |> ParticleMcmc.steps 60 49, "another number of steps"
                        sampler |> ParticleMcmc.steps 60 25, "another number of steps" ] do
                      refuses<InvalidDataException, _> [ sign; "another path" ] (fun () -> saving path other)
                      equal before (File.ReadAllBytes path)

                  File.Delete path
                  Ensemble.init 3 _.Index |> Ensemble.checkpoint path |> Ensemble.run |> ignore
                  refuses<InvalidDataException, _> [ "another type" ] (fun () -> saving path sampler))
          }

          test "a saved example goes on" {
              withScratch (fun path ->
                  File.Copy(dataFile "saved/checkpoint-2-chains.txt", path)
                  let longer = saved |> ParticleMcmc.steps 4 50
                  let resumed, fresh = saving path longer, longer |> ParticleMcmc.seed 7 |> ParticleMcmc.run
                  equal (7, []) (resumed.Seed, List.ofSeq resumed.Warnings)
                  Array.iter2 (close 1e-6) (Array.concat (fresh.Chains "a")) (Array.concat (resumed.Chains "a")))
          }

          test "a fixed seed in the user's function is not taken for shared luck" {
              let posterior =
                  over two (fun p _ -> bump (Rng(1).NextDouble()) p) |> ParticleMcmc.steps 25 25 |> ParticleMcmc.run
              equal 25 (posterior.Chains "a").[0].Length
          }

          // With 100 effective draws at the least, a share is out by 0.25, or a mean by 0.02, less than once in a million.
          seeded "both modes of the survival targets are found" (fun rng ->
              let rows = numbersIn (outsideFile "data/studies/survival-targets.csv")

              let logLikelihood p q =
                  let a, b = 1.0 - p, 1.0 - q
                  let survival t = a ** t + p * (a ** t - b ** t) / (a - b)
                  rows |> Array.sumBy (fun row -> -0.5 * ((survival row[0] - row[3]) / row[4]) ** 2.0)

              let posterior =
                  over [ Parameter.between "p" 0.04 0.16 0.12; Parameter.between "q" 0.04 0.16 0.05 ] (fun v _ ->
                      logLikelihood v["p"] v["q"])
                  |> ParticleMcmc.seed (rng.Next())
                  |> ParticleMcmc.run

              for estimate in posterior.Estimates() do
                  close 0.23 0.0863 estimate.Mean

              close
                  0.5
                  0.5
                  (posterior.Chains "p" |> Array.concat |> Array.averageBy (fun p -> if p > 0.0863 then 1.0 else 0.0))) ]
