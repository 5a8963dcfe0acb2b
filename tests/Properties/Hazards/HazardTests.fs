module Tests.HazardTests

open System
open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.Core.Hazards
open PopSim.FSharp

/// A hazard beside its formula in age and time, written independently.
type Shape = { Name: string; Make: float -> Hazard; Formula: float -> float -> float -> float }

let private weibull shape unit x = if x < 0.0 then 0.0 else shape / unit * (x / unit) ** (shape - 1.0)
let private density shape unit x = if x < 0.0 then 0.0 else weibull shape unit x * exp -((x / unit) ** shape)
let private steps x =
    if x < 1.0 then 0.0
    elif x < 2.0 then 0.9
    elif x < 2.5 then 0.0
    else 0.3
let private step = Hazard.step [ 1.0, 0.9; 2.0, 0.0; 2.5, 0.3 ]
let private ramp x =
    if x < 1.0 then 0.8
    elif x < 2.0 then 0.8 * (2.0 - x)
    elif x < 3.0 then 0.5 * (x - 2.0)
    else 0.5
let private linear = Hazard.linear [ 1.0, 0.8; 2.0, 0.0; 3.0, 0.5 ]
let private cell (rates: float[,]) age time =
    if age < 0.5 then
        0.0
    else
        rates[(if age < 2.0 then 0 else 1), (if time < 1.5 then 0 else 1)]
let private table = Hazard.table [ 0.5; 2.0 ] [ -100.0; 1.5 ]
let private even = array2D [ [ 0.4; 0.2 ]; [ 0.5; 0.7 ] ]
let private uneven = array2D [ [ 0.0; 0.9 ]; [ 0.6; 0.01 ] ]

/// The log cumulative hazard of a spline, in the basis that flexsurv's manual gives.
let splineAt (knots: float list) (coefficients: float list) (age: float) =
    let x, first, last = log age, List.head knots, List.last knots
    let cube knot = max 0.0 (x - knot) ** 3.0

    let basis knot =
        let share = (last - knot) / (last - first)
        cube knot - share * cube first - (1.0 - share) * cube last

    List.map2 (*) coefficients (1.0 :: x :: List.map basis knots[1 .. knots.Length - 2]) |> List.sum

/// A spline with knots at -1, 0 and 1, and the coefficients -1, 2 and 0.3 k.
let private spline k age =
    let square knot = max 0.0 (log age - knot) ** 2.0
    let slope = 2.0 + 0.9 * k * (square 0.0 - square (-1.0) / 2.0 - square 1.0 / 2.0)
    slope / age * exp (splineAt [ -1.0; 0.0; 1.0 ] [ -1.0; 2.0; 0.3 * k ] age)

/// With q = ±1/√2 the gamma law has the shape 2, whose tail is (1 + u)·exp(-u).
let private generalizedGamma (q: float) sigma (age: float) =
    let u = 2.0 * age ** (q / sigma)
    let below = MathNet.Numerics.SpecialFunctions.GammaLowerRegularized(2.0, u)
    abs q / (sigma * age) * u * u * (if q > 0.0 then 1.0 / (1.0 + u) else exp (-u) / below)

