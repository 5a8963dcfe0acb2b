/// Times to a first event, against integrated hazards.
module Tests.Survival

open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.FSharp
open Tests.HazardTests

/// Each life's integrated hazard at its end is Exp(1), cut off at the horizon. Kolmogorov–Smirnov tests that law, and
/// the number of deaths tests the level: together they see a rate that is 3.5% off.
let survivesBy (integrated: float -> float) (horizon: float) (run: Run<'T>) =
    let lives, limit = livesOf run, integrated horizon
    let reached = lives |> Array.map (fun life -> integrated (min life.End horizon))
    reached |> follows 0.0132 (fun h -> if h >= limit then 1.0 else 1.0 - exp -(max h 0.0))
    Array.map2 (fun (life: Life<'T>) h -> (if life.HasEnded then 1.0 else 0.0) - h) lives reached
    |> meanIs 0.025 0.0

let private interpolated (table: float[]) (time: float) =
    let cell = min (int (time * 1024.0)) (table.Length - 2)
    table[cell] + (time * 1024.0 - float cell) * (table[cell + 1] - table[cell])

let private cohort age = Population.init (size 50_000) (fun _ -> age, ())

[<Tests>]
let tests =
    testList
        "Survival"
        [ for shape in shapes do
              let under (part: Hazard -> ModelPart<unit>) engine rng (k, age) =
                  cohort age
                  |> runOn engine rng 4.0 (model { part (shape.Make k) })
                  |> survivesBy (interpolated (cumulative (shape.Formula k) age 4.0)) 4.0

              propertyOn
                  [ Engine.Lifelines; Engine.Coupled ]
                  shape.Name
                  (casesOf 1 2)
                  parameterAndAge
                  (under (fun h -> death "d" { rateBy (fun () -> h) }))
              propertyOn [ Engine.Reference ] shape.Name 1 parameterAndAge (under (fun h -> death "d" { rate h }))
              propertyOn
                  [ Engine.Coupled ]
                  $"{shape.Name}, scaled"
                  1
                  parameterAndAge
                  (under (fun h ->
                      death "d" {
                          rate (0.01 * h)
                          scaledBy (fun _ -> 100.0)
                      }))

          propertyOn
              [ Engine.Lifelines; Engine.Coupled ]
              "a Weibull hazard that is infinite at birth"
              (casesOf 1 2)
              (between 0.4 0.9)
              (fun engine rng shape ->
                  cohort 0.0
                  |> runOn engine rng 4.0 (model { death "d" { rate (Hazard.weibull shape 2.0) } })
                  |> survivesBy (fun t -> (t / 2.0) ** shape) 4.0)

          onEach [ Engine.Lifelines ] "a formula of several clocks" (fun engine rng ->
              let hazard = Hazard.formulaOf (fun c -> 0.1 * c.Age * c.Time)

              cohort 1.0
              |> runOn engine rng 4.0 (model { death "d" { rate hazard } })
              |> survivesBy (fun t -> 0.1 * (t * t / 2.0 + t * t * t / 3.0)) 4.0)

          onEach everyEngine "a step after an enormous one keeps its precision" (fun engine rng ->
              cohort 2.0
              |> runOn engine rng 4.0 (model { death "d" { rate (Hazard.step [ 0.0, 1e18; 1.0, 0.5 ]) } })
              |> survivesBy ((*) 0.5) 4.0)

          propertyOn
              everyEngine
              "a looser bound changes nothing"
              (casesOf 1 2)
              (between 1.0 6.0)
              (fun engine rng slack ->
                  let loose = model { death "d" { intensity (0.8 * slack) (fun i -> 0.2 * i.Age) } }
                  cohort 0.0 |> runOn engine rng 4.0 loose |> survivesBy (fun t -> 0.1 * t * t) 4.0)

          propertyOn
              everyEngine
              "several rates in one event add up"
              (casesOf 1 2)
              (between 0.1 0.4)
              (fun engine rng level ->
                  let sum =
                      model {
                          death "d" {
                              rate (Hazard.constant level)
                              rate (Hazard.constant level)
                              intensity 0.4 (fun i -> 0.1 * i.Time)
                          }
                      }
                  cohort 0.0 |> runOn engine rng 4.0 sum |> survivesBy (fun t -> 2.0 * level * t + 0.05 * t * t) 4.0)

          propertyOn
              everyEngine
              "hazards that differ from person to person"
              (casesOf 1 2)
              (between 1.0 3.0)
              (fun engine rng spread ->
                  let start = Population.init (size 50_000) (fun _ -> 0.0, exp (rng.Uniform(-spread, 1.0)))
                  let lives = start |> runOn engine rng 1e3 (model { death "d" { rateBy Hazard.constant } }) |> livesOf
                  lives |> Array.map (fun life -> life.Traits * life.End) |> meanIs 0.025 1.0
                  lives |> Array.map (fun life -> life.Traits * life.End) |> follows 0.0132 (fun h -> 1.0 - exp -h))

          propertyOn
              everyEngine
              "competing risks share the deaths as their rates"
              (casesOf 1 3)
              (Gen.listOfLength 3 (between 0.1 2.0))
              (fun engine rng rates ->
                  let risks =
                      model {
                          death "0" { rate (Hazard.gompertz rates[0] 0.2) }
                          departure "1" { rateBy (fun () -> Hazard.gompertz rates[1] 0.2) }
                          death "2" {
                              rate (Hazard.ofFunction (rates[2] * exp 4.0) (fun age -> rates[2] * exp (0.2 * age)))
                          }
                      }

                  let lives = newborns (size 40_000) |> runOn engine rng 20.0 risks |> livesOf
                  lives
                  |> Array.map (fun life -> int life.Cause)
                  |> frequenciesAre 0.0135 [ for rate in rates -> rate / List.sum rates ])

          // The second spell starts at a random age, and most runs are resumed in the middle of it.
          propertyOn
              everyEngine
              "semi-Markov durations, across a resumed run"
              (casesOf 1 2)
              (between 1.5 3.0)
              (fun engine rng shape ->
                  let illness =
                      model {
                          swap "fall ill" {
                              rateBy (fun ill -> Hazard.constant (if ill then 0.0 else 4.0))
                              becomes (fun _ _ -> true)
                          }
                          death "d" {
                              rateBy (fun ill ->
                                  if ill then Hazard.overDuration (Hazard.weibull shape 1.0) else Hazard.zero)
                          }
                      }

                  let half = allOf (size 50_000) false |> runOn engine rng 0.8 illness
                  let everyone = (half.Population |> runOn engine rng 20.0 illness).Population
                  [ for life in everyone -> life.End - (everyone.LifeCourse life.Id).[1].From ]
                  |> follows 0.013 (fun d -> 1.0 - exp -(d ** shape)))

          propertyOn
              everyEngine
              "a shared hazard on duration renews at each swap"
              (casesOf 1 2)
              (between 1.5 3.0)
              (fun engine rng shape ->
                  let renewal =
                      model {
                          swap "renew" {
                              rate (Hazard.overDuration (Hazard.weibull shape 1.0))
                              becomes (fun _ _ -> ())
                          }
                      }
                  let everyone = (newborns (size 8000) |> runOn engine rng 12.0 renewal).Population
                  [ for life in everyone do
                        for spell in Seq.take 2 (everyone.LifeCourse life.Id) -> spell.To - spell.From ]
                  |> follows 0.024 (fun d -> 1.0 - exp -(d ** shape))) ]
