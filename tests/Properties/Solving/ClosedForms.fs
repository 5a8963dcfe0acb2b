/// The solver against closed forms, one feature at a time.
module Tests.ClosedForms

open System
open Expecto
open MathNet.Numerics
open PopSim
open PopSim.FSharp
open Tests.Problems

let private free = Discount.flat 0.0
let private dying (hazard: Hazard) : ModelPart<Health> = death "death" { rate hazard }
let private solved age horizon model = lone age Healthy horizon model |> Expected.solve
let private count date state expected = expected |> Expected.count date ((=) state)
let private integral f from until = Integrate.GaussLegendre(Func<float, float> f, from, until, 64)

let private stays =
    [ for name, law, survival in
          [ "Weibull 0.4", Hazard.weibull 0.4 2.0, (fun d -> exp -((d / 2.0) ** 0.4))
            "Weibull 3", Hazard.weibull 3.0 2.0, (fun d -> exp -((d / 2.0) ** 3.0))
            "narrow gamma", Hazard.gamma 100.0 50.0, (fun d -> SpecialFunctions.GammaUpperRegularized(100.0, 50.0 * d))
            "steps", Hazard.step [ 0.0, 0.0; 0.7, 2.0 ], (fun d -> exp (-2.0 * max 0.0 (d - 0.7)))
            "exact", Hazard.exactly 0.7, (fun d -> if d < 0.7 then 1.0 else 0.0) ] do
          test $"a stay after an exponential wait: {name}" {
              let expected =
                  model {
                      move "onset" Healthy (Hazard.constant 0.3) Sick
                      move "end" Sick (Hazard.overDuration law) Sicker
                  }
                  |> solved 0.0 5.0

              // The substitution d = u⁵ smooths the start of the stay.
              let inStay (d: float) = 0.3 * exp (-0.3 * (5.0 - d)) * survival d
              let exact =
                  integral (fun u -> 5.0 * u ** 4.0 * inStay (u ** 5.0)) 0.0 (0.7 ** 0.2) + integral inStay 0.7 5.0
              close 1e-5 exact (count 5.0 Sick expected)
          }

      test "gamma stays renew as every second event of a Poisson process" {
          let expected =
              model { move "renewal" Healthy (Hazard.overDuration (Hazard.gamma 2.0 3.0)) Healthy }
              |> solved 0.0 8.0
          close 1e-5 (12.0 - (1.0 - exp -48.0) / 4.0) (expected |> Expected.occurrences "renewal")
      }

      test "exact stays follow each other, and the last falls on the horizon" {
          let expected =
              model { move "renewal" Healthy (Hazard.overDuration (Hazard.exactly 0.3)) Healthy }
              |> solved 0.0 3.0
          close 1e-9 10.0 (expected |> Expected.occurrences "renewal")
      }

      test "a deferred period is found in a payment" {
          let expected =
              model {
                  move "onset" Healthy (Hazard.constant 0.3) Sick
                  move "end" Sick (Hazard.constant 2.0) Sicker
              }
              |> solved 0.0 5.0

          let benefit =
              Payment.whileAlive (fun i -> if i.Traits = Sick && i.Duration > 0.25 then 1.0 else 0.0)
              |> Payment.until 5.0
          let paid (left: float) = (exp -0.5 - exp (-2.0 * left)) / 2.0
          close
              1e-5
              (integral (fun t -> 0.3 * exp (-0.3 * t) * paid (5.0 - t)) 0.0 4.75)
              (expected |> Expected.value free [ benefit ])
          close 1e-5 (paid 3.0) (expected |> Expected.reserve 2.0 Sick free [ benefit ])
          close 1e-5 (exp 0.2 * paid 3.1) (expected |> Expected.reserveAfter 0.1 2.0 Sick free [ benefit ])
      } ]

