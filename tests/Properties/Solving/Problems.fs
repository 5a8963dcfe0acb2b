/// Published problems, whose answers solve their equations to more digits than the solver is asked for.
module Tests.Problems

open System
open Expecto
open PopSim
open PopSim.FSharp

type Health =
    | Healthy
    | Sick
    | Sicker

let move name (from: Health) (hazard: Hazard) (target: Health) : ModelPart<Health> =
    swap name {
        rateBy (fun state -> if state = from then hazard else Hazard.zero)
        becomes (fun _ _ -> target)
    }

let force (delta: float) = Discount.flat (exp delta - 1.0)

/// Dickson, Hardy and Waters' model of disability income.
let disability =
    let onset = Hazard.constant 4e-4 + Hazard.gompertz 3.4674e-6 0.138155

    model {
        move "onset" Healthy onset Sick
        move "recovery" Sick (0.1 * onset) Healthy
        death "death" { rate (Hazard.constant 5e-4 + Hazard.gompertz 7.5858e-5 0.087498) }
    }

let income =
    [ Payment.inState (fun state -> if state = Sick then 100_000.0 else -5500.0)
      Payment.onDeath (fun _ -> 500_000.0) ]
    |> List.map (Payment.until 20.0)

let lone (age: float) (traits: 'T) horizon model =
    Population.init 1 (fun _ -> age, traits) |> Simulation.until horizon model

let near (gap: float) (expected: float) (actual: float) =
    Expect.isLessThanOrEqual (abs (actual - expected)) gap $"Expected {expected} within {gap}, got {actual}"

let sickSickerRates () =
    let rows =
        IO.File.ReadAllLines(outsideFile "data/studies/us-mortality-2015.csv")
        |> Array.map _.Replace("\"", "").Split(',')
    let column name = Array.IndexOf(rows[0], name)
    [ for row in rows[1..] -> float (row[column "Age"].TrimEnd '+'), float row[column "Total"] ]

let sickSicker (progression: float) =
    let mortality = Hazard.step (sickSickerRates ())

    model {
        move "onset" Healthy (Hazard.constant 0.15) Sick
        move "recovery" Sick (Hazard.constant 0.5) Healthy
        move "progression" Sick (progression * Hazard.overDuration (Hazard.weibull 1.1 (0.08 ** (-1.0 / 1.1)))) Sicker
        death "death" {
            rateBy (fun state ->
                (match state with
                 | Healthy -> 1.0
                 | Sick -> 3.0
                 | Sicker -> 10.0)
                * mortality)
        }
    }

let byState healthy sick sicker =
    Payment.inState (function
        | Healthy -> healthy
        | Sick -> sick
        | Sicker -> sicker)

[<Tests>]
let tests =
    testList
        "Solved problems"
        [ test "disability income has the book's chances" {
              let expected = lone 60.0 Healthy 10.0 disability |> Expected.solve
              near 6e-8 0.5868735 (expected |> Expected.count 10.0 ((=) Healthy))
              near 6e-8 0.2028445 (expected |> Expected.count 10.0 ((=) Sick))
              Expect.isLessThan expected.Error 1e-7 "The error is reported"
          }

          test "disability income has its reserves to the cent" {
              let expected = lone 40.0 Healthy 20.0 disability |> Expected.solve
              near 0.005 3634.03 (expected |> Expected.value (force 0.04) income)
              near 0.005 3634.03 (expected |> Expected.reserve 0.0 Healthy (force 0.04) income)
              near 0.005 17_964.04 (expected |> Expected.reserve 10.0 Healthy (force 0.04) income)
              near 0.005 828_361.69 (expected |> Expected.reserve 10.0 Sick (force 0.04) income)
              near 0.005 3634.03 (expected |> Expected.cashFlows (force 0.04) income).PresentValue
          }

          // Each class of the pyramid is spread evenly over its year, with its share of a million.
          test "the benchmark's human model has its expectations" {
              let table name = numbersIn (outsideFile $"data/england-wales/{name}-2014.csv")
              let step name column = Hazard.step [ for row in table name -> row[0], row[column] ]
              let fertility, women, men = step "fertility" 1, step "mortality" 1, step "mortality" 2

              let human =
                  model {
                      maxAge 120.0
                      death "death" { rateBy (fun male -> if male then men else women) }

                      birth "birth" {
                          rateBy (fun male -> if male then Hazard.zero else fertility)
                          child (fun rng _ -> rng.Bernoulli 0.512)
                      }
                  }

              let classes =
                  IO.File.ReadAllLines(outsideFile "data/england-wales/pyramid-2014.csv")[1..]
                  |> Array.map _.Split(',')
              let each = 1e6 / 20.0 / (classes |> Array.sumBy (fun row -> float row[2]))
              let rows = classes |> Array.filter (fun row -> float row[2] > 0.0)

              let start =
                  Population.init (20 * rows.Length) (fun i ->
                      float (rows[i / 20][0]) + (float (i % 20) + 0.5) / 20.0, Boolean.Parse(rows[i / 20][1]))
                  |> Population.withWeights (fun life -> each * float (rows[life.Id / 20][2]))

              let expected = start |> Simulation.until 50.0 human |> Expected.solveWithin 1e-6
              near 3.0 931_198.0 (expected.Alive 50.0)
              near 3.0 532_971.0 (expected.Occurrences "birth")
          }

          test "Sick-Sicker has its costs and QALYs to five digits" {
              let expected = lone 25.0 Healthy 75.0 (sickSicker 1.0) |> Expected.solve
              let value payments = expected |> Expected.value (force 0.03) payments
              let events = [ Payment.on "onset" (fun _ -> 1000.0); Payment.onDeath (fun _ -> 2000.0) ]
              let loss = Payment.on "onset" (fun _ -> -0.01)
              near 1.0 107_069.0 (value (byState 2000.0 4000.0 15_000.0 :: events))
              near 1e-4 19.8792 (value [ byState 1.0 0.75 0.5; loss ])
              near 1.0 197_863.0 (value (byState 2000.0 16_000.0 27_000.0 :: events))

              let both =
                  expected
                  |> Expected.valuesByName
                      (force 0.03)
                      [ "cost", byState 2000.0 4000.0 15_000.0 :: events; "effect", [ byState 1.0 0.75 0.5; loss ] ]

              near 1.0 107_069.0 both["cost"]
              near 1e-4 19.8792 both["effect"]
              near 1e-4 20.6023 (value [ byState 1.0 0.95 0.5; loss ])
          } ]
