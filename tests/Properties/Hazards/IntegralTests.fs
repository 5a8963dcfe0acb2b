/// Integrals with poles, peaks and short windows, against closed forms.
module Tests.IntegralTests

open System
open Expecto
open MathNet.Numerics
open PopSim
open PopSim.Core.Demography
open PopSim.Core.Hazards
open PopSim.FSharp

/// A hazard that counts how often its formula is read.
type private Counted(inner: Hazard) =
    inherit Curve(inner.Clocks, ReadOnlySpan.Empty)
    member val Reads = 0 with get, set

    override this.At(_, origins, time) =
        this.Reads <- this.Reads + 1
        inner.At(&origins, time)

    override _.Ceiling(_, origins, from, until) = inner.Ceiling(&origins, from, until)
    override _.Describe _ = "counted"

let private decay = Hazard.gompertz 1.0 -0.5

/// The integral on [0, 3] of weibull shape 2 times the decay.
let private decayed shape = shape * SpecialFunctions.GammaLowerIncomplete(shape, 1.5)

let private hazards =
    [ test "a product with a pole has its integral, at any date and however it is shifted" {
          // From mpmath.
          close
              1e-9
              0.00198908840212385
              (Hazard.weibull 0.45 1e6 * Hazard.gompertz 1.0 -0.01 |> Hazard.integral 0.0 1.0)

          for shape in [ 0.05; 0.2; 0.9; 1.5 ] do
              let product = Hazard.weibull shape 2.0 * decay

              for birth in [ 0.0; 1955.3; -36_500.1 ] do
                  close 1e-8 (decayed shape) (product |> Hazard.integralAlong birth birth (birth + 3.0))
                  close
                      1e-8
                      (decayed shape)
                      (Hazard.shift 0.7 product |> Hazard.integralAlong birth birth (birth + 3.7))
      }

      test "two poles together are integrable or infinite, as their powers say" {
          let square shape = Hazard.weibull shape 1.0 * Hazard.weibull shape 1.0
          close 1e-8 (0.6 * 0.6 / 0.2) (square 0.6 |> Hazard.integralAlong 2020.1 2020.1 2021.1)
          equal infinity (square 0.5 |> Hazard.integral 0.0 1.0)
          equal infinity (square 0.3 |> Hazard.integral 0.0 1.0)
          let mixed = (Hazard.weibull 0.2 2.0 + Hazard.weibull 0.3 2.0) * decay
          close 1e-8 (decayed 0.2 + decayed 0.3) (mixed |> Hazard.integral 0.0 3.0)
      }

      test "a pole is followed through a zero factor, a function or a peak beside it" {
          let hidden = Hazard.weibull 0.2 1.0 * Hazard.weibull 1.1 1.0
          close 1e-8 (0.22 / 0.3) (hidden |> Hazard.integralAlong 2020.1 2020.1 2021.1)
          let byFunction = Hazard.weibull 0.2 2.0 * Hazard.ofFunction 1.0 (fun age -> exp (-0.5 * age))
          close 1e-8 (decayed 0.2) (byFunction |> Hazard.integralAlong 1955.3 1955.3 1958.3)
          let peaked = Hazard.weibull 0.5 1.0 * Hazard.gompertzMakeham 1.0 -1.0 1.0
          close 1e-9 (1000.0 + sqrt Math.PI / 2.0) (peaked |> Hazard.integral 0.0 1e6)
          equal infinity (Hazard.gompertz 1.0 1.0 * Hazard.weibull 2.0 1.0 |> Hazard.integral 800.0 900.0)
      }

      test "a peak is found in a range a million times as long" {
          close 1e-9 1.0 (decay * decay |> Hazard.integral 0.0 1e7)
          let peak = Hazard.weibullDensity 3.0 2.0 * Hazard.weibull 4.0 2.0
          close 1e-9 2.0 (peak |> Hazard.integral 0.0 1e7)
      }

      test "a trend shifted to today gives the same risk at any date" {
          for today in [ 0.0; 2025.0 ] do
              let improvement = Hazard.gompertz 1.0 -0.015 |> Hazard.overTime |> Hazard.shift today
              let projected = Hazard.gompertz 3e-5 0.095 * improvement
              let risk = projected |> Hazard.integralAlong (today - 65.0) today (today + 30.0)
              close 1e-9 (3e-5 * exp (0.095 * 65.0) * (exp (0.08 * 30.0) - 1.0) / 0.08) risk
      }

      test "a jump in a function is placed, wherever it falls among the nodes" {
          for edge in [ 1e-4; 0.1; 0.1999; 0.2001; 0.5; 0.9999 ] do
              let jump = Hazard.ofFunction 1.0 (fun age -> if age < edge then 0.25 else 1.0)
              close 1e-9 (1.0 - 0.75 * edge) (jump |> Hazard.integral 0.0 1.0)
      }

      test "a function that no quadrature can follow is refused" {
          let noise = Hazard.ofFunction 1.0 (fun age -> 0.5 + 0.5 * sin (1e9 * age))
          refuses<ModelFault, _> [ "does not settle"; "steps" ] (fun () -> Hazard.integral 0.0 0.1 noise)
      }

      test "the readings of a product do not grow with the unit of time" {
          let readings (year: float) =
              let ageing = Counted(Hazard.gompertz (1e-4 / year) (0.09 / year))
              let improvement = Hazard.gompertz 1.0 (-0.01 / year) |> Hazard.overTime
              let lives = Population.init 100 (fun i -> 0.5 * float i * year, ())
              let run =
                  lives
                  |> runOn
                      Engine.Lifelines
                      (Rng 1)
                      (100.0 * year)
                      (model { death "d" { rate (Hazard(ageing, 1.0, Parameters(), 0.0) * improvement) } })
              ageing.Reads <- 0
              let expected = (Experience.ActualAgainstExpected run).[0].Expected

              let exact =
                  livesOf run
                  |> Array.sumBy (fun life ->
                      1e-4 * exp (-0.09 * life.Birth / year) * (exp (0.08 * min 100.0 (life.End / year)) - 1.0) / 0.08)

              close 1e-9 exact expected
              ageing.Reads

          for year in [ 1e-6; 1.0; 365.0; 3e7 ] do
              Expect.isLessThan (readings year) (100 * 100) "A few panels for each life"
      }

      seeded "inversion integrates a rate that jumps just inside a panel" (fun rng ->
          let count = Species "arrivals"
          let late =
              counts {
                  transition "in" {
                      change count 1
                      rateAt (fun _ time -> if time >= 0.99999 then 3e5 else 0.0)
                  }
              }

          Array.init (size 300) (fun _ ->
              (Counts.init [ count, 0.0 ]
               |> Counts.until 1.0 late
               |> Counts.method (CountMethod.Inversion 1e-8)
               |> Counts.seed (rng.Next())
               |> Counts.run)
                  .Final[count])
          |> meanIs 0.8 3.0) ]

