/// Profile likelihoods and likelihood-ratio tests, against exponential and normal closed forms.
module Tests.Profiles

open System
open Expecto
open MathNet.Numerics
open PopSim
open PopSim.FSharp
open Tests.FitsAtBounds

let private z = 1.959963984540054
let private positive name = Parameter.positive name 1.0
let private free name = Parameter.free name 0.0
let private intervalOf name fit = Likelihood.profileInterval 0.95 name fit

/// Ten readings with a mean of 2 and a mean squared deviation of 9.
let private normal mean (deviation: float) =
    -10.0 * log deviation - 5.0 * (9.0 + (mean - 2.0) ** 2.0) / deviation ** 2.0

/// Two groups, each with an exposure of 50.
let private groups first second rate other = poisson first 50.0 rate + poisson second 50.0 other

let private twoRates first second =
    Likelihood.maximize [ positive "a"; positive "ratio" ] (fun p -> groups first second p["a"] (p["a"] * p["ratio"]))

let private oneRate first second = Likelihood.maximize [ positive "a" ] (fun p -> groups first second p["a"] p["a"])

let private profiles =
    [ test "an exponential rate's interval ends where the deviance is 3.84" {
          for events in [ 1.0; 7.0; 4000.0 ] do
              let fit = Likelihood.maximize [ positive "a" ] (fun p -> poisson events 50.0 p["a"])
              let interval = intervalOf "a" fit
              Expect.isTrue (interval.Lower < events / 50.0 && events / 50.0 < interval.Upper) "One end on each side"

              for rate in [ interval.Lower; interval.Upper ] do
                  close 1e-5 (z * z / 2.0) (poisson events 50.0 (events / 50.0) - poisson events 50.0 rate)
      }

      test "a normal mean's profile takes out the deviation" {
          let fit = Likelihood.maximize [ free "m"; positive "s" ] (fun p -> normal p["m"] p["s"])
          let half = 3.0 * sqrt (exp (z * z / 10.0) - 1.0)
          close 1e-4 (2.0 - half) (intervalOf "m" fit).Lower
          close 1e-5 (2.0 + half) (intervalOf "m" fit).Upper
          let values = [ 40.0; -3.0; 2.5; 5.0 ]
          let points = fit |> Likelihood.profile "m" values
          equal values (List.map (fun (point: ProfilePoint) -> point.Value) points)

          for point in points do
              close 1e-5 (10.0 * log (1.0 + (point.Value - 2.0) ** 2.0 / 9.0)) point.Deviance

          withScratch (fun path ->
              Csv.write path points
              equal "value,log_likelihood,deviance" (IO.File.ReadAllLines path).[0])

          refuses<ArgumentException, _> [ "'s'"; "-1" ] (fun () -> fit |> Likelihood.profile "s" [ -1.0 ])
          refuses<Collections.Generic.KeyNotFoundException, _> [ "'m'" ] (fun () -> intervalOf "mean" fit)
      }

      test "at a bound the interval is one-sided" {
          let none = Likelihood.maximize [ positive "a" ] (fun p -> poisson 0.0 50.0 p["a"])
          equal 0.0 (intervalOf "a" none).Lower
          close 1e-5 (z * z / 100.0) (intervalOf "a" none).Upper
          close 1e-4 (0.12566134685507 ** 2.0 / 100.0) (none |> Likelihood.profileInterval 0.1 "a").Upper
          Expect.isLessThan (none |> Likelihood.profile "a" [ 0.0 ]).Head.Deviance 1e-6 "At the bound itself"

          // The profile of a ratio r, with 25 events against none, is -25 log (1 + r).
          let limit = exp (z * z / 50.0) - 1.0
          close 1e-5 limit (intervalOf "ratio" (twoRates 25.0 0.0)).Upper
          close 1e-5 (1.0 / limit) (intervalOf "ratio" (twoRates 0.0 25.0)).Lower
          equal infinity (intervalOf "ratio" (twoRates 0.0 25.0)).Upper
      }

      test "an interval reaches a bound that the data allow, and another parameter leaves its own" {
          let fitTo centre = Likelihood.maximize [ positive "x"; free "y" ] (correlated centre)

          for centre in [ 0.2; 1.5 ] do
              equal 0.0 (intervalOf "x" (fitTo centre)).Lower
              close 1e-5 (centre + z) (intervalOf "x" (fitTo centre)).Upper

          // Above, x is free again and y is standard normal. Below, x stays at 0.
          let y = intervalOf "y" (fitTo -0.5)
          close 1e-5 (3.0 + sqrt (z * z + 0.25)) y.Upper
          close 1e-5 (3.4 - 0.6 * z) y.Lower
      }

      test "a function that fails within the interval is reported" {
          let walled (p: ParameterValues) = if p["a"] > 1.5 then failwith "too high" else -p["a"] * p["a"] / 2.0
          let fit = Likelihood.maximize [ free "a" ] walled
          refuses<FitException, _> [ "profile"; "too high" ] (fun () -> intervalOf "a" fit)
      } ]