let private functions =
    [ test "a pulse of a day in a function is found, for each of many ages" {
          let pulse (i: Individual<Health>) = if i.Age >= 50.0 && i.Age < 50.003 then 100.0 else 0.01
          let start = Population.init 1000 (fun i -> 30.0 + 0.03 * float i + 0.001, Healthy)
          let expected =
              start |> Simulation.until 10.0 (model { death "death" { intensity 100.0 pulse } }) |> Expected.solve
          let inPulse age = max 0.0 (min (age + 10.0) 50.003 - max age 50.0)
          close
              1e-7
              (start |> Population.living |> Seq.sumBy (fun i -> exp (-0.1 - 99.99 * inPulse i.Age)))
              (expected.Alive 10.0)
      }

      test "a seasonal rate is resolved over many seasons" {
          let seasonal (i: Individual<Health>) = 0.02 * (1.0 + sin (2.0 * Math.PI * i.Time))
          let expected = model { death "death" { intensity 0.04 seasonal } } |> solved 0.0 60.25
          close 1e-7 (exp (-0.02 * (60.25 + 0.5 / Math.PI))) (expected.Alive 60.25)
      }

      test "a kernel may read the age, and draw" {
          let expected =
              model {
                  swap "onset" {
                      rateBy (fun state -> Hazard.constant (if state = Healthy then 0.1 else 0.0))
                      becomes (fun rng e -> if rng.Bernoulli(if e.Age < 43.21 then 0.2 else 0.9) then Sicker else Sick)
                  }
              }
              |> solved 40.0 10.0

          close 1e-7 (0.2 * (1.0 - exp -0.321) + 0.9 * (exp -0.321 - exp -1.0)) (count 10.0 Sicker expected)
      }

      test "a very fast state is passed through" {
          let expected =
              model {
                  move "onset" Healthy (Hazard.constant 0.1) Sick
                  move "end" Sick (Hazard.constant 1e6) Sicker
              }
              |> solved 0.0 50.0

          let sick = 0.1 * exp -1.0 / (1e6 - 0.1)
          close 1e-5 sick (count 10.0 Sick expected)
          close 1e-7 (1.0 - exp -1.0 - sick) (count 10.0 Sicker expected)
      }

      test "a counter without a limit is Poisson" {
          let counting =
              model {
                  swap "claim" {
                      rate (Hazard.constant 3.0)
                      becomes (fun _ e -> e.Traits + 1)
                  }
              }

          let expected = lone 0.0 0 10.0 counting |> Expected.solve
          close 1e-7 (Distributions.Poisson.PMF(30.0, 25)) (expected |> Expected.count 10.0 ((=) 25))
          close 1e-7 930.0 (expected |> Expected.talliesOver [ 10.0 ] [ Tally.sum (fun n -> float (n * n)) ]).[0].[0]
      } ]

let private renewal =
    let yule =
        model {
            birth<Health> "birth" { rate (Hazard.constant 0.5) }
            dying (Hazard.constant 0.2)
        }

    [ test "births and deaths grow exponentially" {
          let expected = solved 0.0 30.0 yule
          close 1e-7 (exp 9.0) (expected.Alive 30.0)
          close 1e-7 (0.5 * (exp 9.0 - 1.0) / 0.3) (expected |> Expected.occurrences "birth")
      }

      test "so they do where cohorts are followed" {
          let aged =
              model {
                  yield! yule.Parts()
                  atAge "nothing" 3.3 (fun _ _ -> Fate.unchanged)
              }
          close 1e-7 (exp 3.0) ((solved 1.0 10.0 aged).Alive 10.0)
      }

      test "births from an age on give the delayed series" {
          let expected = model { birth<Health> "birth" { rate (Hazard.step [ 1.3, 0.8 ]) } } |> solved 0.0 6.0
          let exact =
              List.sum [ for n in 0..4 -> (0.8 * (6.0 - 1.3 * float n)) ** float n / SpecialFunctions.Factorial n ]
          close 1e-7 exact (expected.Alive 6.0)
      }

      test "litters at an exact age double each generation" {
          let dividing =
              model {
                  maxAge 3.0

                  birth "birth" {
                      rate (Hazard.exactly 2.0)
                      children (fun rng e -> List.replicate (rng.Poisson 2.0) e.Traits)
                  }
              }

          close 1e-9 (16.0 + 32.0) ((solved 0.0 10.0 dividing).Alive 10.0)
      }

      test "newcomers of uniform ages leave at maxAge" {
          let scheme =
              model {
                  maxAge 70.0
                  dying (Hazard.constant 0.1)

                  entry "entry" {
                      poisson (Hazard.constant 100.0)
                      newcomer (fun rng _ ->
                          let age = rng.Uniform(62.0, 68.0) in age, (if age < 63.5 then Sick else Healthy))
                  }
              }

          let expected = allOf 0 Healthy |> Simulation.until 5.0 scheme |> Expected.solve
          let stay (age: float) = 1000.0 / 6.0 * (1.0 - exp (-0.1 * min 5.0 (70.0 - age)))
          close 1e-7 (integral stay 62.0 63.5) (count 5.0 Sick expected)
          close 1e-7 (integral stay 63.5 65.0 + integral stay 65.0 68.0) (count 5.0 Healthy expected)
          close 1e-7 500.0 (expected |> Expected.occurrences "entry")
      }

      test "weighted founders and their children count as people" {
          let start = allOf 3 Healthy |> Population.withWeight 1000.0
          close 1e-7 (3000.0 * exp 0.6) ((start |> Simulation.until 2.0 yule |> Expected.solve).Alive 2.0)
      } ]

