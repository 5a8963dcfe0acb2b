/// The integral of a rate whose inputs change while nothing happens to the one at risk, against a sum by hand.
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

/// Sixty in two homes, who die one after another. Each is at risk from the others at home, and not from itself.
let private pooled
    (gives: int -> float)
    (susceptibility: Hazard)
    (timeAtRisk: float -> float)
    (riskAt: float -> float)
    =
    let endOf id = 0.03 * float (id + 1)
    let lives = [ for id in 0..59 -> Life(0.0, id, End = endOf id, Cause = (if id < 58 then "death" else "other")) ]
    let housemates id since =
        [ for other in since..59 do
              if other % 2 = id % 2 then
                  other ]

    /// While those from this id on are alive.
    let pressure id since =
        let all = housemates id since
        (all |> List.filter ((<>) id) |> List.sumBy gives) / float all.Length

    let truth =
        [ for id in 0..59 do
              for since in 0..id -> -(pressure id since) * (timeAtRisk (endOf since) - timeAtRisk (endOf (since - 1)))
              if id < 58 then
                  yield log (pressure id id * riskAt (endOf id)) ]

    let dying =
        (Events.Death<int> "death")
            .RateFrom(fun id -> Hazard.constant (gives id))
            .SusceptibilityBy(fun _ -> susceptibility)
            .Within(fun id -> id % 2)
            .PerCapita()

    let people = Population.ofLivesAt horizon lives
    close
        1e-10
        (List.sum truth)
        (Likelihood.ofPopulationWith (Causes.asRecorded |> Causes.censoring "other") (Model.Create [ dying ]) people)

[<Tests>]
let tests =
    testList
        "Scaled likelihoods"
        [ test "many who give constant hazards are summed, without the one at risk" {
              let gives id = 0.1 + 0.01 * float id
              pooled gives (Hazard.constant 1.0) id (fun _ -> 1.0)
              pooled gives (Hazard.gompertz 1.0 0.5) (fun t -> 2.0 * exp (0.5 * t)) (fun t -> exp (0.5 * t))
              let timeAtRisk t = t + 2.0 * max 0.0 (t - 0.5)
              pooled gives (Hazard.step [ 0.0, 1.0; 0.5, 3.0 ]) timeAtRisk (fun t -> if t < 0.5 then 1.0 else 3.0)
          }

          test "one who gives far more than the rest keeps the digits of its own rate" {
              pooled (fun id -> if id = 20 then 1.0 else 1e-20) (Hazard.constant 1.0) id (fun _ -> 1.0)
          }

          for name, scaled, exposureFrom in scales do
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
