module Tests.RngTests

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim

let private draws count draw = Array.init (size count) (fun _ -> draw ())

[<Tests>]
let tests =
    testList
        "Rng"
        [ let laws: (string * (Rng -> float) * (float -> float)) list =
              [ "uniform", (fun rng -> rng.Uniform(-1.0, 3.0)), (fun x -> ContinuousUniform.CDF(-1.0, 3.0, x))
                "single", (fun rng -> float (rng.NextSingle())), (fun x -> ContinuousUniform.CDF(0.0, 1.0, x))
                "exponential", (fun rng -> rng.Exponential 2.0), (fun x -> Exponential.CDF(2.0, x))
                "normal", (fun rng -> rng.Normal(1.0, 2.0)), (fun x -> Normal.CDF(1.0, 2.0, x))
                "gamma", (fun rng -> rng.Gamma(0.7, 2.0)), (fun x -> Gamma.CDF(0.7, 2.0, max x 0.0))
                "Weibull", (fun rng -> rng.Weibull(1.5, 2.0)), (fun x -> Weibull.CDF(1.5, 2.0, x))
                "small Poisson",
                (fun rng -> rng.Poisson 3.0),
                (fun x -> if x < 0.0 then 0.0 else Poisson.CDF(3.0, floor x))
                "large Poisson", (fun rng -> rng.Poisson 80.0), (fun x -> Poisson.CDF(80.0, floor x))
                "binomial", (fun rng -> rng.Binomial(9, 0.3)), (fun x -> Binomial.CDF(0.3, 9, x))
                "integer", (fun rng -> rng.Next(-2, 5)), (fun x -> DiscreteUniform.CDF(-2, 4, floor x))
                "Math.NET's beta", (fun rng -> Beta.Sample(rng, 2.0, 3.0)), (fun x -> Beta.CDF(2.0, 3.0, x))
                "Math.NET's log-normal",
                (fun rng -> LogNormal(0.0, 1.0, rng).Sample()),
                (fun x -> LogNormal.CDF(0.0, 1.0, x)) ]

          for name, draw, distribution in laws do
              seeded $"{name} draws follow their law" (fun rng ->
                  draws 300_000 (fun () -> draw rng) |> follows 0.0054 distribution)

          // Each method, on both sides of the mean of 10 that parts two of them, and of the probability of a half.
          for trials, probability in [ 1, 0.3; 19, 0.5; 20, 0.5; 45, 0.75; 1000, 0.0101; 300, 0.4 ] do
              seeded $"binomial draws of {trials} at {probability} have the right frequencies" (fun rng ->
                  let sample = draws 300_000 (fun () -> rng.Binomial(trials, probability))
                  sample |> Array.map float |> follows 0.0054 (fun x -> Binomial.CDF(probability, trials, x))
                  let counts = sample |> Array.countBy id |> Map.ofArray

                  for k in 0 .. min trials 160 do
                      shareIs
                          0.0054
                          (Binomial.PMF(probability, trials, k))
                          (defaultArg (counts.TryFind k) 0)
                          sample.Length)

          // These are within 2e-5 of the normal law (Berry and Esseen), and within 1e-14 of Poisson's (Le Cam).
          seeded "binomial draws are right up to 9e15 trials, to the last digit" (fun rng ->
              for trials, p in [ 5e9, 0.5; 9e15, 0.3; 9e15, 0.999 ] do
                  let sample = draws 300_000 (fun () -> rng.LargeBinomial(trials, p))
                  sample |> follows 0.0054 (fun x -> Normal.CDF(trials * p, sqrt (trials * p * (1.0 - p)), x))
                  shareIs 0.0054 0.5 (sample |> Array.sumBy (fun x -> int (x % 2.0))) sample.Length

              for mean in [ 3.0; 40.0 ] do
                  draws 300_000 (fun () -> rng.LargeBinomial(9e15, mean / 9e15))
                  |> follows 0.0054 (fun x -> if x < 0.0 then 0.0 else Poisson.CDF(mean, floor x)))

          test "a binomial draw uses a few random numbers, however many trials it has" {
              for probability in [ 1e-9; 0.5; 1.0 - 1e-9 ] do
                  let rng = Rng 1
                  let untouched = Rng 1
                  rng.Binomial(Int32.MaxValue, probability) |> ignore
                  Expect.contains (Array.init 30 (fun _ -> untouched.NextDouble())) (rng.NextDouble()) "Fewer than 30"
          }

          // The ziggurats take a separate path in their tails, which a distance between distributions cannot see.
          seeded "the ziggurats have the right tails" (fun rng ->
              let n = size 20_000_000

              let count draw =
                  let mutable found = 0

                  for _ in 1..n do
                      if draw () then
                          found <- found + 1

                  found

              shareIs 2e-5 (exp -8.5) (count (fun () -> rng.Exponential 1.0 > 8.5)) n
              shareIs 2e-5 (2.0 * Normal.CDF(0.0, 1.0, -3.8)) (count (fun () -> abs (rng.Normal(0.0, 1.0)) > 3.8)) n)

          seeded "a categorical draw follows its weights and never takes a weight of zero" (fun rng ->
              draws 100_000 (fun () -> rng.Categorical(0.0, 1.0, 0.0, 3.0, 0.0))
              |> frequenciesAre 0.008 [ 0.0; 0.25; 0.0; 0.75; 0.0 ])

          test "every member of System.Random draws from the seeded stream" {
              let members: (Random -> obj) list =
                  [ (fun r -> r.Next())
                    (fun r -> r.Next 1_000_000)
                    (fun r -> r.Next(5, 1_000_000))
                    (fun r -> r.NextInt64())
                    (fun r -> r.NextInt64 1_000_000L)
                    (fun r -> r.NextInt64(Int64.MinValue, Int64.MaxValue))
                    (fun r -> r.NextDouble())
                    (fun r -> r.NextSingle())
                    (fun r ->
                        let bytes = Array.zeroCreate<byte> 8 in
                        r.NextBytes bytes
                        List.ofArray bytes)
                    (fun r ->
                        let items = [| 1..20 |] in
                        r.Shuffle items
                        List.ofArray items)
                    (fun r -> List.ofArray (r.GetItems([| 1..16 |], 12))) ]

              for draw in members do
                  equal (draw (Rng 1)) (draw (Rng 1))
                  Expect.notEqual (draw (Rng 1)) (draw (Rng 2)) "The base class has the same seed in both"
          }

          test "bad parameters are refused" {
              let rng = Rng 1
              refuses<ArgumentException, _> [ "Bernoulli"; "1.5" ] (fun () -> rng.Bernoulli 1.5)
              refuses<ArgumentException, _> [ "NaN" ] (fun () -> rng.Bernoulli nan)
              refuses<ArgumentException, _> [ "uniform" ] (fun () -> rng.Uniform(2.0, 1.0))
              refuses<ArgumentException, _> [ "deviation" ] (fun () -> rng.Normal(0.0, -1.0))
              refuses<ArgumentException, _> [ "weights" ] (fun () -> rng.Categorical(0.0, 0.0))
              refuses<ArgumentException, _> [ "2.5"; "whole number" ] (fun () -> rng.LargeBinomial(2.5, 0.5))
              refuses<ArgumentException, _> [ "9e15" ] (fun () -> rng.LargeBinomial(1e16, 0.5))
              refuses<ArgumentException, _> [ "NaN" ] (fun () -> rng.Binomial(3, nan))
              equal [ 0; 70; 0 ] [ rng.Binomial(70, 0.0); rng.Binomial(70, 1.0); rng.Binomial(0, 0.5) ]
              equal 0 (rng.Poisson 0.0)
          } ]