let private dates =
    let retiring (due: Hazard) =
        model {
            move "recovery" Sick (Hazard.constant 0.2) Healthy
            move "retirement" Healthy due Sicker
        }

    [ test "those who come late retire at once, or never, or are refused" {
          let retired due = lone 60.0 Sick 10.0 (retiring due) |> Expected.solve |> count 10.0 Sicker
          close 1e-7 (1.0 - exp -2.0) (retired (Hazard.exactlyOrAtOnce 65.0))
          close 1e-7 (1.0 - exp -1.0) (retired (Hazard.exactlyOrNever 65.0))
          refuses<ModelException, _> [ "retirement"; "exactlyOrAtOnce" ] (fun () -> retired (Hazard.exactly 65.0))
      }

      test "an exact event for everyone fires once, in a resumed run too" {
          let promoting =
              model {
                  swap "promotion" {
                      rate (Hazard.exactlyOrAtOnce 45.0)
                      becomes (fun _ e -> e.Traits + 1)
                  }

                  swap "move" {
                      rate (Hazard.constant 0.5)
                      becomes (fun _ e -> e.Traits)
                  }
              }

          let promotions start =
              start |> Simulation.until 20.0 promoting |> Expected.solve |> Expected.occurrences "promotion"
          let start = Population.init 1 (fun _ -> 40.0, 0)
          close 1e-7 1.0 (promotions start)

          for date in [ 5.0; 7.0 ] do
              near 1e-9 0.0 (promotions (runOn Engine.Lifelines (Rng 1) date promoting start).Population)
      }

      test "a campaign of a week at an age, or at the end of a stay, is found" {
          let inWeek (time: float) = time >= 4.3 && time < 4.32
          let start = Population.init 5000 (fun i -> 40.0 + 0.002 * (float i + 0.5), Healthy)
          let campaign =
              model { atAge "test" 50.0 (fun _ i -> if inWeek i.Time then Fate.becomes Sick else Fate.unchanged) }
          close 1e-7 10.0 (start |> Simulation.until 10.0 campaign |> Expected.solve |> count 10.0 Sick)

          let staying =
              model {
                  move "onset" Healthy (Hazard.constant 0.1) Sick

                  swap "end" {
                      rateBy (fun state ->
                          if state = Sick then Hazard.overDuration (Hazard.exactlyOrNever 1.0) else Hazard.zero)
                      becomes (fun _ e -> if inWeek e.Time then Sicker else Healthy)
                  }
              }

          let expected = solved 0.0 10.0 staying
          let onsets = expected |> Expected.occurrencesOver [ 3.3; 3.32 ] "onset"
          close 1e-5 onsets[1] (count 10.0 Sicker expected)
      }

      test "an age action splits those who reach it" {
          let screening =
              model {
                  dying (Hazard.constant 0.02)
                  atAge "test" 50.0 (fun rng _ -> if rng.Bernoulli 0.3 then Fate.becomes Sick else Fate.unchanged)
              }
          let expected = solved 40.0 20.0 screening
          close 1e-7 (0.3 * exp -0.2) (count 10.0 Sick expected)
          equal 0.0 (count 9.99 Sick expected)
          close 1e-7 (exp -0.2) (expected |> Expected.occurrences "test")
      }

      test "dated payments agree with a contingency's, for each life of a book" {
          let mortality = Hazard.gompertz 3e-5 0.095
          let book = Population.initAt 2025.0 300 (fun i -> 60.0 + 0.0731 * float i, Healthy)
          let expected = book |> Simulation.until 2045.0 (model { dying mortality }) |> Expected.solve
          let interest = Discount.flat 0.03

          for payment, exact in
              [ Payment.every 12 (fun _ -> 1.0 / 12.0), Contingency.annuityDue 12
                Payment.everyInArrears 4 (fun _ -> 0.25), Contingency.annuityInArrears 4
                Payment.onDeath (fun _ -> 1.0), Contingency.insurance ] do
              let reserves = expected |> Expected.reserves interest [ Payment.until 2045.0 payment ]

              for life in reserves |> List.chunkBySize 30 |> List.map List.head do
                  close
                      1e-7
                      (Contingency.life life.Age mortality |> Contingency.forTerm 20.0 |> exact interest)
                      life.Reserve

              close
                  1e-7
                  (reserves |> List.sumBy _.Reserve)
                  (expected |> Expected.value interest [ Payment.until 2045.0 payment ])
      }

      seeded "where nothing is random, every kind of payment has its simulated value" (fun rng ->
          let scheme =
              model {
                  maxAge 71.3
                  move "retirement" Healthy (Hazard.exactlyOrAtOnce 65.0) Sick
                  move "care" Sick (Hazard.overDuration (Hazard.exactly 2.6)) Sicker
              }

          let book = Population.initAt 2025.2 40 (fun i -> 58.0 + 0.25 * float i, Healthy)
          let expected = book |> Simulation.until 2040.2 scheme |> Expected.solve
          let lives = (runOn Engine.Lifelines rng 2040.2 scheme book).Population
          let interest = Discount.ofSpotRates [ 2.0, 0.01; 7.5, 0.04 ]

          for payment in
              [ Payment.yearly (fun i -> if i.Age >= 65.0 then 1.0 else 0.0) |> Payment.indexed 0.02
                Payment.everyInArrears 4 (fun i -> if i.Traits = Sick then 1.0 else 0.0)
                Payment.onAnniversaries 2 _.Birth (fun i -> i.Age) |> Payment.until 2031.2
                Payment.onAnniversaries 1 (fun i -> i.Time - i.Duration) (fun i ->
                    if i.Traits = Sick then 1.0 else 0.0)
                Payment.whileAlive (fun i -> floor i.Age + float i.Id)
                Payment.on "retirement" (fun i -> i.Age)
                Payment.onDeath (fun i -> i.Duration) ] do
              let simulated = lives |> Valuation.at 2025.2 interest [ payment ]
              let solved = expected |> Expected.cashFlows interest [ payment ]
              close 1e-6 simulated.PresentValue solved.PresentValue
              Seq.iter2
                  (fun (one: CashFlow) (other: CashFlow) ->
                      near (1e-6 * simulated.PresentValue) one.Amount other.Amount)
                  simulated.Years
                  solved.Years) ]

