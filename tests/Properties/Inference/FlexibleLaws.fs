/// The generalised gamma law and Royston–Parmar splines, against closed forms, R's flexsurv and the parameters that made the data.
module Tests.FlexibleLaws

open System
open Expecto
open MathNet.Numerics
open PopSim
open PopSim.Core.Hazards
open PopSim.FSharp
open Tests.HazardTests

let private dying (hazard: Hazard) = model { death<unit> "death" { rate hazard } }
let private knots = [ -2.0; -0.5; 0.7; 1.8 ]

let private agree tolerance (expected: Hazard) (actual: Hazard) =
    for age in [ 1e-6; 0.05; 0.9; 1.4; 3.0; 40.0; 1e4 ] do
        close tolerance (expected.At age) (actual.At age)
        close tolerance (expected.Integral(0.0, age)) (actual.Integral(0.0, age))

let private isBounded (rng: Rng) (hazard: Hazard) =
    let origins = Origins.OfLife(0.0, 0.0)

    for _ in 1..100 do
        let from = if rng.NextDouble() < 0.2 then 0.0 else exp (rng.Uniform(-5.0, 3.0))
        let until = from + exp (rng.Uniform(-5.0, 3.0))
        let value = hazard.At(rng.Uniform(from, until))
        Expect.isGreaterThanOrEqual (Envelope.Supremum(&hazard, &origins, from, until)) value $"The bound of {hazard}"

/// Each estimate is normal, so it fails with probability about alpha. A bias of 6 standard errors would be seen.
let private recovers rng (truth: (Parameter * float) list) (hazardOf: ParameterValues -> Hazard) =
    let values = Parameter.values [ for parameter, value in truth -> parameter.Name, value ]
    let lives = (newborns (size 2000) |> runOn Engine.Automatic rng 6.0 (dying (hazardOf values))).Population
    let fit = lives |> Likelihood.fit (List.map fst truth) (hazardOf >> dying)

    for own in fit.Estimates(1.0 - alpha) do
        Expect.isTrue (own.Lower < values[own.Name] && values[own.Name] < own.Upper) $"{own}"