/// Each takes a parameter in [0.5, 1.5]. All their breaks lie on multiples of 0.5.
let shapes =
    [ let shape name make formula = { Name = name; Make = make; Formula = formula }
      shape "constant" (fun k -> Hazard.constant (0.4 * k)) (fun k _ _ -> 0.4 * k)
      shape "step" (fun k -> k * step) (fun k age _ -> k * steps age)
      shape "linear" (fun k -> linear * k) (fun k age _ -> k * ramp age)
      shape "Gompertz" (fun k -> Hazard.gompertz 0.1 (0.5 * k)) (fun k age _ -> 0.1 * exp (0.5 * k * age))
      shape "falling Gompertz" (fun k -> Hazard.gompertz 0.9 -k) (fun k age _ -> 0.9 * exp (-k * age))
      shape "flat Gompertz" (fun k -> Hazard.gompertz 0.4 (k * 1e-14)) (fun _ _ _ -> 0.4)
      shape "Makeham" (fun k -> Hazard.gompertzMakeham 0.05 0.6 (0.2 * k)) (fun k age _ ->
          0.05 * exp (0.6 * age) + 0.2 * k)
      shape "Weibull" (fun k -> Hazard.weibull (1.5 + k) 3.0) (fun k age _ -> weibull (1.5 + k) 3.0 age)
      shape
          "shifted Weibull density"
          (fun k -> 2.0 * Hazard.shift 1.0 (Hazard.weibullDensity (2.0 + k) 1.5))
          (fun k age _ -> 2.0 * density (2.0 + k) 1.5 (age - 1.0))
      shape "spline" (fun k -> Hazard.roystonParmar [ -1.0; 0.0; 1.0 ] [ -1.0; 2.0; 0.3 * k ]) (fun k age _ ->
          spline k age)
      shape "generalised gamma" (fun k -> 0.3 * Hazard.generalizedGamma 0.0 (0.45 * k) (sqrt 0.5)) (fun k age _ ->
          0.3 * generalizedGamma (sqrt 0.5) (0.45 * k) age)
      shape "inverse generalised gamma" (fun k -> Hazard.generalizedGamma 0.0 k -(sqrt 0.5)) (fun k age _ ->
          generalizedGamma -(sqrt 0.5) k age)
      shape "step over time" (fun k -> k * Hazard.overTime step) (fun k _ time -> k * steps time)
      shape "shifted over time" (fun k -> k * (linear |> Hazard.overTime |> Hazard.shift -0.5)) (fun k _ time ->
          k * ramp (time + 0.5))
      shape "pieces by age" (fun k -> Hazard.piecesByAge [ 0.5, Hazard.constant k; 1.5, linear ]) (fun k age _ ->
          if age < 0.5 then 0.0
          elif age < 1.5 then k
          else ramp age)
      shape "pieces by period" (fun k -> k * Hazard.piecesByPeriod [ 0.5, linear; 2.0, step ]) (fun k age time ->
          k
          * (if time < 0.5 then 0.0
             elif time < 2.0 then ramp age
             else steps age))
      shape "even table" (fun k -> k * table even |> Hazard.splice 0.5 Hazard.zero) (fun k age time ->
          k * cell even age time)
      shape "uneven table" (fun k -> k * table uneven |> Hazard.splice 0.5 Hazard.zero) (fun k age time ->
          k * cell uneven age time)
      shape "function" (fun k -> Hazard.ofFunction 0.8 (fun x -> 0.4 + 0.4 * sin (3.0 * k * x))) (fun k age _ ->
          0.4 + 0.4 * sin (3.0 * k * age))
      shape
          "formula"
          (fun k -> Hazard.formula (fun x -> 0.2 * (1.0 + sin (3.0 * k * x)) + 0.1 * x * Formula.Step(x - 2.0)))
          (fun k age _ -> 0.2 * (1.0 + sin (3.0 * k * age)) + (if age < 2.0 then 0.0 else 0.1 * age))
      shape "sum" (fun k -> k * (step + Hazard.overTime linear + Hazard.constant 0.1)) (fun k age time ->
          k * (steps age + ramp time + 0.1))
      shape "product" (fun k -> Hazard.gompertz 0.4 (0.4 * k) * Hazard.overTime linear) (fun k age time ->
          0.4 * exp (0.4 * k * age) * ramp time)
      shape
          "function in a sum"
          (fun k -> step + Hazard.overTime (Hazard.ofFunction k (fun t -> k * cos t ** 2.0)) + Hazard.constant 0.1)
          (fun k age time -> steps age + k * cos time ** 2.0 + 0.1) ]

/// The formula's integral from time 0 at 0, 1/1024, 2/1024, …, by the midpoint rule. The age must be on that grid.
let cumulative (formula: float -> float -> float) (age: float) (until: float) =
    Array.init (int (until * 1024.0)) (fun i -> let t = (float i + 0.5) / 1024.0 in formula (age + t) t / 1024.0)
    |> Array.scan (+) 0.0

let parameterAndAge =
    Gen.zip (between 0.5 1.5) (Gen.choose (0, 12) |> Gen.map (fun eighths -> float eighths / 8.0))