let private refusals =
    let changing (kernel: Rng -> Occurrence<float> -> float) =
        model {
            swap "change" {
                rate (Hazard.constant 1.0)
                becomes (fun rng e -> kernel rng e)
            }
        }

    let refused words model = refuses<ModelException, _> words (fun () -> lone 30.0 0.0 10.0 model |> Expected.solve)

    [ test "what cannot be solved is refused, with its event and the cure" {
          refused [ "'change'"; "continuous draw"; "Simulate it" ] (changing (fun rng _ -> rng.Normal(0.0, 1.0)))
          refused [ "'change'"; "continuous draw" ] (changing (fun rng _ -> rng.Uniform(0.0, 1.0)))
          refused [ "'change'"; "too many"; "Simulate it" ] (changing (fun _ e -> e.Time))
          refused
              [ "'crowding'"; "meanField" ]
              (model {
                  death "crowding" {
                      rate (Hazard.constant 1.0)
                      scaledBy _.Alive
                  }
              })
          refused [ "'cull'"; "simulate it" ] (model { at "cull" 1.0 (fun _ _ -> ()) })
          refused [ "'death'"; "above its bound" ] (model { death "death" { intensity 0.1 (fun i -> i.Time) } })
          refused
              [ "'death'" ]
              (model { death "death" { rate (RateTable.ofAges [ 60.0, 0.01; 61.0, 0.02 ] |> RateTable.hazard "") } })

          refused
              [ "'entry'"; "continuous draw" ]
              (model {
                  entry "entry" {
                      poisson (Hazard.constant 1.0)
                      newcomer (fun rng _ -> 0.0, rng.Uniform(0.0, 1.0))
                  }
              })
      }

      test "payments that outlast the horizon, and dates outside it, are refused" {
          let expected = solved 40.0 10.0 disability
          let pension = Payment.yearly (fun i -> if i.Age >= 65.0 then 1.0 else 0.0)
          refuses<InvalidOperationException, _> [ "Payment.until" ] (fun () ->
              expected |> Expected.value (force 0.03) [ pension ])
          refuses<ArgumentException, _> [ "outside" ] (fun () -> expected.Alive 11.0)
          refuses<ArgumentException, _> [ "'onset'" ] (fun () -> expected.Occurrences "onsett")
      } ]

[<Tests>]
let tests = testList "Closed forms" (stays @ functions @ renewal @ dates @ refusals)
