/// Chains and searches on functions with several peaks, walls or noise.
module Tests.Modes

open System
open System.Threading
open Expecto
open PopSim
open PopSim.FSharp

let private X = Species "X"

/// A filter whose log-likelihood is the given number, after a birth process at the given rate.
let private giving growth (log: float) =
    Counts.init [ (X, 1) ]
    |> Counts.until 1.0 (counts { Counts.reaction "birth" growth [ X ] [ X; X ] })
    |> ParticleFilter.ofCounts [ (1.0, log) ] (fun log _ -> log)
    |> ParticleFilter.particles 1

let private sample (rng: Rng) chains parameter filterOf =
    ParticleMcmc.create [ parameter ] (fun _ -> 0.0) (fun p -> filterOf p["a"])
    |> ParticleMcmc.chains chains
    |> ParticleMcmc.steps 200 (4000 / chains)
    |> ParticleMcmc.threads 1
    |> ParticleMcmc.seed (rng.Next())
    |> ParticleMcmc.run

let private bump centre width x = -0.5 * ((x - centre) / width) ** 2.0
let private either first second = max first second + log (1.0 + exp -(abs (first - second)))
let private maximize parameter f = Likelihood.maximize [ parameter ] (fun p -> f p["a"])

[<Tests>]
let tests =
    testList
        "Modes"
        [ // With 100 effective draws at the least, a share is out by 0.25 less than once in a million.
          seeded "separate modes get their shares, even from one chain" (fun rng ->
              for chains, parameter, low in
                  [ 4, Parameter.between "a" -2.0 2.0 1.0, -1.0
                    1, Parameter.free "a" 1.0, -1.0
                    4, Parameter.positive "a" 1.0, 0.2 ] do
                  let posterior =
                      sample rng chains parameter (fun a -> giving 0.0 (either (bump low 0.02 a) (bump 1.0 0.02 a)))
                  close
                      0.5
                      0.5
                      (Seq.init 2000 (fun _ -> if (posterior.Draw rng).["a"] < 0.6 then 1.0 else 0.0) |> Seq.average))

          // The mean of 100 effective draws has a standard deviation of a tenth of the width.
          seeded "distant starts where the model fails, explodes or has a minor mode do no harm" (fun rng ->
              for parameter, filterOf in
                  [ Parameter.free "a" 1.0, (fun a -> giving a (bump 1.0 0.02 a))
                    Parameter.between "a" 0.0 40.0 1.0, (fun a -> giving a (bump 1.0 0.02 a))
                    Parameter.free "a" 1.0, (fun a -> giving 0.0 (either (bump -1.0 0.02 a - 9.0) (bump 1.0 0.02 a))) ] do
                  close 0.012 1.0 ((sample rng 4 parameter filterOf).Estimates()).[0].Mean)

          seeded "an exception where the posterior lies is reported with its parameters" (fun rng ->
              refuses<FitException, _> [ "At a = "; "too high" ] (fun () ->
                  sample rng 4 (Parameter.free "a" 0.9) (fun a ->
                      if a > 1.0 then failwith "too high" else giving 0.0 (bump 1.0 0.1 a))))

          test "a search finds the higher of two maxima" {
              let twin low a = either (bump low 0.1 a + 5.0) (bump 1.0 0.1 a)
              close 1e-4 -1.0 (maximize (Parameter.free "a" 1.1) (twin -1.0)).Values["a"]
              close 1e-4 6.0 (maximize (Parameter.positive "a" 1.1) (twin 6.0)).Values["a"]
              close 1e-4 9.0 (maximize (Parameter.between "a" 0.0 10.0 1.1) (twin 9.0)).Values["a"]
              let endless a = either (a - 5.0) (bump 1.0 0.1 a)
              refuses<FitException, _> [ "not the highest"; "Parameter.between" ] (fun () ->
                  maximize (Parameter.positive "a" 1.1) endless)
              close 1e-3 1.0 (maximize (Parameter.between "a" 0.0 2.0 1.1) endless).Values["a"]
          }

          test "an exception that stops a search is reported with its parameters" {
              for error, parameters in
                  [ exn "too high", [ Parameter.free "a" 0.5 ]
                    ArgumentException "too high", [ Parameter.positive "a" 0.5; Parameter.between "a" 0.0 9.0 0.5 ] ] do
                  for parameter in parameters do
                      let upTo wall a = if a > wall then raise error else bump 2.0 0.1 a

                      for wall in [ 0.5; 1.0; 1.95 ] do
                          let thrown =
                              failsWith<FitException, _> [ "At a = "; "threw"; "too high" ] (fun () ->
                                  maximize parameter (upTo wall))
                          Expect.isTrue (obj.ReferenceEquals(error, thrown.InnerException)) "The cause"

                      close 1e-6 2.0 (maximize parameter (upTo 3.0)).Values["a"]

              let lives =
                  Population.ofLivesAt 1.0 [ for i in 1..50 -> Life(0.0, (), End = float i / 100.0, Cause = "death") ]
              let fit bound =
                  lives
                  |> Likelihood.fit [ Parameter.positive "a" 1.0 ] (fun p ->
                      model { death<unit> "death" { intensity bound (fun _ -> p["a"]) } })
              refuses<FitException, _> [ "At a = "; "Raise the bound" ] (fun () -> fit 2.0)
              close 1e-6 (50.0 / 12.75) (fit 20.0).Values["a"]
          }

          seeded "a noisy function is named as that, with or without a seed" (fun rng ->
              for noise in [ 0.01; 0.3; 3.0 ] do
                  let fixedNoise (a: float) = Rng(a.GetHashCode()).Normal(0.0, noise)
                  let coarseNoise (a: float) = fixedNoise (round (a * 300.0))

                  for f in [ (fun _ -> rng.Normal(0.0, noise)); fixedNoise; coarseNoise ] do
                      refuses<FitException, _> [ "noisy"; "ParticleMcmc" ] (fun () ->
                          maximize (Parameter.positive "a" 1.5) (fun a -> bump 2.0 0.1 a + f a)))

          test "a fit can be cancelled, even within one likelihood" {
              use source = new CancellationTokenSource()
              let reads = ref 0
              let read =
                  fun (_: unit) ->
                      source.Cancel()
                      reads.Value <- reads.Value + 1
                      Hazard.constant 1.0
              refuses<OperationCanceledException, _> [] (fun () ->
                  Population.ofLivesAt 1.0 (List.replicate 100 (Life(0.0, ())))
                  |> Likelihood.fitCancellable source.Token Causes.asRecorded [ Parameter.free "a" 1.0 ] (fun _ ->
                      model { death "death" { rateBy read } }))
              equal 1 reads.Value
              refuses<OperationCanceledException, _> [] (fun () ->
                  Likelihood.maximizeCancellable source.Token [ Parameter.free "a" 1.0 ] (fun _ -> 0.0))
              refuses<OperationCanceledException, _> [] (fun () ->
                  [ Visits.bornAt 0.0 |> Visits.seen 0.0 () |> Visits.ended 1.0 "death" ]
                  |> Likelihood.fitVisitsCancellable source.Token [ Parameter.positive "a" 1.0 ] (fun p ->
                      model { death "death" { rate (Hazard.constant p["a"]) } }))
          } ]
