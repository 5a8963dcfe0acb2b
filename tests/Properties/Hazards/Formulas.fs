/// Rates as formulas: their bounds, breaks, integrals and draws.
module Tests.Formulas

open System
open System.Numerics
open Expecto
open PopSim
open PopSim.Core.Hazards
open PopSim.FSharp
open PopSim.FSharp.Structure

let rec private randomFormula (rng: Rng) (depth: int) (x: Formula) : Formula =
    let part () = randomFormula rng (depth - 1) x

    match rng.Next(if depth = 0 then 3 else 19) with
    | 0 -> Formula.Constant(if rng.Next 3 = 0 then float (rng.Next 5 - 2) else 8.0 * rng.NextDouble() - 4.0)
    | 1
    | 2 -> x
    | 3 -> part () + part ()
    | 4 -> part () - part ()
    | 5 -> part () * part ()
    | 6 -> part () / part ()
    | 7 -> part () ** part ()
    | 8 -> part () ** (float (rng.Next 15 - 6) / 2.0)
    | 9 -> Formula.Min(part (), part ())
    | 10 -> Formula.Max(part (), part ())
    | 11 -> -(part ())
    | 12 -> exp (part ())
    | 13 -> log (part ())
    | 14 -> sqrt (part ())
    | 15 -> abs (part ())
    | 16 -> sin (part ())
    | 17 -> cos (part ())
    | _ -> Formula.Step(part ())

let private hour = 1.0 / 8766.0

/// Each has the area 1, an hour wide, at 13.37.
let private pulses: (string * (Formula -> Formula)) list =
    [ "a window", (fun x -> Formula.Step(x - 13.37) * Formula.Step(13.37 + hour - x) / hour)
      "a Gaussian", (fun x -> exp (-(((x - 13.37) / (hour / 4.0)) ** 2.0) / 2.0) / (hour / 4.0 * sqrt Math.Tau))
      "a triangle", (fun x -> Formula.Max(0.0, 1.0 - abs (x - 13.37) / hour) / hour) ]

let private dying (hazard: Hazard) = model { death<unit> "d" { rate hazard } }
let private gompertz = Hazard.formula (fun x -> 3e-5 * exp (0.095 * x))
let private seasonal = Hazard.formula (fun t -> 2.0 * (1.0 + 0.9 * sin (Math.Tau * t)))

