/// The standard error of a valuation, and whom it takes as independent.
module Tests.ValuationErrors

open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private free = Discount.flat 0.0
let private one (_: Individual<'T>) = 1.0

let private errors =
    let couples = Link.mutual "couples"
    let dying = death<int> "death" { rate (Hazard.constant 0.2) }
    let valued model start rng =
        (runOn Engine.Automatic rng 5.0 model start).Population
        |> Valuation.byLife 0.0 free [ Payment.until 5.0 (Payment.yearly one) ]
    let paired = allOf 200 0 |> Population.link couples [ for i in 0..2..199 -> i, i + 1 ]
    let hook action =
        model {
            dying
            onEnd "grief" action
        }

    // Each case is wrong by a factor of 1.4 or more if lives are taken as independent, or all who enter as random.
    [ for name, model, start in
          [ "linked lives",
            hook (fun _ e everyone -> everyone.Linked(couples, e.Individual) |> Array.iter everyone.Kill),
            paired
            "descendants",
            model {
                dying
                birth<int> "birth" { rate (Hazard.constant 0.3) }
            },
            allOf 200 0
            "lives due to join", model { dying }, Population.ofLives [ for i in 0..199 -> Life(float (i % 2), 0) ]
            "entrants in fours",
            model {
                dying
                entry "entry" {
                    poisson (Hazard.constant 20.0)
                    newcomers (fun _ _ -> List.replicate 4 (0.0, 0))
                }
            },
            Population.empty ] do
          seeded $"one run's standard error is the spread between runs: {name}" (fun rng ->
              let runs = Array.init (size 4000) (fun _ -> valued model start rng)
              let mean = runs |> Array.averageBy _.Total.PresentValue
              let claimed = runs |> Array.averageBy (fun run -> run.StandardError() ** 2.0)
              runs |> Array.map (fun run -> (run.Total.PresentValue - mean) ** 2.0 / claimed) |> meanIs 0.15 1.0)

      // Each standard error is itself estimated to 3% from 1,000 families, and six times that is allowed.
      seeded "the standard error of a group of children rests on their mothers being given" (fun rng ->
          let bearing =
              model {
                  birth "birth" {
                      rateBy (fun isChild -> Hazard.constant (if isChild then 0.0 else 1.0))
                      child (fun _ _ -> true)
                  }
              }
          let people = (runOn Engine.Lifelines rng 10.0 bearing (allOf 1000 false)).Population
          close
              0.18
              100.0
              ((Valuation.byLife 0.0 free [ Payment.until 10.0 (Payment.onBirth one) ] people).StandardErrorOf id))

      seeded "lives that are joined to a run's result are given, also once saved" (fun rng ->
          let mortality = model { death<unit> "death" { rate (Hazard.constant 0.1) } }
          let due = Population.ofLivesAt 1.0 [ for _ in 1..1000 -> Life(0.0, (), Entry = 2.0) ]
          let joined = Population.join (runOn Engine.Lifelines rng 1.0 mortality (newborns 1)).Population due
          let reopened =
              withScratch (fun path ->
                  Population.writeCsv path joined
                  Population.readCsv<unit> path)

          for start in [ joined; reopened ] do
              let people = (runOn Engine.Lifelines rng (2.0 + 10.0 * log 2.0) mortality start).Population
              let payment = Payment.until people.Date (Payment.onDeath one)
              close 0.18 (sqrt 250.0) ((Valuation.byLife 1.0 free [ payment ] people).StandardError()))

      seeded "a standard error is refused where strangers depend on each other" (fun rng ->
          for tied in
              [ hook (fun rng _ everyone ->
                    if everyone.Alive > 0 then
                        everyone.Change(everyone.Pick rng, 1))
                model {
                    death<int> "death" {
                        rate (Hazard.constant 0.001)
                        scaledBy _.Alive
                    }
                } ] do
              refuses<System.InvalidOperationException, _> [ "ensemble" ] (valued tied paired rng).StandardError

          let chain = allOf 200 0 |> Population.link couples [ for i in 1..199 -> i - 1, i ]
          refuses<System.InvalidOperationException, _>
              [ "1 families"; "ensemble" ]
              (valued (model { dying }) chain rng).StandardError) ]

[<Tests>]
let tests = testList "Errors of valuations" errors
