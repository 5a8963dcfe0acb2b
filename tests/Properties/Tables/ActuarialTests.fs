module Tests.ActuarialTests

open System
open Expecto
open MathNet.Numerics
open MathNet.Numerics.LinearAlgebra
open PopSim
open PopSim.FSharp

let private grid rows columns (cell: int -> int -> float) =
    Matrix<float>.Build.Dense(rows, columns, Func<int, int, float> cell)
let private near tolerance (expected: float) (actual: float) =
    Expect.isLessThan (abs (expected - actual)) tolerance $"{actual} should be {expected}"

[<Tests>]
let tests =
    testList
        "Actuarial"
        [ test "life expectancy has its closed forms" {
              close 1e-9 50.0 (Hazard.lifeExpectancy 30.0 (Hazard.constant 0.02))
              close 1e-9 (80.0 * SpecialFunctions.Gamma 1.2) (Hazard.lifeExpectancy 0.0 (Hazard.weibull 5.0 80.0))
              close 1e-6 4.0 (Hazard.lifeExpectancy 0.0 (Hazard.weibull 0.5 2.0))
              close
                  1e-7
                  (exp 1e-3 * SpecialFunctions.ExponentialIntegral(1e-3, 1) / 0.1)
                  (Hazard.lifeExpectancy 0.0 (Hazard.gompertz 1e-4 0.1))
              near 5e-5 1.4268 (Hazard.lifeExpectancy 110.0 (Hazard.step [ 0.0, 0.01; 110.0, 0.70087 ]))
              equal infinity (Hazard.lifeExpectancy 0.0 (Hazard.step [ 0.0, 0.1; 5.0, 0.0 ]))
              let table = Hazard.table [ 0.0 ] [ 2000.0; 2010.0 ] (array2D [ [ 0.0; 0.5 ] ])
              close 1e-9 7.0 (table |> Hazard.cohortLifeExpectancy 1990.0 15.0)
              refuses<ArgumentException, _> [ "cohort" ] (fun () -> Hazard.lifeExpectancy 0.0 table)
          }

          test "a life table's columns follow from its hazard" {
              let rows = Hazard.step [ 0.0, 0.1; 5.0, 0.5 ] |> LifeTable.ofHazard [ 0.0; 5.0 ]
              let p = exp -0.5
              let columns (row: LifeTableRow) =
                  [ row.Rate; row.Probability; row.Survivors; row.Deaths; row.PersonYears; row.LifeExpectancy ]
              List.iter2
                  (close 1e-9)
                  [ 0.1; 1.0 - p; 1.0; 1.0 - p; 10.0 * (1.0 - p); 10.0 * (1.0 - p) + 2.0 * p ]
                  (columns rows[0])
              List.iter2 (close 1e-9) [ 0.5; 1.0; p; p; 2.0 * p; 2.0 ] (columns rows[1])
          }

          seeded "US women of 2019 live 81.4744 years, computed and simulated" (fun rng ->
              let mortality =
                  RateTable.read (outsideFile "data/as-published/hmd_usa_fltper_1x1.txt")
                  |> RateTable.forYear 2019
                  |> RateTable.hazard "mx"
              near 5e-5 81.4744 (Hazard.lifeExpectancy 0.0 mortality)
              let run =
                  newborns (size 1_000_000)
                  |> runOn Engine.Lifelines rng 200.0 (model { death "d" { rate mortality } })
              livesOf run |> Array.map _.End |> meanIs 0.09 81.4744
              // The same tolerance, since both estimate one mean from these lives.
              near
                  0.09
                  81.4744
                  (run.Population |> Lexis.byCohort ([ 0.0 .. 105.0 ] @ [ infinity ]) [ 0.0; 1.0 ] |> LifeTable.ofLexis)
                      .Head.LifeExpectancy)

          test "Lee–Carter matches the reference fit and forecast" {
              let table =
                  RateTable.read (outsideFile "data/england-wales/hmd-1950-2016.csv") |> RateTable.forAges 65.0 100.0
              let exposure = table |> RateTable.matrix "exposure_male"
              let fitted =
                  LeeCarter.fit
                      table.Ages
                      table.Years
                      ((RateTable.matrix "rate_male" table).PointwiseMultiply exposure)
                      exposure

              for age, row in Array.indexed (numbersIn (outsideFile "reference/lee-carter-age.csv")) do
                  near 1e-6 row[1] fitted.Alpha[age]
                  near 1e-6 row[2] fitted.Beta[age]

              Seq.iter2
                  (fun (row: float[]) kappa -> near 1e-6 row[1] kappa)
                  (numbersIn (outsideFile "reference/lee-carter-period.csv"))
                  fitted.Kappa
              near 0.005 11_584.57 fitted.Deviance
              near 1e-8 -0.40412295 fitted.Drift
              near 5e-6 0.88119 fitted.Volatility
              let forecast = fitted |> LeeCarter.forecast (LeeCarter.centralIndex 30 fitted)

              for row in numbersIn (outsideFile "data/england-wales/male-forecast-2017-2046.csv") do
                  close 1e-6 row[2] (forecast.At(row[1], 2017.0 + row[0]))
          }

          seeded "Lee–Carter recovers groups that share an index, which then walks at random" (fun rng ->
              let kappa, betas = [| 3.0; 2.0; -0.5; -1.5; -3.0 |], [ [| 0.5; 0.4; 0.3 |]; [| 0.2; 0.3; 0.3 |] ]
              let exposure = grid 3 5 (fun age year -> if age = 1 && year = 2 then 0.0 else 1000.0)
              let deaths (beta: float[]) =
                  grid 3 5 (fun age year -> exposure[age, year] * exp (-4.0 + float age + beta[age] * kappa[year]))
              let fits =
                  LeeCarter.fitGroups
                      [ 60.0; 70.0; 80.0 ]
                      [ 2000.0..5.0..2020.0 ]
                      [ for beta in betas -> deaths beta, exposure ]

              for beta, fitted in List.zip betas fits do
                  Seq.iter2
                      (near 1e-8)
                      (Seq.concat [ [| -4.0; -3.0; -2.0 |]; beta; kappa ])
                      (Seq.concat [ fitted.Alpha; fitted.Beta; fitted.Kappa ])
                  close
                      1e-7
                      (exp (-3.0 + beta[1] * 7.0))
                      ((fitted |> LeeCarter.forecast [ 0.0; 7.0 ]).At(75.0, 2030.0))

              let ends = Array.init (size 50_000) (fun _ -> Array.last (fits[0] |> LeeCarter.randomIndex rng 4))
              ends |> follows 0.013 (fun x -> Distributions.Normal.CDF(-3.0 - 4.0 * 1.5, 2.0 * sqrt 0.5, x))
              refuses<ArgumentException, _> [ "age 60"; "no death" ] (fun () ->
                  LeeCarter.fit [ 60.0; 70.0; 80.0 ] [ 1.0 .. 5.0 ] (0.0 * exposure) exposure))

          test "payments on known lives are their integrals" {
              let lives =
                  [ Life(-64.5, 100.0, Entry = 0.0, End = 2.25, Cause = "death"); Life(-70.0, 10.0, Entry = 0.5) ]
              let value payment =
                  Population.ofLivesAt 3.0 lives
                  |> Valuation.at 0.0 (Discount.flat 0.05) [ Payment.until 3.0 payment ]
              let annuity from until = (1.05 ** -from - 1.05 ** -until) / log 1.05
              let pension = value (Payment.whileAlive (fun i -> if i.Age >= 65.0 then i.Traits else 0.0))
              close 1e-8 (100.0 * annuity 0.5 2.25 + 10.0 * annuity 0.5 3.0) pension.PresentValue
              List.iter2 (close 1e-12) [ 55.0; 110.0; 35.0 ] [ for year in pension.Years -> year.Amount ]
              close 1e-12 (100.0 + 110.0 / 1.05 + 110.0 / 1.05 ** 2.0) (value (Payment.yearly _.Traits)).PresentValue
              close 1e-12 (66.75 * 1.05 ** -2.25) (value (Payment.on "death" _.Age)).PresentValue
              refuses<ArgumentException, _> [ "'deaht'"; "'death'" ] (fun () -> value (Payment.on "deaht" _.Age))
              for wait in [ 0.2; 0.25; 0.8; 1.6 ] do
                  let deferred = value (Payment.whileAlive (fun i -> if i.Duration >= wait then 1.0 else 0.0))
                  close 1e-6 (annuity wait 2.25 + annuity (0.5 + wait) 3.0) deferred.PresentValue

              let curve = Discount.ofSpotRates [ 1.0, 0.01; 3.0, 0.03 ]
              List.iter2
                  (close 1e-12)
                  [ 1.01 ** -0.5; 1.03 ** -3.0; 1.03 ** -6.0 * 1.01 ]
                  [ for term in [ 0.5; 3.0; 5.0 ] -> curve.At term ]
          }

          onEach everyEngine "a simulated annuity and life insurance agree with their integrals" (fun engine rng ->
              let force = log 1.03
              let hazard t = 5e-5 * exp (0.09 * (65.0 + t))
              let discounted t = exp (-force * t - (hazard t - hazard 0.0) / 0.09)
              let cohort = Population.init 1000 (fun _ -> 65.0, ())

              let annuities, insurances =
                  replicates
                      100
                      engine
                      rng
                      55.0
                      (model { death "death" { rate (Hazard.gompertz 5e-5 0.09) } })
                      cohort
                      (fun run ->
                          let value payment =
                              (run.Population |> Valuation.at 0.0 (Discount.flat 0.03) [ payment ]).PresentValue
                              / 1000.0
                          value (Payment.inState (fun _ -> 1.0)), value (Payment.on "death" (fun _ -> 1.0)))
                  |> Array.unzip

              annuities |> meanIs 0.13 (Integrate.GaussLegendre(discounted, 0.0, 55.0))
              insurances |> meanIs 0.004 (Integrate.GaussLegendre((fun t -> hazard t * discounted t), 0.0, 55.0))) ]
