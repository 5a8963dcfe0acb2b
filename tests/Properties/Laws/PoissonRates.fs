/// Rates for a whole population, and populations that empty and fill.
module Tests.PoissonRates

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Chains

let private constant = Hazard.constant
let private alive (run: Run<'T>) = float run.Population.Alive
let private dying level = model { death<unit> "d" { rate (Hazard.constant level) } }

[<Tests>]
let tests =
    testList
        "Poisson rates"
        [ onEach everyEngine "seasonal Poisson entries have the integral as mean" (fun engine rng ->
              let seasonal =
                  model {
                      entry "in" {
                          poisson (Hazard.ofFunction 2000.0 (fun t -> 1000.0 * (1.0 + sin t)))
                          newcomer (fun _ _ -> 0.0, ())
                      }
                  }
              let counts = replicates 100 engine rng (2.0 * Math.PI) seasonal Population.empty alive
              counts |> meanIs 60.0 (2000.0 * Math.PI)
              counts |> follows 0.3 (poissonLaw (2000.0 * Math.PI)))

          onEach oneClockEngines "Poisson deaths in a population that keeps emptying" (fun engine rng ->
              let draining =
                  model {
                      maxAge 31.0
                      death "d" { poisson (constant 10.0) }
                      birth "b" { poisson (constant 0.5) }
                      entry "in" {
                          poisson (constant 1.0)
                          newcomer (fun _ _ -> 30.0, ())
                      }
                  }

              for run in replicates 100 engine rng 100.0 draining (Population.init 10 (fun _ -> 30.0, ())) id do
                  let lives = livesOf run
                  equal
                      (lives |> Seq.filter _.HasEnded |> Seq.length)
                      (Run.occurrences "d" run + Run.occurrences "maxAge" run)
                  Expect.all
                      lives
                      (fun life -> not life.Parent.HasValue || lives[life.Parent.Value].IsPresentAt life.Birth)
                      "The dead give no birth")

          onEach oneClockEngines "a scale of zero takes effect at once" (fun engine rng ->
              let capped =
                  model {
                      entry "in" {
                          poisson (constant 1.0)
                          scaledBy (fun now -> if now.Alive > 5.0 then 0.0 else 1.0)
                          newcomer (fun _ _ -> 0.0, ())
                      }
                  }
              Expect.allEqual (replicates 50 engine rng 1000.0 capped Population.empty alive) 6.0 "Exactly six")

          onEach oneClockEngines "rates start up when a dated action fills an empty population" (fun engine rng ->
              let stocked =
                  model {
                      yield! dying 0.1
                      at "stock" 5.0 (fun _ all ->
                          for _ in 1..1000 do
                              all.Add(0.0, ()) |> ignore)
                  }
              let counts = replicates 500 engine rng 10.0 stocked Population.empty alive
              counts |> meanIs 4.2 (1000.0 * exp -0.5)
              counts |> follows 0.13 (binomialLaw 1000 (exp -0.5))) ]
