/// Markov chains and branching processes, against closed forms and forward equations.
module Tests.Chains

open Expecto
open FsCheck.FSharp
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

let poissonLaw (mean: float) (x: float) = if x < 0.0 then 0.0 else Poisson.CDF(mean, floor x)
let binomialLaw (trials: int) (probability: float) (x: float) = Binomial.CDF(probability, trials, x)

/// The size at t of a linear birth–death process from one founder (Kendall 1948).
let birthDeathLaw (birth: float) (death: float) (time: float) (x: float) =
    let growth = exp ((birth - death) * time)
    let share = (growth - 1.0) / (birth * growth - death)
    if x < 0.0 then 0.0 else 1.0 - (1.0 - death * share) * (birth * share) ** floor x

let private twoState up down =
    model {
        swap "flip" {
            rateBy (fun state -> Hazard.constant (if state = 0 then up else down))
            becomes (fun _ e -> 1 - e.Traits)
        }
    }

let private rates = Gen.two (between 0.2 2.0)

[<Tests>]
let tests =
    testList
        "Chains"
        [ propertyOn
              everyEngine
              "a two-state chain has its transient law, and reaches its stationary one"
              4
              rates
              (fun engine rng (up, down) ->
                  let n, total = size 40_000, up + down
                  let dates = [ 0.3 / total; 1.0 / total; 20.0 / total ]
                  let counts =
                      (allOf n 0 |> runOn engine rng (List.last dates) (twoState up down)).Population
                      |> Population.countsOver dates ((=) 1)

                  for time, count in Seq.zip dates counts do
                      shareIs 0.0135 (up / total * (1.0 - exp (-total * time))) count n)

          let generators =
              Gen.choose (3, 5)
              |> Gen.bind (fun k ->
                  Gen.arrayOfLength
                      k
                      (Gen.arrayOfLength k (Gen.oneof [ Gen.constant 0.0; between 0.1 1.0; between 0.1 1.0 ])))

          propertyOn
              everyEngine
              "a k-state chain follows its forward equation, in one run or resumed with one seed"
              (casesOf 1 3)
              generators
              (fun engine rng q ->
                  let k, n = q.Length, size 40_000

                  let chain =
                      model {
                          for target in 0 .. k - 1 do
                              if target % 2 = 0 then
                                  swap $"to {target}" {
                                      rateBy (fun state -> Hazard.constant q.[state].[target])
                                      becomes (fun _ _ -> target)
                                  }
                              else
                                  swap $"to {target}" {
                                      intensity 1.0 (fun i -> q.[i.Traits].[target])
                                      becomes (fun _ _ -> target)
                                  }
                      }

                  let law time =
                      forward (fun _ state -> List.indexed (List.ofArray q[state])) 500 0.0 time (certainly 0 k)
                  let states (population: Population<int>) = [| for i in Population.living population -> i.Traits |]
                  let run = allOf n 0 |> runOn engine rng 8.0 chain
                  states (Run.at 0.7 run) |> frequenciesAre 0.0135 (law 0.7)
                  states run.Population |> frequenciesAre 0.0135 (law 8.0)
                  let resume start horizon =
                      (start |> simulation engine rng horizon chain |> Simulation.seed run.Log.Seed |> Simulation.run)
                          .Population
                  [ 0.25; 0.5; 0.75; 1.0 ]
                  |> List.fold resume (allOf n 0)
                  |> states
                  |> frequenciesAre 0.0135 (law 1.0))

          // Each founder's id is its descendants' traits, so one run holds many independent families.
          propertyOn
              everyEngine
              "linear birth and death has Kendall's law, moments and extinction"
              (casesOf 2 3)
              (Gen.zip (between 0.5 1.2) (between 0.1 0.45))
              (fun engine rng (b, d) ->
                  let n, growth = size 40_000, exp (b - d)
                  let linear =
                      model {
                          birth "b" { rate (Hazard.constant b) }
                          death "d" { rate (Hazard.constant d) }
                      }
                  let sizes = Array.zeroCreate n

                  for i in (Population.init n (fun i -> 0.0, i) |> runOn engine rng 1.0 linear).Population.Living() do
                      sizes[i.Traits] <- sizes[i.Traits] + 1.0

                  sizes |> follows 0.015 (birthDeathLaw b d 1.0)
                  sizes |> meanIs (0.032 * growth) growth
                  let variance = (b + d) / (b - d) * growth * (growth - 1.0)
                  sizes |> Array.map (fun x -> (x - growth) ** 2.0) |> meanIs (0.1 * variance) variance
                  shareIs 0.0135 (birthDeathLaw b d 1.0 0.0) (sizes |> Seq.filter ((=) 0.0) |> Seq.length) n)

          propertyOn
              everyEngine
              "immigration and death gives a Poisson count"
              2
              (Gen.zip (between 2.0 8.0) (between 0.2 1.0))
              (fun engine rng (inflow, d) ->
                  let queue =
                      model {
                          entry "in" {
                              poisson (Hazard.constant inflow)
                              newcomer (fun _ _ -> 0.0, ())
                          }
                          death "d" { rate (Hazard.constant d) }
                      }
                  let mean = inflow / d * (1.0 - exp (-2.0 * d))
                  let counts =
                      replicates 10_000 engine rng 2.0 queue Population.empty (fun run -> float run.Population.Alive)
                  counts |> follows 0.03 (poissonLaw mean)
                  counts |> meanIs (0.056 * sqrt mean) mean)

          let curves: (string * (float -> Hazard) * (float -> float -> float)) list =
              [ "a function",
                (fun k -> Hazard.ofFunction (2.0 * k) (fun t -> k * (1.0 + sin t))),
                (fun k t -> k * (t + 1.0 - cos t))
                "a Gompertz curve",
                (fun k -> Hazard.gompertz k 0.3 |> Hazard.overTime),
                (fun k t -> k * (exp (0.3 * t) - 1.0) / 0.3)
                "steps",
                (fun k -> Hazard.step [ 1.0, 2.0 * k; 2.0, 0.0; 3.0, k ]),
                (fun k t -> k * (2.0 * max 0.0 (min t 2.0 - 1.0) + max 0.0 (t - 3.0))) ]

          for name, curve, integral in curves do
              let rescales (part: Hazard -> ModelPart<unit>) dates engine rng level =
                  let k = level * float scale
                  let times: float[] =
                      newborns 1 |> runOn engine rng 5.0 (model { part (curve k) }) |> dates |> Array.sort
                  [ float times.Length ]
                  |> List.iter (fun count ->
                      Expect.isLessThan
                          (abs (count - integral k 5.0))
                          (5.4 * sqrt (integral k 5.0))
                          "The count, within 1.6%")
                  times
                  |> Array.map (integral k)
                  |> Array.append [| 0.0 |]
                  |> Array.pairwise
                  |> Array.map (fun (a, b) -> b - a)
                  |> follows 0.009 (fun gap -> 1.0 - exp -gap)

              let entries run = livesOf(run)[1..] |> Array.map _.Entry
              let levels = between 3e4 4e4
              propertyOn
                  everyEngine
                  $"Poisson entries under {name} rescale to a unit process"
                  1
                  levels
                  (rescales
                      (fun h ->
                          entry "in" {
                              poisson h
                              newcomer (fun _ _ -> 0.0, ())
                          })
                      entries)
              propertyOn
                  oneClockEngines
                  $"scaled Poisson births under {name} rescale to a unit process"
                  1
                  levels
                  (rescales
                      (fun h ->
                          birth "b" {
                              poisson (0.5 * h)
                              scaledBy (fun _ -> 2.0)
                          })
                      entries)

          onEach everyEngine "siblings, litters and parents have independent luck" (fun engine rng ->
              let family =
                  model {
                      birth "b" {
                          rateBy (fun mark -> Hazard.constant (if mark < 0.0 then 2.0 else 0.0))
                          children (fun rng _ -> [ rng.NextDouble(); rng.NextDouble() ])
                      }
                      death "d" { rate (Hazard.constant 1.0) }
                  }

              let lives = allOf (size 20_000) -1.0 |> runOn engine rng 100.0 family |> livesOf
              let luck =
                  Array.append
                      (lives |> Array.map (fun life -> exp (life.Birth - life.End)))
                      (lives |> Array.map _.Traits |> Array.filter ((<=) 0.0))
              luck |> follows 0.007 (fun u -> max 0.0 (min u 1.0))

              // A stream used twice repeats a number. By chance, neighbours lie within 1e-14 in a share of 1e-14·n.
              let repeats = luck |> Array.sort |> Array.pairwise |> Array.filter (fun (a, b) -> b - a < 1e-14)
              Expect.isLessThanOrEqual repeats.Length (3 + scale * scale / 40) "No number serves twice")

          onEach everyEngine "competing hazards of 1 and 3" (fun engine rng ->
              let lives =
                  newborns (size 100_000)
                  |> runOn
                      engine
                      rng
                      99.0
                      (model {
                          death "one" { rate (Hazard.constant 1.0) }
                          death "three" { rate (Hazard.constant 3.0) }
                      })
                  |> livesOf
              lives |> Array.map _.End |> meanIs 0.0044 0.25
              shareIs 0.0075 0.25 (lives |> Seq.filter (fun life -> life.Cause = "one") |> Seq.length) lives.Length) ]