[<Tests>]
let tests =
    testList
        "Hazard"
        [ for shape in shapes do
              property $"{shape.Name}: value, integral and envelope" 10 parameterAndAge (fun rng (k, age) ->
                  let hazard = shape.Make k
                  close
                      1e-5
                      (Array.last (cumulative (shape.Formula k) age 4.0))
                      (hazard |> Hazard.integralAlong -age 0.0 4.0)

                  for _ in 1..200 do
                      let from = rng.Uniform(0.0, 4.0)
                      let until = from + rng.Exponential 1.0
                      let time = rng.Uniform(from, until)
                      let value = hazard.At(age + time, time)
                      close 1e-9 (shape.Formula k (age + time) time) value
                      let origins = Origins.OfLife(-age, 0.0)
                      Expect.isGreaterThanOrEqual
                          (Envelope.Supremum(&hazard, &origins, from, until))
                          value
                          "The envelope covers the hazard")

          test "steps are closed on the left, zero before the first, and the last goes on" {
              equal [ 0.0; 0.9; 0.0; 0.3; 0.3 ] ([ 0.999; 1.0; 2.0; 2.5; 1e9 ] |> List.map (fun x -> Hazard.at x step))
              close 1e-12 (0.9 + 0.3 * 7.5) (Hazard.integral -5.0 10.0 step)
          }

          test "the integral of a function finds one year in a lifetime" {
              close
                  1e-5
                  1.0
                  (Hazard.ofFunction 1.0 (fun age -> if age >= 20.1 && age < 21.1 then 1.0 else 0.0)
                   |> Hazard.integral 0.0 120.0)
          }

          onEach [ Engine.Lifelines; Engine.Coupled ] "a hazard that overflows makes nobody immortal" (fun engine rng ->
              equal
                  0
                  (Population.init 9 (fun _ -> 40.0, ())
                   |> runOn engine rng 1.0 (model { death "d" { rate (Hazard.weibull 200.0 1.0) } }))
                      .Population.Alive)

          onEach oneClockEngines "a newcomer at maxAge opens no window in the past" (fun engine rng ->
              let brief =
                  model {
                      maxAge 0.7
                      entry "in" {
                          poisson (Hazard.constant 99.0)
                          newcomer (fun _ _ -> 0.7, ())
                      }
                      death "d" {
                          rate (Hazard.weibullDensity 2.0 1.0)
                          scaledBy (fun _ -> 1.0)
                      }
                  }
              let run = Population.empty |> runOn engine rng 9.0 brief
              equal (Run.occurrences "in" run) (Run.occurrences "maxAge" run))

          test "a Weibull density integrates to 1, even where it is infinite at zero" {
              close 1e-12 1.0 (Hazard.integral 0.0 1e6 (Hazard.weibullDensity 0.5 2.0))
          }

          test "making a constant, a Gompertz or a scaled table allocates nothing" {
              let rates = table even
              let make k =
                  (Hazard.constant k + k * rates).At(1.0, 1.0) + (Hazard.gompertz k 0.1 |> Hazard.overTime).At 1.0
              make 1.0 |> ignore
              let before = GC.GetAllocatedBytesForCurrentThread()
              let value = make 2.0
              let after = GC.GetAllocatedBytesForCurrentThread()
              equal before after
              close 1e-12 (2.8 + 2.0 * exp 0.1) value
          }

          test "bad hazards are refused by name" {
              refuses<ArgumentException, _> [ "constant"; "-1" ] (fun () -> Hazard.constant -1.0)
              refuses<ArgumentException, _> [ "must increase"; "1 follows 2" ] (fun () ->
                  Hazard.step [ 2.0, 0.1; 1.0, 0.1 ])
              refuses<ArgumentException, _> [ "at 3"; "NaN" ] (fun () -> Hazard.linear [ 3.0, nan ])
              refuses<ArgumentException, _> [ "at least one" ] (fun () -> Hazard.step [])
              refuses<ArgumentException, _> [ "factor" ] (fun () -> -2.0 * step)
              refuses<ArgumentException, _> [ "1 × 2"; "2 ages" ] (fun () -> table (array2D [ [ 1.0; 1.0 ] ]))
              refuses<ArgumentException, _> [ "age 2"; "period 1.5" ] (fun () ->
                  table (array2D [ [ 1.0; 1.0 ]; [ 1.0; -1.0 ] ]))
              refuses<ArgumentException, _> [ "several clocks" ] (fun () -> Hazard.at 1.0 (table even))
              refuses<ArgumentException, _> [ "age alone" ] (fun () -> Hazard.overTime (table even))
              Expect.throwsT<ModelFault> (fun () -> (table even).At(1.0, -200.0) |> ignore) "Before the first period"
          } ]