[<Tests>]
let tests =
    testList
        "Formulas"
        [ seeded "an interval holds every value, at a point or in a vector" (fun rng ->
              let mutable compared = 0

              for _ in 1 .. size 20_000 do
                  let formula = Expression.Of(randomFormula rng 4 Formula.X)
                  let low = if rng.Next 3 = 0 then float (rng.Next 7 - 3) else 20.0 * rng.NextDouble() - 10.0
                  let high = low + 10.0 ** (2.0 - 16.0 * rng.NextDouble() ** 3.0)
                  let range = formula.On(Interval(low, high))

                  for x in [ low; high; Math.Clamp(0.0, low, high); min high (low + rng.NextDouble() * (high - low)) ] do
                      for value in [ formula.At x; formula.At(Vector<float> x)[0] ] do
                          if not (Double.IsNaN value) then
                              compared <- compared + 1

                              if not (range.Low <= value && value <= range.High) then
                                  failtest $"{formula} is {value} at {x}, outside {range} on [{low}, {high}]"

              Expect.isGreaterThan compared 80_000 "Most values are numbers")

          seeded "the envelope of a random formula is never below it" (fun rng ->
              let mutable compared = 0

              for _ in 1 .. casesOf 80 3000 do
                  let hazard = Hazard.formula (fun x -> 0.1 + abs (randomFormula rng 3 x) + 0.01 * x)
                  let origins = Origins.OfLife(2000.0 * rng.NextDouble(), 0.0)
                  let from = origins.Age + 5.0 * rng.NextDouble()

                  try
                      let bound, until = Envelope.Window(&hazard, &origins, from, from + 5.0, false)

                      for time in [ from; Math.BitDecrement until; from + rng.NextDouble() * (until - from) / 2.0 ] do
                          Expect.isLessThanOrEqual (hazard.At(&origins, time)) bound $"{hazard} at {time}"
                          compared <- compared + 1
                  with :? ModelFault as fault when fault.Message.StartsWith "The formula" ->
                      ()

              Expect.isGreaterThan compared 120 "Most formulas are rates")

          for name, pulse in pulses do
              let onTrend = Hazard.formula (fun x -> 0.002 * x + 0.5 * pulse x)
              let ofClocks = Hazard.formulaOf (fun c -> 0.002 * c.Age + 0.5 * pulse ((c.Time + c.Age) / 2.0))

              testCase $"{name} an hour wide is integrated and solved" (fun () ->
                  close
                      1e-9
                      (0.4 + 1e-6)
                      (Hazard.formula (fun x -> 0.002 * x + 1e-6 * pulse x) |> Hazard.integral 0.0 20.0)

                  for hazard in [ onTrend; Hazard.overTime onTrend; Hazard.overDuration onTrend; ofClocks ] do
                      close 1e-9 0.9 (hazard |> Hazard.integralAlong 0.0 0.0 20.0)
                      let solved = newborns 1 |> Simulation.until 20.0 (dying hazard) |> Expected.solve
                      close 1e-5 (1.0 - exp -0.9) (solved |> Expected.occurrences "d"))

              testCase $"{name} an hour wide is in likelihoods and in mean fields" (fun () ->
                  let survivor = (newborns 1 |> Simulation.until 20.0 (dying Hazard.zero) |> Simulation.run).Population
                  let scaled (hazard: Hazard) =
                      model {
                          death<unit> "d" {
                              rate hazard
                              scaledBy (fun _ -> 1.0)
                          }
                      }
                  let caught = model { death<unit> "d" { rateFrom (fun _ -> Hazard.overTime onTrend) } }

                  for mortality in [ dying onTrend; dying ofClocks; scaled onTrend ] do
                      close 1e-8 -0.9 (survivor |> Likelihood.ofPopulation mortality)

                  // Alone, the living would fall by n' = -rate·n², to 1 / (1 + 0.9).
                  for mortality, alive in [ scaled onTrend, exp -0.9; scaled ofClocks, exp -0.9; caught, 1.0 / 1.9 ] do
                      let field = newborns 1 |> Simulation.until 20.0 mortality |> Expected.meanField
                      close 1e-3 alive (field |> Expected.alive 20.0))

              seeded $"{name} an hour wide is a season of counts" (fun rng ->
                  let arrived = Species "arrived"
                  let arrivals =
                      counts {
                          transition "arrive" {
                              change arrived 1
                              rate (fun _ -> 3000.0)
                              times onTrend
                          }
                      }
                  let ready = Counts.init [ arrived, 0 ] |> Counts.until 20.0 arrivals |> Counts.seed (rng.Next())
                  close 1e-5 2700.0 ((Counts.meanField ready).Count(20.0, arrived))

                  // A Poisson count of mean 2700 is 300 off with a chance under 1e-7. Without the pulse, its mean is 1200.
                  for simulation in [ ready; ready |> Counts.method (CountMethod.Inversion 1e-8) ] do
                      close (300.0 / 2700.0) 2700.0 (((Counts.run simulation).At 20.0)[arrived]))

              // Without the pulse, 33% would die, and not 59%.
              onEach everyEngine $"{name} an hour wide is simulated" (fun engine rng ->
                  let run = newborns (size 10_000) |> runOn engine rng 20.0 (dying onTrend)
                  shareIs 0.03 (1.0 - exp -0.9) (Run.occurrences "d" run) (size 10_000))

          seeded "Gompertz and a season draw at most 1.3 candidates an event" (fun rng ->
              for hazard, start in
                  [ gompertz, 0.0; Hazard.formula (fun x -> 0.008 * exp (0.02 * x)), 0.0; seasonal, 2020.0 ] do
                  let tables = (hazard.Curve :?> FormulaCurve).Tables
                  let mutable candidates = 0

                  for _ in 1..5000 do
                      let mutable x, isKept = start + rng.NextDouble(), false

                      while not isKept do
                          let table = tables.At x
                          let candidate, rank = table.Candidate(x, -log(1.0 - rng.NextDouble()))
                          x <- min candidate table.To

                          if x < table.To then
                              candidates <- candidates + 1
                              isKept <- table.Keeps(x, rank, rng.NextDouble())

                  Expect.isLessThan (float candidates / 5000.0) 1.3 $"From the table of {hazard}"

              for hazard, horizon in [ gompertz, 110.0; Hazard.overTime seasonal, 5.0 ] do
                  let scaled =
                      model {
                          death<unit> "d" {
                              rate hazard
                              scaledBy (fun _ -> 1.0)
                          }
                      }
                  let counts = (newborns 3000 |> runOn Engine.Coupled rng horizon scaled).Log.Events |> Seq.exactlyOne
                  Expect.isLessThan (float counts.Proposed / float counts.Accepted) 1.3 $"Under a scale, {hazard}")

          onEach everyEngine "each life may have a formula of its own" (fun engine rng ->
              let count = size (if engine = Engine.Reference then 1000 else 4000)
              let own = model { death "d" { rateBy (fun (k: float) -> Hazard.formula (fun x -> k * x)) } }
              let run = Population.init count (fun i -> 0.0, (float i + 0.5) / float count) |> runOn engine rng 2.0 own
              shareIs 0.09 (1.0 - (1.0 - exp -2.0) / 2.0) (Run.occurrences "d" run) count)

          testCase "a seed gives one result on any number of threads, whatever tables are kept" (fun () ->
              let hazard = Hazard.formula (fun x -> 0.05 * (1.0 + sin (3.0 * x)))

              let ends threads =
                  Population.init 20_000 (fun i -> float (i % 300), ())
                  |> Simulation.until 30.0 (dying hazard)
                  |> Simulation.seed 1
                  |> Simulation.threads threads
                  |> Simulation.run
                  |> livesOf
                  |> Array.map _.End

              equal (ends 2) (ends 1))

          testCase "a step falls on the first date at which it is read" (fun () ->
              let hazard = Hazard.formula (fun x -> Formula.Step(x - 40.1))

              for birth in [ -40.1; -3.3; 0.0; 1987.654 ] do
                  let origins = Origins.OfLife(birth, birth)
                  let date = hazard.NextBreak(&origins, birth + 1.0)
                  equal (0.0, 1.0) (hazard.At(&origins, Math.BitDecrement date), hazard.At(&origins, date))
                  equal 0.0 (hazard.Ceiling(&origins, birth + 1.0, date)))

          onEach everyEngine "a formula can be repeated" (fun engine rng ->
              let sawtooth = Hazard.formula (fun x -> x * Formula.Step(x - 0.5)) |> Hazard.periodic 1.0
              close 1e-9 0.75 (sawtooth |> Hazard.integral 0.0 2.0)
              let run = newborns (size 3000) |> runOn engine rng 2.0 (dying sawtooth)
              shareIs 0.06 (1.0 - exp -0.75) (Run.occurrences "d" run) (size 3000))

          testCase "the date of birth is constant along a life" (fun () ->
              let cohort = Hazard.formulaOf (fun c -> 0.1 + Formula.Step(c.Time - c.Age - 1950.0))
              close 1e-12 11.0 (cohort |> Hazard.integralAlong 1950.0 2000.0 2010.0)
              close 1e-12 1.0 (cohort |> Hazard.integralAlong 1949.999999 2000.0 2010.0))

          testCase "a formula agrees with the built-in shape" (fun () ->
              close
                  1e-9
                  (Hazard.gompertz 3e-5 0.095 |> Hazard.lifeExpectancy 65.0)
                  (gompertz |> Hazard.lifeExpectancy 65.0)
              close 1e-9 40.0 (seasonal |> Hazard.integral 2020.0 2040.0)
              close
                  1e-9
                  (exp -1.0)
                  (Hazard.formula (fun x -> exp (-1.0 / x) / (x * x + 1e-30)) |> Hazard.integral 0.0 1.0))

          testCase "formulas print as written, share their shape, and differ in their fingerprints" (fun () ->
              let make k = Hazard.formula (fun x -> k * exp (0.02 * x))
              equal "0.008 * exp(0.02 * x)" (string (make 0.008))

              Hazard.formulaOf (fun c -> Formula.Max(0.0, 1.0 - (c.Age - 2.0) ** 2.0) / (c.Time * c.Duration))
              |> string
              |> equal "max(0, 1 - (age - 2) ** 2) / (time * duration)"

              let recorded k = Expression.Record(fun x -> (k: float) * exp x)
              let shared = [ for _ in 1..20 -> let other = recorded 2.0 in (recorded 1.0).SharesShapeWith &other ]
              Expect.contains shared true "One shape, unless another thread has just taken its place"

              let print (hazard: Hazard) = PopSim.Core.Populations.ValueHasher().Of hazard
              let used = make 0.008
              newborns 10 |> Simulation.until 1.0 (dying used) |> Simulation.run |> ignore
              equal (print (make 0.008)) (print used)
              Expect.notEqual (print (make 0.009)) (print used) "Another constant"
              Expect.notEqual
                  (print (Hazard.formula (fun x -> 0.008 * cos (0.02 * x))))
                  (print used)
                  "Another function")

          for words, formula in
              [ [ "negative"; "x = 10" ], (fun (x: Formula) -> 0.01 - 0.001 * x)
                [ "negative"; "x = 7.29" ], (fun x -> 0.01 - exp (-(((x - 7.3) / 1e-4) ** 2.0)))
                [ "NaN"; "x = 12" ], (fun x -> 0.001 * sqrt (12.0 - x))
                [ "division by zero"; "x = 5" ], (fun x -> 0.001 / sqrt (abs (x - 5.0))) ] do
              let hazard = Hazard.formula formula

              onEach everyEngine $"{hazard} is refused, but only in a run that gets there" (fun engine rng ->
                  newborns 20 |> runOn engine rng 4.0 (dying hazard) |> ignore
                  refuses<ModelException, _> words (fun () -> newborns 20 |> runOn engine rng 20.0 (dying hazard))
                  refuses<ModelFault, _> words (fun () -> hazard |> Hazard.integral 0.0 20.0)) ]