[<Tests>]
let tests =
    testList
        "Flexible laws"
        [ test "the generalised gamma holds the Weibull, gamma and log-normal laws" {
              for sigma in [ 0.09; 0.5; 1.0; 2.0 ] do
                  agree 1e-9 (Hazard.weibull (1.0 / sigma) (exp 0.3)) (Hazard.generalizedGamma 0.3 sigma 1.0)
                  let shape = 1.0 / (sigma * sigma)
                  agree 1e-9 (Hazard.gamma shape (shape / exp 0.3)) (Hazard.generalizedGamma 0.3 sigma sigma)

              for q in [ 0.0; 1e-13; -1e-13 ] do
                  agree 1e-9 (Hazard.logNormal 0.3 0.8) (Hazard.generalizedGamma 0.3 0.8 q)

              close 1e-12 (exp -0.3) (Hazard.generalizedGamma 0.3 1.0 1.0 |> Hazard.at 0.0)
          }

          test "its survival is an incomplete gamma function, for either sign of q" {
              for q in [ -4.0; -0.7; -0.101; -0.099; -0.02; 0.02; 0.099; 0.101; 0.7; 4.0 ] do
                  for w in [ -2.1; -1.9; -0.3; 0.0; 0.4; 1.9; 2.1 ] |> List.filter (fun w -> abs (q * w) < 3.0) do
                      let k = 1.0 / (q * q)
                      let below = SpecialFunctions.GammaLowerRegularized(k, k * exp (q * w))
                      let integral = Hazard.generalizedGamma 0.3 0.8 q |> Hazard.integral 0.0 (exp (0.3 + 0.8 * w))
                      close 1e-9 (if q > 0.0 then 1.0 - below else below) (exp -integral)
          }

          test "a spline follows flexsurv's basis, and with two knots is Weibull" {
              let coefficients = [ -1.0; 1.5; 0.2; -0.25 ]

              for age in [ 0.01; 0.3; 1.0; 3.0; 50.0 ] do
                  let integral = Hazard.roystonParmar knots coefficients |> Hazard.integral 0.0 age
                  close 1e-11 (exp (splineAt knots coefficients age)) integral

              for shape in [ 0.6; 1.0; 2.5 ] do
                  let spline = Hazard.roystonParmar [ -1.0; 1.0 ] [ -shape * log 2.0; shape ]
                  agree 1e-12 (Hazard.weibull shape 2.0) spline
                  Expect.isFalse (Double.IsNaN(spline.At 0.0)) "At birth"
          }

          seeded "a spline is refused just when its integral falls somewhere, and bounds hold" (fun rng ->
              for _ in 1..200 do
                  let coefficients = [ -1.0; rng.Uniform(0.2, 3.0); rng.Uniform(-1.0, 1.0); rng.Uniform(-1.0, 1.0) ]
                  let logs = [ for x in -2.1 .. 0.01..1.9 -> splineAt knots coefficients (exp x) ]
                  let least = logs |> List.pairwise |> List.map (fun (early, late) -> late - early) |> List.min

                  if least < 0.0 then
                      refuses<ArgumentException, _> [ "negative" ] (fun () -> Hazard.roystonParmar knots coefficients)
                  elif least > 1e-5 then
                      isBounded rng (Hazard.roystonParmar knots coefficients)

                  isBounded rng (Hazard.generalizedGamma 0.3 (rng.Uniform(0.2, 3.0)) (rng.Uniform(-2.0, 3.0))))

          test "their integrals are flexsurv's" {
              let laws =
                  [ Hazard.generalizedGamma 0.3 0.8 0.7
                    Hazard.generalizedGamma 0.3 0.8 -1.3
                    Hazard.roystonParmar knots [ -1.0; 1.5; 0.2; -0.25 ] ]

              for row in numbersIn (dataFile "fits/flexible-laws.csv") do
                  for law, expected in Seq.zip laws row[1..] do
                      Expect.floatClose
                          { absolute = 1e-15; relative = 1e-9 }
                          (law.Integral(0.0, row[0]))
                          expected
                          $"{law}"
          }

          test "their fits to lives with late entry and censoring are flexsurv's" {
              let lives =
                  Population.ofLivesAt
                      100.0
                      [ for row in numbersIn (dataFile "fits/lives.csv") ->
                            let cause = if row[2] = 0.0 then "lapse" else "death"
                            Life(60.0, (), Entry = row[0], End = row[1], Cause = cause, Departed = (cause = "lapse")) ]

              let unknowns = [ Parameter.free "a" 0.0; Parameter.positive "b" 1.0; Parameter.free "c" 0.0 ]

              let laws: (ParameterValues -> Hazard) list =
                  [ fun p -> Hazard.generalizedGamma p["a"] p["b"] p["c"]
                    fun p -> Hazard.roystonParmar [ -1.0; 1.0; 2.5 ] [ p["a"]; p["b"]; p["c"] ] ]

              for law, row in Seq.zip laws (numbersIn (dataFile "fits/flexible-fits.csv")) do
                  let fit =
                      lives |> Likelihood.fitWith (Causes.censoring "lapse" Causes.asRecorded) unknowns (law >> dying)
                  close 1e-8 row[0] fit.LogLikelihood

                  for own, expected in Seq.zip (fit.Estimates 0.95) row[1..] do
                      close 1e-3 expected own.Value
          }

          test "bad parameters are refused" {
              refuses<ArgumentException, _> [ "as many" ] (fun () -> Hazard.roystonParmar knots [ 0.0; 1.0 ])
              refuses<ArgumentException, _> [ "increase" ] (fun () -> Hazard.roystonParmar [ 1.0; 0.0 ] [ 0.0; 1.0 ])
              refuses<ArgumentException, _> [ "rise" ] (fun () -> Hazard.roystonParmar [ 0.0; 1.0 ] [ 0.0; 0.0 ])
              refuses<ArgumentException, _> [ "sigma" ] (fun () -> Hazard.generalizedGamma 0.0 0.0 1.0)
              refuses<ArgumentException, _> [ "The q" ] (fun () -> Hazard.generalizedGamma 0.0 1.0 nan)
          }

          test "a fingerprint sees the last parameter, and nothing else" {
              let print hazard =
                  PopSim.Core.Running.Fingerprints.Of(
                      newborns 1,
                      model { death<unit> "d" { rateBy (fun _ -> hazard) } }
                  )

              for make in
                  [ Hazard.generalizedGamma 0.0 1.0; fun last -> Hazard.roystonParmar knots [ 0.0; 2.0; 0.0; last ] ] do
                  equal (print (make 0.1)) (print (make 0.1))
                  Expect.notEqual (print (make 0.1)) (print (make 0.1000001)) "Fingerprints"
          }

          onEach everyEngine "made anew in a rateBy, they can read the duration" (fun engine rng ->
              let coefficients = [ -1.0; 1.5; 0.2; -0.25 ]

              for make, survival in
                  [ (fun () -> Hazard.roystonParmar knots coefficients),
                    (fun x -> exp -(exp (splineAt knots coefficients x)))
                    (fun () -> Hazard.generalizedGamma 0.0 0.5 1.0), (fun x -> exp (-x * x)) ] do
                  let stays = model { death<unit> "d" { rateBy (fun () -> make () |> Hazard.overDuration) } }
                  let run = newborns (size 4000) |> runOn engine rng 3.0 stays

                  [ for life in livesOf run -> min life.End 3.0 ]
                  |> follows 0.047 (fun x ->
                      if x >= 3.0 then 1.0
                      elif x <= 0.0 then 0.0
                      else 1.0 - survival x))

          seeded "a fit recovers a generalised gamma law, from a log-normal start" (fun rng ->
              let truth =
                  [ Parameter.free "mu" 0.0, 0.6; Parameter.positive "sigma" 1.0, 0.7; Parameter.free "q" 0.0, -0.6 ]

              recovers rng truth (fun p -> Hazard.generalizedGamma p["mu"] p["sigma"] p["q"]))

          seeded "a fit recovers a spline, stepping around coefficients that are refused" (fun rng ->
              let truth =
                  [ for i, (start, value) in List.indexed [ 0.0, -1.0; 1.0, 1.5; 0.0, 0.35; 0.0, -0.45 ] ->
                        Parameter.free $"g{i}" start, value ]

              recovers rng truth (fun p -> Hazard.roystonParmar knots [ for i in 0..3 -> p[$"g{i}"] ])) ]
