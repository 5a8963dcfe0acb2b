/// Maxima at an end of a range, against closed forms and R's msm.
module Tests.FitsAtBounds

open Expecto
open PopSim
open PopSim.FSharp

/// The log-likelihood of a constant rate.
let poisson (events: float) exposure rate = (if events = 0.0 then 0.0 else events * log rate) - exposure * rate

/// Two standard normal readings, of x at the given value and of y at 3, with a correlation of 0.8.
let correlated centre (p: ParameterValues) =
    let x, y = p["x"] - centre, p["y"] - 3.0
    -(x * x - 1.6 * x * y + y * y) / 0.72

let private kinds (fit: FitResult) = [ for own in fit.Estimates() -> own.Kind ]

[<Tests>]
let tests =
    testList
        "Fits at bounds"
        [ test "a rate with no events is 0, and has no standard error" {
              let fit =
                  Likelihood.maximize [ Parameter.positive "a" 1.0; Parameter.positive "b" 1.0 ] (fun p ->
                      poisson 0.0 50.0 p["a"] + poisson 25.0 50.0 p["b"])

              let a, b = fit.Estimates().[0], fit.Estimates().[1]
              equal [ "a" ] (List.ofSeq fit.AtBounds)
              equal 0.0 a.Value
              Expect.all [ a.StandardError; a.Lower; a.Upper; fit.Covariance[0, 1] ] System.Double.IsNaN "No meaning"
              close 1e-5 0.5 b.Value
              close 1e-3 0.1 b.StandardError
              close 1e-7 (4.0 - 2.0 * poisson 25.0 50.0 0.5) fit.Aic
              refuses<FitException, _> [ "'a'"; "bound" ] (fun () -> fit.Draw(Rng 1))
          }

          test "the only parameter can lie at either end of its range" {
              for low, high, expected in [ 0.0, 0.2, 0.2; 0.7, 3.0, 0.7 ] do
                  let parameter = Parameter.between "a" low high ((low + high) / 2.0)
                  let fit = Likelihood.maximize [ parameter ] (fun p -> poisson 25.0 50.0 p["a"])
                  equal expected (fit.Estimates().[0].Value)
                  close 1e-7 (poisson 25.0 50.0 expected) fit.LogLikelihood
          }

          test "coefficients run to infinity alone or together" {
              let fitTo first second =
                  Likelihood.maximize [ for name in [ "a"; "b"; "c" ] -> Parameter.free name 0.0 ] (fun p ->
                      poisson first 50.0 (exp p["a"])
                      + poisson second 50.0 (exp (p["a"] + p["b"]))
                      + poisson 16.0 50.0 (exp p["c"]))

              let regular, lower, upper = EstimateKind.Regular, EstimateKind.AtLowerBound, EstimateKind.AtUpperBound

              for fit, expected in
                  [ fitTo 25.0 0.0, [ regular; lower; regular ]; fitTo 0.0 25.0, [ lower; upper; regular ] ] do
                  equal expected (kinds fit)
                  equal -infinity (fit.Estimates() |> Seq.map _.Value |> Seq.min)
                  close 1e-7 (poisson 25.0 50.0 0.5 + poisson 16.0 50.0 0.32) fit.LogLikelihood
                  close 1e-3 0.25 (fit.Estimates().[2].StandardError)
          }

          seeded "sparse counts give the saturated log-likelihood, whichever cells are empty" (fun rng ->
              let drawn = List.init (size 15) (fun _ -> Array.init 6 (fun _ -> float (rng.Poisson 1.2)))

              // In the first, c3 drifts far out while c0 runs to its bound.
              for events in [| 0.0; 1.0; 0.0; 0.0; 4.0; 3.0 |] :: drawn do
                  let rateOf (p: ParameterValues) cell =
                      exp (p[$"c{cell}"] + (if cell % 2 = 1 then p[$"c{cell - 1}"] else 0.0))

                  let total rate = List.sum [ for cell in 0..5 -> poisson events[cell] 50.0 (rate cell) ]
                  let fit = Likelihood.maximize [ for cell in 0..5 -> Parameter.free $"c{cell}" 0.0 ] (rateOf >> total)
                  close 1e-5 (total (fun cell -> events[cell] / 50.0) - 1.0) (fit.LogLikelihood - 1.0)

                  for cell in 0..5 do
                      let isRegular = events[cell] > 0.0 && events[cell - cell % 2] > 0.0
                      equal isRegular (fit.Estimates().[cell].Kind = EstimateKind.Regular))

          test "several rates can be 0 at once" {
              let events = [ 0.0; 4.0; 0.0; 9.0; 0.0 ]

              let fit =
                  Likelihood.maximize [ for i in 0..4 -> Parameter.positive $"r{i}" 1.0 ] (fun p ->
                      List.sum [ for i in 0..4 -> poisson events[i] 10.0 p[$"r{i}"] ])

              equal [ "r0"; "r2"; "r4" ] (List.ofSeq fit.AtBounds)
              close 1e-3 0.3 (fit.Estimates().[3].StandardError)
          }

          test "a maximum is found at any distance from a bound, even from a start on the plateau" {
              for start in [ 1.0; 1e-12 ] do
                  for centre in [ -3.0; -0.3; -0.01; 0.0; 0.005; 0.02; 0.05; 0.1; 0.2; 0.4; 0.7; 2.0 ] do
                      let fit =
                          Likelihood.maximize
                              [ Parameter.positive "x" start; Parameter.free "y" 0.0 ]
                              (correlated centre)

                      let y, case = fit.Estimates().[1], $"From {start} to {centre}: {fit}"
                      Expect.isLessThan (abs (fit.LogLikelihood + (min centre 0.0) ** 2.0 / 2.0)) 1e-4 case
                      Expect.isLessThan (abs (y.Value - 3.0 + 0.8 * min centre 0.0)) 0.01 case

                      if abs centre > 0.015 then
                          Expect.isLessThan (abs (y.StandardError - (if centre < 0.0 then 0.6 else 1.0))) 0.02 case
          } ]
