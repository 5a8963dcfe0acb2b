/// The integral of a scale whose inputs change while nothing happens to the one at risk, against a sum by hand.
module Tests.ScaledLikelihoods

open Expecto
open PopSim
open PopSim.FSharp

type Resident = { IsIll: bool; Home: int }

let private horizon, level = 2.0, 1e-4
let private ill = Tally.count _.IsIll
let private season = Variable("season", 1.0)

// The first is the only one at risk of dying, and shares a home with every second one of the ill.
let private town = Population.init 21 (fun i -> 30.0, { IsIll = i > 0; Home = i % 2 })

let private scales: (string * (ModelEvent<Resident> -> ModelEvent<Resident>) * (int -> float -> float)) list =
    [ "everyone", _.ScaledBy(fun now -> now[ill]), (fun _ stay -> stay)
      "the home",
      _.ScaledByGroup((fun p -> p.Home), fun _ home _ -> home[ill]),
      (fun id stay -> if id % 2 = 0 then stay else 0.0)
      "everyone, for a home",
      _.ScaledByGroup((fun p -> p.Home), fun _ _ everyone -> everyone[ill]),
      (fun _ stay -> stay)
      "a variable", _.ScaledBy(fun now -> now[season] * now[ill]), (fun _ stay -> stay + 2.0 * max 0.0 (stay - 0.5)) ]

[<Tests>]
let tests =
    testList
        "Scaled likelihoods"
        [ for name, scaled, exposureFrom in scales do
              test $"a scale that reads {name}" {
                  let atRisk p = Hazard.constant (if p.Home = 0 && not p.IsIll then level else 0.0)

                  let epidemic =
                      model {
                          scaled ((Events.Death "death").RateBy atRisk)
                          departure "leaving" { rateBy (fun p -> Hazard.constant (if p.IsIll then 1.0 else 0.0)) }
                          at "winter" 0.5 (fun _ everyone -> everyone.Set(season, 3.0))
                      }

                  let run = town |> runOn Engine.Coupled (Rng 1) horizon epidemic
                  equal 0L (run.Occurrences "death")
                  let stays =
                      [ for life in run.Population do
                            if life.Id > 0 then
                                life.Id, min life.End horizon ]
                  let expected = stays |> List.sumBy (fun (id, stay) -> -stay - level * exposureFrom id stay)
                  close 1e-10 expected (Likelihood.ofPopulation epidemic run.Population)
              } ]
