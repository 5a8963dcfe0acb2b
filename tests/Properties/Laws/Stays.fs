/// Hazards by law, exact dates, and the clocks that they read.
module Tests.Stays

open System
open Expecto
open MathNet.Numerics
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

type Patient = { Stage: int; Traced: bool }

let private ends (run: Run<'T>) = livesOf run |> Array.map _.End
let private dying (hazard: Hazard) : Model<unit> = model { death "death" { rate hazard } }
let private stay length = Hazard.exactly length |> Hazard.overDuration

let private spellsOf (population: Population<'T>) = [ for spell in population.LifeCourse 0 -> spell.From, spell.Traits ]

/// The same run whole, and cut at the date in every way that there is.
let everyWay engine (rng: Rng) (cut: float) horizon (model: Model<'T>) (start: Population<'T>) =
    let onward (from: Population<'T>) = (runOn engine rng horizon model from).Population
    let first = (runOn engine rng cut model start).Population
    let whole = runOn engine rng horizon model start
    let running = simulation engine rng horizon model start |> Simulation.start
    running.AdvanceTo cut

    let saved write =
        withScratch (fun path ->
            write path first
            Population.readCsv<'T> path)

    [ whole.Population
      running.Fork(1).Finish().Population
      running.Finish().Population
      onward first
      onward (whole |> Run.at cut)
      onward (saved Population.writeCsv)
      onward (saved Population.writeParquet) ]

let private laws: (string * Hazard * (float -> float) * bool) list =
    [ "gamma", Hazard.gamma 4.0 2.0, (fun x -> Gamma.CDF(4.0, 2.0, x)), true
      "gamma with a pole", Hazard.gamma 0.5 0.4, (fun x -> SpecialFunctions.Erf(sqrt (0.4 * x))), false
      "log-normal", Hazard.logNormal 0.3 0.8, (fun x -> LogNormal.CDF(0.3, 0.8, x)), true
      "log-logistic", Hazard.logLogistic 3.0 2.0, (fun x -> 1.0 - 1.0 / (1.0 + (x / 2.0) ** 3.0)), true
      "generalised gamma", Hazard.generalizedGamma 0.0 1.0 -1.0, (fun x -> exp (-1.0 / x)), true
      "uniform",
      Hazard.ofDistribution (ContinuousUniform(1.0, 4.0)),
      (fun x -> Math.Clamp((x - 1.0) / 3.0, 0.0, 1.0)),
      true
      "normal",
      Hazard.ofDistribution (Normal(1.0, 1.0)),
      (fun x -> 1.0 - Normal.CDF(0.0, 1.0, 1.0 - x) / Normal.CDF(0.0, 1.0, 1.0)),
      true ]

[<Tests>]
let tests =
    testList
        "Stays"
        [ for name, hazard, law, isBounded in laws do
              let engines = if isBounded then everyEngine else [ Engine.Lifelines; Engine.Coupled ]

              onEach
                  engines
                  $"a {name} wait has its law: fresh, late, and under a multiple of the hazard"
                  (fun engine rng ->
                      for age, factor in [ 0.0, 1.0; 2.5, 1.0; 0.5, 0.6 ] do
                          let start = Population.init (size 4000) (fun _ -> age, ())
                          let reached x =
                              if x <= 0.0 then 0.0 else 1.0 - ((1.0 - law (age + x)) / (1.0 - law age)) ** factor
                          let waits = start |> runOn engine rng 3.9 (dying (factor * hazard)) |> ends
                          waits |> Array.map (min 3.9) |> follows 0.047 (fun x -> if x >= 3.9 then 1.0 else reached x))

          test "hazards and their integrals are right far into the tail" {
              for x in [ 1e-9; 0.3; 2.9; 3.1; 50.0; 1e4; 1e9 ] do
                  close 1e-12 (x / (1.0 + x)) (Hazard.gamma 2.0 1.0 |> Hazard.at x)
                  close 1e-12 (3.0 * x * x / (1.0 + x ** 3.0)) (Hazard.logLogistic 3.0 1.0 |> Hazard.at x)

              close 1e-13 (1e4 - log 10_001.0) (Hazard.gamma 2.0 1.0 |> Hazard.integral 0.0 1e4)
              close
                  1e-12
                  (2e-10 / sqrt Math.PI)
                  (Hazard.gamma 0.5 1.0 |> Hazard.integral 0.0 1e-20 |> min 1.0 |> fun h -> h / (1.0 + h / 2.0))

              // R's pnorm(-z, log.p = TRUE), at 5, 10 and 40.
              for z, logTail in [ 5.0, 15.0649983939887; 10.0, 53.2312851505125; 40.0, 804.608442013754 ] do
                  close 1e-12 logTail (Hazard.logNormal 0.0 1.0 |> Hazard.integral 0.0 (exp z))
                  close 1e-9 (logTail - log 2.0) (Hazard.ofDistribution (Normal(0.0, 1.0)) |> Hazard.integral 0.0 z)

              close 1e-8 (2.5 / 1e8) (Hazard.ofDistribution (Pareto(1.0, 2.5)) |> Hazard.at 1e8)
              close 1e-8 (3.0 / 1e-4) (Hazard.ofDistribution (Beta(1.0, 3.0)) |> Hazard.at (1.0 - 1e-4))
              close 1e-8 2.0 (Hazard.gamma 4.0 2.0 |> Hazard.lifeExpectancy 0.0)
              close 1e-8 (exp 0.62) (Hazard.logNormal 0.3 0.8 |> Hazard.lifeExpectancy 0.0)
              close 1e-7 2.5 (Hazard.ofDistribution (ContinuousUniform(1.0, 4.0)) |> Hazard.lifeExpectancy 0.0)
          }

          testCase "making a hazard by law allocates nothing" (fun () ->
              let make (x: float) =
                  (Hazard.gamma x 2.0 |> Hazard.overDuration).Level
                  + (2.0 * Hazard.logNormal x x |> Hazard.since x).Level
                  + (Hazard.logLogistic x x).Level
                  + (Hazard.weibull x x |> Hazard.overDuration).Level
                  + (stay x + Hazard.constant x).Level
                  + (Hazard.constant x |> Hazard.since x).Level

              let mutable sum = make 1.0
              let before = GC.GetAllocatedBytesForCurrentThread()

              for i in 1..1000 do
                  sum <- sum + make (float i)

              let allocated = GC.GetAllocatedBytesForCurrentThread() - before
              equal (0L, 500_501.0) (allocated, sum))

          onEach everyEngine "since reads the time from a date in the traits, and is zero before it" (fun engine rng ->
              let onset =
                  model {
                      death "death" {
                          rateBy (fun date -> Hazard.gamma 3.0 1.0 + Hazard.constant 0.1 |> Hazard.since date)
                      }
                  }
              let start =
                  Population.initAt 2020.0 (size 8000) (fun i ->
                      30.0, (if i = 0 then infinity else 2020.0 + float (i % 7)))
              let lives = runOn engine rng 2100.0 onset start |> livesOf
              equal infinity lives[0].End
              lives[1..]
              |> Array.map (fun life -> life.End - life.Traits)
              |> follows 0.033 (fun x ->
                  if x < 0.0 then 0.0 else 1.0 - exp (-0.1 * x) * (1.0 - Gamma.CDF(3.0, 1.0, x))))

          onEach
              everyEngine
              "an exact age competes with a rate, and fires on entry but never in the past"
              (fun engine rng ->
                  let closed = dying (Hazard.constant 0.5 + Hazard.exactly 2.0)
                  let dates = newborns (size 8000) |> runOn engine rng 5.0 closed |> ends
                  dates |> follows 0.033 (fun x -> if x >= 2.0 then 1.0 else max 0.0 (1.0 - exp (-0.5 * x)))

                  let retiring = model { departure "retire" { rateBy Hazard.exactlyOrNever } }
                  let start = Population.ofAgesAt 2025.3 [ 60.0, 62.0; 65.1, 65.1; 70.0, 65.0 ]
                  let dates = runOn engine rng 2040.0 retiring start |> ends
                  close 1e-15 2027.3 dates[0]
                  equal [| 2025.3; infinity |] dates[1..])

          onEach
              everyEngine
              "a stay that ends at a horizon, a saved date or an action's date ends once"
              (fun engine rng ->
                  let cycle =
                      model {
                          swap "step" {
                              rate (stay 1.0)
                              becomes (fun _ e -> e.Traits + 1)
                          }
                          birth "child" {
                              rateBy (fun stage -> if stage >= 0 then Hazard.exactly 2.0 else Hazard.zero)
                              child (fun _ _ -> -100)
                          }
                          at "double" 2.0 (fun _ all -> all.Update(0, (*) 10))
                      }

                  for cut in [ 1.0; 1.5; 2.0; 4.0 ] do
                      for population in everyWay engine rng cut 4.0 cycle (allOf 1 0) do
                          equal [ 0.0, 0; 1.0, 1; 2.0, 2; 2.0, 20; 3.0, 21; 4.0, 22 ] (spellsOf population)
                          equal [ 0.0, 22; 2.0, -98 ] [ for life in population -> life.Birth, life.Traits ])

          onEach everyEngine "exact dates come after atAge, by event, and again after an action" (fun engine rng ->
              let from (stage: int) (hazard: Hazard) own = if own = stage then hazard else Hazard.zero

              let ordered =
                  model {
                      swap "first" {
                          rateBy (from 1 (Hazard.exactly 1.0))
                          becomes (fun _ _ -> 2)
                      }
                      swap "loses" {
                          rateBy (from 1 (Hazard.exactly 1.0))
                          becomes (fun _ _ -> -1)
                      }
                      swap "no stay" {
                          rateBy (from 3 (stay 0.0))
                          becomes (fun _ _ -> 4)
                      }
                      atAge "age" 1.0 (fun _ _ -> Fate.becomes 1)
                      at "back" 1.0 (fun _ all -> all.Update(0, fun stage -> stage + 1))
                      at "again" 1.0 (fun _ all -> all.Update(0, fun stage -> stage - 1))
                      at "rival" 1.0 (fun _ all -> all.Update(0, fun stage -> stage - 3))
                  }

              // "no stay" is armed again by each restart, and "first" is not, so at last its rival has its turn.
              let run = allOf 1 0 |> runOn engine rng 1.0 ordered
              equal [ 0; 1; 2; 3; 4; 3; 4; 1; -1 ] (spellsOf run.Population |> List.map snd))

          onEach
              everyEngine
              "an exact date that a new model puts at its start fires, once for each life"
              (fun engine rng ->
                  let raise age =
                      model {
                          swap "raise" {
                              rate (Hazard.exactlyOrNever age)
                              becomes (fun _ e -> e.Traits + 1)
                          }
                      }
                  let leave age = model { departure<int> "leaving" { rate (Hazard.exactlyOrAtOnce age) } }
                  let start = Population.ofAgesAt 2020.0 [ 60.0, 0; 62.0, 0; 66.0, 0 ]

                  for prepare in [ id; Simulation.withoutHistory; Simulation.keep Keep.Living ] do
                      let resumed first second =
                          (start |> simulation engine rng 2025.0 first |> prepare |> Simulation.run).Population
                          |> runOn engine rng 2026.0 second

                      let traitsOf (run: Run<int>) = [ for life in run.Population -> life.Traits ]
                      equal [ 1; 1; 1 ] (traitsOf (resumed (raise 67.0) (raise 65.0)))
                      equal [ 0; 1; 1 ] (traitsOf (resumed (raise 67.0) (raise 67.0)))
                      equal 0 (resumed (leave 67.0) (leave 65.0)).Population.Alive)

          onEach
              everyEngine
              "an exact date that kept the duration is not fired again once its record is dropped"
              (fun engine rng ->
                  let raise =
                      model {
                          durationOf (fun (_: int) -> 0)
                          swap "raise" {
                              rate (Hazard.exactly 67.0)
                              becomes (fun _ e -> e.Traits + 1)
                          }
                      }
                  let raised = (Population.ofAges [ 62.0, 0 ] |> runOn engine rng 5.0 raise).Population
                  let pruned =
                      raised
                      |> simulation engine rng 5.0 (model { maxAge 120.0 })
                      |> Simulation.keep Keep.Living
                      |> Simulation.run
                  equal 0 (pruned.Population |> runOn engine rng 6.0 raise |> Run.occurrences "raise"))

          onEach everyEngine "an endless loop of exact dates, or a scaled one, is an error" (fun engine rng ->
              let spinning =
                  model {
                      swap "spin" {
                          rate (stay 0.0)
                          becomes (fun _ e -> e.Traits + 1)
                      }
                  }
              refuses<SimulationLimitException, _> [ "spin"; "one instant" ] (fun () ->
                  allOf 1 0 |> runOn engine rng 1.0 spinning)

              if engine <> Engine.Lifelines then
                  let scaled =
                      model {
                          death<int> "death" {
                              rateBy (fun _ -> stay 1.0)
                              scaledBy _.Alive
                          }
                      }
                  refuses<ModelException, _> [ "scaledBy"; "exactly" ] (fun () ->
                      allOf 1 0 |> runOn engine rng 2.0 scaled))

          seeded "whatever cannot take an exact date says so" (fun rng ->
              let certain = Hazard.constant 1.0 + Hazard.exactly 3.0
              refuses<ArgumentException, _> [ "product"; "exactly" ] (fun () -> 2.0 * certain)
              refuses<ArgumentException, _> [ "product" ] (fun () -> Hazard.gompertz 1.0 1.0 * certain)
              refuses<ArgumentException, _> [ "point process" ] (fun () -> PointProcess.poisson rng 0.0 1.0 certain)
              refuses<ModelException, _> [ "poisson" ] (fun () -> death<int> "d" { poisson certain })
              refuses<ModelException, _> [ "scaledBy" ] (fun () ->
                  model {
                      death<int> "d" {
                          rate certain
                          scaledBy _.Alive
                      }
                  })
              refuses<ModelException, _> [ "times" ] (fun () -> (Counts.reaction "r" 1.0 [] []).Times certain)
              refuses<ModelException, _> [ "'death'"; "exactly" ] (fun () ->
                  newborns 5 |> runOn Engine.Lifelines rng 1.0 (dying certain) |> Run.actualAgainstExpected)
              equal
                  [ 1.0; infinity; 2.0; infinity ]
                  [ certain.At 2.0; certain.At 3.0; certain.Integral(0.0, 2.0); certain.Integral(0.0, 3.0) ]
              close 1e-9 (1.0 - exp -3.0) (Hazard.lifeExpectancy 0.0 certain))

          onEach everyEngine "a life table is closed by a certain death" (fun engine rng ->
              let table =
                  reading "age,qx\n7,0.25\n8,0.5\n9,1\n" RateTable.read |> RateTable.hazardFromProbabilities "qx"
              let closed = table + Hazard.exactly 10.0
              let rows = LifeTable.FromHazard(closed, [ 7.0; 8.0; 9.0 ])
              List.iter2 (close 1e-9) [ 0.25; 0.5; 1.0 ] [ for row in rows -> row.Probability ]
              let count = size 20_000
              let run = Population.init count (fun _ -> 7.0, ()) |> runOn engine rng 5.0 (dying closed)
              let value payment =
                  (run.Population |> Valuation.at 0.0 (Discount.flat 0.0) [ payment ]).PresentValue / float count
              close 1e-12 1.0 (value (Payment.on "death" (fun _ -> 1.0)))
              close 0.014 2.125 (value (Payment.yearly (fun _ -> 1.0)))) // 5.4 standard errors.

          onEach
              everyEngine
              "durationOf lets a stay go on through other changes, however the run is cut"
              (fun engine rng ->
                  let traced =
                      model {
                          durationOf _.Stage
                          swap "trace" {
                              rate (Hazard.constant 1.5)
                              becomes (fun _ e -> { e.Traits with Traced = not e.Traits.Traced })
                          }
                          swap "onset" {
                              rateBy (fun p -> if p.Stage = 0 then stay 0.5 else Hazard.zero)
                              becomes (fun _ e -> { e.Traits with Stage = 1 })
                          }
                          departure "recover" {
                              rateBy (fun p ->
                                  if p.Stage = 1 then Hazard.gamma 4.0 2.0 |> Hazard.overDuration else Hazard.zero)
                          }
                          at "test" 1.0 (fun _ all ->
                              for p in all.Living() do
                                  all.Change(p, { p.Traits with Traced = true }))
                      }

                  let start = allOf (size 2000) { Stage = 0; Traced = false }
                  let lean = start |> simulation engine rng 1.5 traced |> Simulation.withoutHistory |> Simulation.run
                  equal [ 1.0 ] (lean.Population.Living() |> Seq.map _.Duration |> Seq.distinct |> List.ofSeq)

                  for population in
                      (runOn engine rng 30.0 traced lean.Population).Population
                      :: everyWay engine rng 1.5 30.0 traced start do
                      population.Lives()
                      |> Seq.map (fun life -> life.End - 0.5)
                      |> follows 0.065 (fun x -> Gamma.CDF(4.0, 2.0, max x 0.0))

                  let whole = (runOn engine rng 30.0 traced start).Population
                  let paid = whole |> Valuation.at 0.0 (Discount.flat 0.0) [ Payment.on "recover" _.Duration ]
                  close 1e-9 (whole.Lives() |> Seq.sumBy (fun life -> life.End - 0.5)) paid.PresentValue

                  let early = start |> simulation engine rng 0.4 traced |> Simulation.withoutHistory |> Simulation.run
                  refuses<InvalidOperationException, _> [ "history" ] (fun () -> early.Population.LifeCourse 0))

          test "a model has one duration" {
              refuses<ModelException, _> [ "two durationOf"; "Hazard.since" ] (fun () ->
                  model {
                      durationOf _.Stage
                      durationOf _.Traced
                  }
                  : Model<Patient>)
          } ]
