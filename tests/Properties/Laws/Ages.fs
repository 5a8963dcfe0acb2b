/// Age limits and the edges of age classes, which are exact.
module Tests.Ages

open Expecto
open PopSim
open PopSim.FSharp

let private constant = Hazard.constant

[<Tests>]
let tests =
    testList
        "Ages"
        [ onEach everyEngine "maxAge is exact under any bound" (fun engine rng ->
              for bound in [ 1e-9; 0.01; 5.0 ] do
                  let idle =
                      model {
                          maxAge 100.0
                          death "never" {
                              intensity bound (fun i -> if i.Age >= 100.0 then failwith "too old" else 0.0)
                          }
                      }
                  Expect.all
                      (Population.init 50 (fun i -> float i * 1.7, ()) |> runOn engine rng 150.0 idle |> livesOf)
                      (fun life -> life.End = life.Birth + 100.0)
                      "Dead at 100")

          onEach everyEngine "maxAge is on time for newcomers and newborns when nothing else is due" (fun engine rng ->
              let brief =
                  model {
                      maxAge 1.0
                      entry "in" {
                          poisson (constant 2.0)
                          newcomer (fun rng _ -> rng.NextDouble(), ())
                      }
                      birth "b" { rate (constant 0.5) }
                  }
              let run = Population.empty |> runOn engine rng 50.0 brief
              Expect.isGreaterThan (Run.occurrences "maxAge" run) 50 "There are deaths to check"
              Expect.all
                  (livesOf run)
                  (fun life -> life.End = life.Birth + 1.0 || (life.Birth > 49.0 && not life.HasEnded))
                  "Dead at 1")

          onEach everyEngine "an age class opens at birth + 65, with no stall at the edge" (fun engine rng ->
              let edge = 1983.2 + 65.0
              let start = Population.ofLivesAt edge [ for _ in 1 .. size 20_000 -> Life(1983.2, ()) ]
              equal 65.0 (Seq.head (start.Living())).Age
              let run =
                  start
                  |> runOn
                      engine
                      rng
                      (edge + 3.0)
                      (model { death "d" { rate (Hazard.step [ 65.0, 0.5; 66.0, 0.0 ]) } })
              shareIs 0.019 (exp -0.5) run.Population.Alive start.Count)

          onEach everyEngine "a shifted Weibull density has no mother under 15" (fun engine rng ->
              let fertile =
                  model {
                      birth "b" {
                          rateBy (fun mother ->
                              if mother then Hazard.shift 15.0 (Hazard.weibullDensity 2.0 10.0) else Hazard.zero)
                          child (fun _ _ -> false)
                      }
                  }
              let ages =
                  livesOf (allOf (size 40_000) true |> runOn engine rng 70.0 fertile)
                  |> Array.filter (fun life -> not life.Traits)
                  |> Array.map _.Birth
              Expect.isGreaterThanOrEqual (Array.min ages) 15.0 "The youngest mother"
              ages |> follows 0.015 (fun age -> 1.0 - exp -(((age - 15.0) / 10.0) ** 2.0)))

          onEach everyEngine "the highest step may be the first" (fun engine rng ->
              let run =
                  newborns (size 40_000)
                  |> runOn engine rng 0.3 (model { death "d" { rate (Hazard.step [ 0.0, 9.0; 0.1, 1.0; 0.2, 2.0 ]) } })
              shareIs 0.0125 (exp -1.2) run.Population.Alive (size 40_000)) ]
