/// Expected annuities and insurances, against closed forms and published values.
module Tests.Contingencies

open Expecto
open PopSim
open PopSim.FSharp

let private interest = Discount.flat 0.04
let private force = log 1.04
let private free = Discount.flat 0.0
let private one (_: Individual<'T>) = 1.0

let private expected =
    let constant level = Contingency.life 50.0 (Hazard.constant level)

    [ test "constant hazards give the textbook values" {
          let a level = 1.0 / (level + force)
          close 1e-8 (a 0.03) (constant 0.03 |> Contingency.annuity interest)
          close 1e-8 (0.03 * a 0.03) (constant 0.03 |> Contingency.insurance interest)
          close
              1e-9
              (1.0 / 12.0 / (1.0 - exp (-(0.03 + force) / 12.0)))
              (constant 0.03 |> Contingency.annuityDue 12 interest)
          close 1e-9 (1.0 / (exp (0.03 + force) - 1.0)) (constant 0.03 |> Contingency.annuityInArrears 1 interest)
          close 1e-8 (a 0.08) (Contingency.joint (constant 0.03) (constant 0.05) |> Contingency.annuity interest)
          let last = Contingency.lastSurvivor (constant 0.03) (constant 0.05)
          close 1e-8 (a 0.03 + a 0.05 - a 0.08) (Contingency.annuity interest last)
          close 1e-8 (0.03 * a 0.03 + 0.05 * a 0.05 - 0.08 * a 0.08) (Contingency.insurance interest last)
          let term = constant 0.03 |> Contingency.forTerm 10.0
          close 1e-8 (0.03 * a 0.03 * (1.0 - exp (-10.0 / a 0.03))) (Contingency.insurance interest term)
          close 1e-8 (0.03 / (0.03 + log 0.99)) (constant 0.03 |> Contingency.insurance (Discount.flat -0.01))
          close 1e-8 (1.0 / (0.02 + log 0.982)) (constant 0.02 |> Contingency.annuity (Discount.flat -0.018))
          refuses<System.ArgumentException, _> [ "discount" ] (fun () ->
              constant 0.02 |> Contingency.annuity (Discount.flat -0.03))
          let ended = Discount.ofFunction (fun term -> if term < 10.0 then 1.0 else 0.0)
          equal 10.0 (constant 0.0 |> Contingency.annuityDue 1 ended)
          let paused = Discount.ofFunction (fun term -> if term >= 5.0 && term < 10.0 then 0.0 else 1.0)
          close 1e-6 ((1.0 - exp -0.1 + exp -0.2) / 0.02) (constant 0.02 |> Contingency.annuity paused)
          refuses<System.ArgumentException, _> [ "run off" ] (fun () -> constant 0.0 |> Contingency.annuity free)
          refuses<System.ArgumentException, _> [ "term last" ] (fun () -> Contingency.joint term last)
      }

      // Dickson, Hardy and Waters, Actuarial Mathematics for Life Contingent Risks: the standard ultimate model at 5%.
      test "Makeham's law gives the published annuities" {
          let life age = Contingency.life age (Hazard.gompertzMakeham 2.7e-6 (log 1.124) 0.00022)
          let due = Contingency.annuityDue 1 (Discount.flat 0.05)
          close 1e-5 13.5498 (due (life 65.0))
          close 1e-5 11.6831 (due (Contingency.joint (life 65.0) (life 65.0)))
          close 1e-5 7.8435 (due (life 65.0 |> Contingency.forTerm 10.0))
      }

      test "an insurance is 1 less the interest on an annuity, under poles, spikes and certain deaths" {
          for hazard in
              [ Hazard.weibull 0.5 20.0
                Hazard.step [ 0.0, 0.01; 5.5, 1e6 ]
                Hazard.constant 0.01 + Hazard.exactly 7.25 ] do
              let life = Contingency.lastSurvivor (Contingency.life 0.0 hazard) (constant 0.5)
              close 1e-7 (1.0 - force * Contingency.annuity interest life) (Contingency.insurance interest life)
      }

      test "an insurance pays on the day of a pulse in a function" {
          let day = 1.0 / 365.0
          let pulse = Hazard.ofFunction 365.0 (fun age -> if 3.3 <= age && age < 3.3 + day then 365.0 else 0.0)
          let truth = 1.04 ** -3.3 * 365.0 / (365.0 + force) * (1.0 - exp (-1.0 - force * day))
          close 1e-7 truth (Contingency.life 0.0 pulse |> Contingency.forTerm 10.0 |> Contingency.insurance interest)
      }

      test "a life is refused on dates that its hazard does not count in" {
          let level = Hazard.constant 0.05
          let trend = Hazard.step [ 2025.0, 1.0; 2035.0, 0.5 ] |> Hazard.overTime
          let isRefused call = refuses<System.ArgumentException, _> [ "calendar years" ] call
          isRefused (fun () -> Contingency.life 65.0 (level * trend))
          isRefused (fun () -> Contingency.life 65.0 (Hazard.piecesByPeriod [ 2025.0, level; 2035.0, 0.5 * level ]))
          isRefused (fun () -> Contingency.lifeAt 2025.0 65.0 (Hazard.overTime (Hazard.gompertz 0.05 -0.01)))
          isRefused (fun () -> Hazard.cohortLifeExpectancy -65.0 65.0 (level * trend))
          isRefused (fun () -> LifeTable.ofHazard [ 0.0; 1.0 ] trend)

          let truth = 20.0 * (1.0 - exp -0.5) + 40.0 * exp -0.5
          close 1e-8 truth (Contingency.lifeAt 2025.0 65.0 (level * trend) |> Contingency.annuity free)
          close 1e-8 truth (Hazard.cohortLifeExpectancy 1960.0 65.0 (level * trend))
          let fromZero = Hazard.step [ 0.0, 0.05; 10.0, 0.025 ] |> Hazard.overTime
          close 1e-8 truth (Contingency.life 65.0 fromZero |> Contingency.annuity free)
      }

      test "a life past an exact age is refused, until the hazard says what holds" {
          let annuity closing = Contingency.life 95.0 (Hazard.constant 0.5 + closing) |> Contingency.annuity free
          refuses<System.ArgumentException, _> [ "exactlyOrAtOnce" ] (fun () -> annuity (Hazard.exactly 90.0))
          equal 0.0 (annuity (Hazard.exactlyOrAtOnce 90.0))
          close 1e-8 2.0 (annuity (Hazard.exactlyOrNever 90.0))
      }

      test "a fit of younger ages values a term within them, and nothing beyond" {
          let build = MathNet.Numerics.LinearAlgebra.Matrix<float>.Build
          let deaths = build.Dense(3, 4, fun _ year -> 1000.0 * 0.5 ** float year)
          let fitted = LeeCarter.fit [ 60.0; 70.0; 80.0 ] [ 2021.0 .. 2024.0 ] deaths (build.Dense(3, 4, 1250.0))
          let hazard = LeeCarter.centralHazard 1 fitted
          let life = Contingency.lifeAt 2025.0 65.0
          close 1e-6 (20.0 * (1.0 - exp -1.25)) (life hazard |> Contingency.forTerm 25.0 |> Contingency.annuity free)
          refuses<System.ArgumentException, _> [ "from age 90"; "splice" ] (fun () ->
              Contingency.annuity free (life hazard))
          refuses<System.ArgumentException, _> [ "from age 90" ] (fun () ->
              Hazard.cohortLifeExpectancy 1960.0 65.0 hazard)
          close 1e-6 20.0 (life (Hazard.splice 90.0 hazard (Hazard.constant 0.05)) |> Contingency.annuity free)
      }

      onEach everyEngine "simulated payments have their expected values" (fun engine rng ->
          let hazard = Hazard.gompertz 1e-4 0.08
          let model =
              model {
                  maxAge 90.0
                  death<unit> "death" { rate hazard }
              }
          let life = Contingency.life 75.0 (hazard + Hazard.exactly 90.0)
          let count = size (if engine = Engine.Reference then 1500 else 20_000)
          let run = Population.init count (fun _ -> 75.0, ()) |> runOn engine rng 16.0 model

          for payment, truth in
              [ Payment.every 4 (fun _ -> 0.25), Contingency.annuityDue 4 interest life
                Payment.everyInArrears 1 one, Contingency.annuityInArrears 1 interest life
                Payment.onDeath (fun _ -> 10.0), 10.0 * Contingency.insurance interest life ] do
              (Valuation.byLife 0.0 interest [ payment ] run.Population).Lives
              |> Seq.map _.PresentValue
              |> meanIs (26.0 / sqrt (float count)) truth) ]

[<Tests>]
let tests = testList "Contingencies" expected