let private ratios =
    [ test "two exponential rates are compared by the chi-square law" {
          let expected = 2.0 * (10.0 * log (10.0 / 15.0) + 20.0 * log (20.0 / 15.0))
          let simpler = oneRate 10.0 20.0
          let apart = Likelihood.maximize [ positive "b"; positive "c" ] (fun p -> groups 10.0 20.0 p["b"] p["c"])

          for result in
              [ twoRates 10.0 20.0 |> Likelihood.ratioTest [ ("ratio", 1.0) ] simpler
                apart |> Likelihood.ratioTest [ "b", simpler.Values["a"]; "c", simpler.Values["a"] ] simpler ] do
              close 1e-6 expected result.Statistic
              close 1e-6 (SpecialFunctions.Erfc(sqrt (expected / 2.0))) result.PValue
              equal (1, false) (result.DegreesOfFreedom, result.IsOnBound)
      }

      test "a null on a bound gives the one-sided normal test" {
          for centre, expected in [ z, 0.025; -1.0, 1.0 ] do
              let atZero (p: ParameterValues) = correlated centre (Parameter.values [ "x", 0.0; "y", p["y"] ])

              let result =
                  Likelihood.maximize [ positive "x"; free "y" ] (correlated centre)
                  |> Likelihood.ratioTest [ ("x", 0.0) ] (Likelihood.maximize [ free "y" ] atZero)

              close 1e-6 expected result.PValue
              Expect.isTrue result.IsOnBound "On a bound"
      }

      test "fits that are not nested, or whose ratio has another law, are refused" {
          let simpler, fuller = oneRate 10.0 20.0, twoRates 10.0 20.0
          let refused words values first second =
              refuses<ArgumentException, _> words (fun () -> Likelihood.ratioTest values first second)

          refused [ "Exchange" ] [] fuller simpler
          refused [ "'ratio'" ] [] simpler fuller
          refused [ "'other'" ] [ ("other", 1.0) ] simpler fuller
          refused [ "not nested" ] [ ("ratio", 2.0) ] simpler fuller
          refused [ "same data" ] [ ("ratio", 1.0) ] (oneRate 10.0 21.0) fuller

          let three a b c = groups 10.0 20.0 a b + poisson 30.0 50.0 c
          let flat = Likelihood.maximize [ positive "a" ] (fun p -> three p["a"] p["a"] p["a"])

          let lawless words values (rates: float -> float -> float * float) =
              let fit =
                  Likelihood.maximize [ positive "a"; positive "b"; positive "c" ] (fun p ->
                      let second, third = rates p["b"] p["c"]
                      three p["a"] (p["a"] + second) (p["a"] + third))

              refuses<FitException, _> words (fun () -> Likelihood.ratioTest values flat fit)

          lawless [ "each on a bound" ] [ "b", 0.0; "c", 0.0 ] (fun b c -> b, c)
          lawless [ "'c' without effect" ] [ "b", 0.0; "c", 1.0 ] (fun b c -> b, b * c)
      } ]

[<Tests>]
let tests = testList "Profiles" (profiles @ ratios)