let private lifeTables =
    [ test "life expectancy is right under a pole and a long tail" {
          for shape in [ 0.05; 0.1; 0.2; 0.45 ] do
              let mean = 10.0 * SpecialFunctions.Gamma(1.0 + 1.0 / shape)
              close 1e-8 mean (Hazard.weibull shape 10.0 |> Hazard.lifeExpectancy 0.0)
              close 1e-8 mean (Hazard.weibull shape 10.0 |> Hazard.cohortLifeExpectancy 1955.3 0.0)

          let asProduct = Hazard.weibull 0.5 1.0 * Hazard.weibull 0.7 1.0 // 1.75 times weibull 0.2 1
          close 1e-7 (120.0 / 1.75 ** 5.0) (Hazard.lifeExpectancy 0.0 asProduct)
      }

      test "a duration starts at the age asked for" {
          let stay = Hazard.weibull 2.0 10.0 |> Hazard.overDuration
          let mean = 5.0 * sqrt Math.PI
          close 1e-9 mean (Hazard.lifeExpectancy 65.0 stay)
          close 1e-9 mean (Hazard.cohortLifeExpectancy 1955.0 65.0 stay)
          let rows = LifeTable.ofHazard [ 65.0; 75.0 ] stay
          close 1e-9 mean rows[0].LifeExpectancy
          close 1e-9 (exp -1.0) rows[1].Survivors
          close 1e-9 (mean * SpecialFunctions.Erfc 1.0 * Math.E) rows[1].LifeExpectancy
      }

      test "an age is not taken for a date" {
          let byDate = Hazard.step [ 0.0, 0.1; 2000.0, 0.5 ] |> Hazard.overTime
          refuses<ArgumentException, _> [ "calendar time"; "cohortLifeExpectancy" ] (fun () ->
              Hazard.lifeExpectancy 65.0 byDate)
          close 1e-9 2.0 (Hazard.cohortLifeExpectancy 1955.0 65.0 byDate)
      } ]

let private paidWhile (test: Individual<unit> -> bool) (lives: Life<unit> list) =
    let payment = Payment.whileAlive (fun i -> if test i then 1.0 else 0.0)
    (Population.ofLivesAt 2030.0 lives |> Valuation.at 2020.0 (Discount.flat 0.0) [ payment ]).PresentValue

let private windows =
    let inside from length x = from <= x && x < from + length
    let life entry = Life(entry - 60.0, (), Entry = entry, End = entry + 5.0, Cause = "death")

    [ test "a payment in a short window of duration, age or date is all counted" {
          for length in [ 0.5; 0.25; 1.0 / 12.0; 1.0 / 52.0; 1.0 / 365.0 ] do
              for from in [ 0.01; 0.2; 0.25; 0.4; 1.7 ] do
                  for entry in [ 2020.0; 2020.37 ] do
                      let paid test = paidWhile test [ life entry ]
                      close 1e-4 length (paid (fun i -> inside from length i.Duration))
                      close 1e-4 length (paid (fun i -> inside (61.0 + from) length i.Age))
                      close 1e-4 length (paid (fun i -> inside (2022.0 + from) length i.Time))
      }

      test "in a large population, a day is found for everyone and a month for a single life" {
          let lives = List.replicate 5000 (life 2020.0)
          close 1e-4 (5000.0 / 365.0) (lives |> paidWhile (fun i -> inside 0.3 (1.0 / 365.0) i.Duration))
          close 1e-4 (1.0 / 12.0) (lives |> paidWhile (fun i -> i.Id = 77 && inside 0.3 (1.0 / 12.0) i.Duration))
      } ]

[<Tests>]
let tests = testList "Integrals" (hazards @ lifeTables @ windows)
