/// Periodic hazards, against integrals worked out by hand.
module Tests.Seasons

open System
open Expecto
open PopSim
open PopSim.FSharp

let private period = 0.7

/// Each shape, with its integral from 0 to a phase.
let private shapes: (string * Hazard * (float -> float)) list =
    [ "steps",
      Hazard.step [ 0.2, 1.5; 0.5, 0.25; period, 99.0 ],
      (fun x -> 1.5 * (Math.Clamp(x, 0.2, 0.5) - 0.2) + 0.25 * max 0.0 (x - 0.5))
      "Gompertz", Hazard.gompertzMakeham 0.1 4.0 0.1, (fun x -> 0.025 * (exp (4.0 * x) - 1.0) + 0.1 * x)
      "function", Hazard.ofFunction 1.4 (fun x -> if x >= 0.0 && x < period then 2.0 * x else nan), (fun x -> x * x) ]

let private repeated (integral: float -> float) (x: float) =
    let cycles = floor (x / period)
    cycles * integral period + integral (x - cycles * period)

/// Kolmogorov–Smirnov on each life's integrated hazard, which is Exp(1) cut off at the horizon.
let private survivesBy (integrated: float -> float) (horizon: float) (run: Run<unit>) =
    let limit = integrated horizon
    livesOf run
    |> Array.map (fun life -> integrated (min life.End horizon))
    |> follows 0.021 (fun h -> if h >= limit then 1.0 else 1.0 - exp -(max h 0.0))

let private dyingAt (hazard: Hazard) = model { death<unit> "d" { rate hazard } }
let private cohort = Population.initAt 2020.0 (size 20_000) (fun _ -> 0.3, ())

[<Tests>]
let tests =
    testList
        "Seasons"
        [ for name, shape, integral in shapes do
              let season = Hazard.periodic period shape
              let between from until = repeated integral until - repeated integral from

              test $"{name}: values and integrals repeat, over any number of periods" {
                  for cycles in [ -3.0; 0.0; 1.0; 1e6 ] do
                      close 1e-7 (shape.At 0.3) (season.At(0.3 + cycles * period))
                  for from, until in [ 0.25, 0.45; 0.6, 1.0; -1.0, 2.0; 0.0, 3.0 * period; 0.3, 1e12 ] do
                      close 1e-8 (between from until) (Hazard.integral from until season)
                  let mixed = Hazard.piecesByPeriod [ 0.0, Hazard.since 0.0 season + Hazard.overTime season ]
                  close 1e-8 (2.0 * between 0.0 1e12) (Hazard.integral 0.0 1e12 mixed)
              }

              onEach everyEngine $"{name}: survival, by age" (fun engine rng ->
                  cohort
                  |> runOn engine rng 2024.0 (dyingAt season)
                  |> survivesBy (fun date -> between 0.3 (date - 2019.7)) 2024.0)

              test $"{name}: both solvers give the survival, in calendar years" {
                  let simulation = cohort |> Simulation.until 2023.0 (dyingAt (Hazard.overTime season))
                  for solved in [ Expected.solve simulation; Expected.meanField simulation ] do
                      close 1e-5 (float cohort.Count * exp -(between 2020.0 2023.0)) (Expected.alive 2023.0 solved)
              }

              seeded $"{name}: the likelihood is the log rates less the integrals" (fun rng ->
                  let lives = (newborns 20 |> runOn Engine.Lifelines rng 3.0 (dyingAt season)).Population
                  let termOf (life: Life<unit>) =
                      (if life.HasEnded then log (shape.At(life.End % period)) else 0.0)
                      - between 0.0 (min life.End 3.0)
                  close 1e-8 (Seq.sumBy termOf (lives.Lives())) (Likelihood.ofPopulation (dyingAt season) lives))

          for name, shape, integral in List.take 2 shapes do
              let season = shape |> Hazard.periodic period |> Hazard.overTime

              onEach
                  [ Engine.Lifelines; Engine.Coupled ]
                  $"{name}: a wait of a billion periods is drawn at once"
                  (fun engine rng ->
                      let run = newborns (size 20_000) |> runOn engine rng 4e9 (dyingAt (1e-9 * season))
                      run |> survivesBy (fun date -> 1e-9 * repeated integral date) 4e9
                      livesOf run
                      |> Array.filter _.HasEnded
                      |> Array.map (fun life -> life.End % period)
                      |> follows 0.022 (fun phase -> integral phase / integral period))

              seeded $"{name}: survival in a product, under a scale" (fun rng ->
                  let halved = season * Hazard.step [ 0.0, 0.5 ]
                  let scaled = model { Events.Death<unit>("d").Rate(halved).ScaledBy(fun _ -> 2.0) }
                  newborns (size 20_000) |> runOn Engine.Coupled rng 4.0 scaled |> survivesBy (repeated integral) 4.0)

              seeded $"{name}: counts arrive at its integral, by thinning and inversion" (fun rng ->
                  let x = Species "X"
                  let arrivals =
                      counts {
                          transition "in" {
                              change x 1
                              rate (fun _ -> 5000.0)
                              times season
                          }
                      }
                  let simulation = Counts.init [ x, 0 ] |> Counts.until 3.0 arrivals |> Counts.seed (rng.Next())
                  let mean = 5000.0 * repeated integral 3.0
                  for method in [ CountMethod.Thinning; CountMethod.Inversion 1e-6 ] do
                      let arrived = (simulation |> Counts.method method |> Counts.run).Final[x]
                      // Poisson, so 5.4 standard deviations are a false alarm under 1e-7. That is 6% of the mean.
                      Expect.isLessThan (abs (arrived - mean)) (5.4 * sqrt mean) "Arrivals")

          test "a life table and an annuity follow it for life" {
              let season = Hazard.step [ 0.0, 0.2; 0.5, 0.0 ] |> Hazard.periodic 1.0
              let expectancy = ((1.0 - exp -0.1) / 0.2 + 0.5 * exp -0.1) / (1.0 - exp -0.1)
              close 1e-6 expectancy (LifeTable.ofHazard [ 0.0; 1.0 ] season).Head.LifeExpectancy
              close 1e-6 expectancy (Contingency.life 0.0 season |> Contingency.annuity (Discount.flat 0.0))
          }

          test "what cannot be repeated is refused" {
              let refused words period hazard =
                  refuses<ArgumentException, _> words (fun () -> Hazard.periodic period hazard)
              let rising = Hazard.gompertz 1.0 0.1
              refused [ "period"; "above zero" ] 0.0 rising
              refused [ "Hazard.exactly"; "every" ] 1.0 (Hazard.exactly 0.5)
              refused [ "several clocks"; "each part" ] 1.0 (rising * Hazard.overTime rising)
              refused [ "infinite"; "Hazard.shift" ] 1.0 (Hazard.weibull 0.5 1.0)
              refused [ "calendar years"; "from 0" ] 1.0 (Hazard.step [ 2020.0, 1.0; 2020.5, 2.0 ])
              refused [ "calendar years" ] 1.0 (Hazard.piecesByPeriod [ 2020.0, Hazard.constant 1.0 ])
              refused [ "from 0 to 10" ] 10.0 (Hazard.OfTable([| 5.0 |], [| 1.0 |]))
              close
                  1e-2
                  2.0
                  (Hazard.weibull 0.5 1.0 |> Hazard.shift -1e-6 |> Hazard.periodic 1.0 |> Hazard.integral 0.0 2.0)
          } ]
