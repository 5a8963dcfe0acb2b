/// Durations that run on through changes of state, against integrals over the dates of the changes.
module Tests.KeptDurations

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Problems

/// In pieces, between the points at which the function bends.
let private integralOver (points: float list) f = List.pairwise points |> List.sumBy (fun (a, b) -> integral a b f)

let private whileIll (parts: ModelPart<Health> list) = Model.Create(durationOf ((<>) Healthy) :: parts)
let private worsening = move "worsening" Sick (Hazard.constant 0.4) Sicker

let private dyingIn (states: Health list) (hazard: Hazard) : ModelPart<Health> =
    death "death" {
        rateBy (fun state -> if List.contains state states then Hazard.overDuration hazard else Hazard.zero)
    }

let private solved state horizon parts = lone 40.0 state horizon (whileIll parts) |> Expected.solve

let private steps = Hazard.step [ 0.0, 0.9; 0.07, 0.3; 1.3, 0.1 ]
let private stepsRisk duration = 0.1 * duration + 0.2 * min duration 1.3 + 0.6 * min duration 0.07

/// The chance of being Sicker at a duration, for one who fell Sick at none.
let private sicker (risk: float -> float) duration =
    let bends = [ 0.0; min 0.07 duration; min 1.3 duration; duration ] |> List.distinct
    integralOver bends (fun t -> 0.4 * exp (-0.4 * t - risk duration + risk t))

[<Tests>]
let tests =
    testList
        "Kept durations"
        [ for name, hazard, risk in
              [ "steps", steps, stepsRisk
                "a rising hazard", Hazard.weibull 2.0 3.0, (fun d -> (d / 3.0) ** 2.0)
                "a hazard that is infinite at first", Hazard.weibull 0.7 3.0, (fun d -> (d / 3.0) ** 0.7) ] do
              test $"one change, into {name}" {
                  let expected = solved Sick 5.0 [ worsening; dyingIn [ Sicker ] hazard ]
                  close 2e-5 (sicker risk 5.0) (expected |> Expected.count 5.0 ((=) Sicker))
              }

          test "spells that begin at any time" {
              let onset = move "onset" Healthy (Hazard.constant 0.2) Sick
              let expected = solved Healthy 5.0 [ onset; worsening; dyingIn [ Sicker ] steps ]
              let truth =
                  integralOver [ 0.0; 0.07; 1.3; 5.0 ] (fun d -> 0.2 * exp (-0.2 * (5.0 - d)) * sicker stepsRisk d)
              close 2e-5 truth (expected |> Expected.count 5.0 ((=) Sicker))
          }

          test "back and forth, far faster than the deaths" {
              let there = move "there" Sick (Hazard.constant 12.0) Sicker
              let back = move "back" Sicker (Hazard.constant 4.0) Sick
              let expected = solved Sick 5.0 [ there; back; dyingIn [ Sick; Sicker ] steps ]
              let truth date = exp -(stepsRisk date) * 0.75 * (1.0 - exp (-16.0 * date))
              let counts = expected |> Expected.countsOver [ 0.1; 5.0 ] ((=) Sicker)
              close 2e-5 (truth 0.1) counts[0]
              close 2e-5 (truth 5.0) counts[1]
          }

          test "a change at an exact duration, inside a panel" {
              let onset = move "onset" Healthy (Hazard.constant 0.2) Sick
              let wait = move "wait" Sick (Hazard.overDuration (Hazard.exactly 0.03)) Sicker
              let expected = solved Healthy 5.0 [ onset; wait; dyingIn [ Sicker ] steps ]
              let surviving d = 0.2 * exp (-0.2 * (5.0 - d) - stepsRisk d + stepsRisk 0.03)
              close 2e-5 (integralOver [ 0.03; 0.07; 1.3; 5.0 ] surviving) (expected |> Expected.count 5.0 ((=) Sicker))
          }

          test "those who come late for a date of the duration have it at once" {
              let expected = solved Sick 5.0 [ worsening; dyingIn [ Sicker ] (Hazard.exactlyOrAtOnce 0.25) ]
              close 2e-5 (1.0 - exp -2.0) (expected |> Expected.occurrences "death")
              let timeSicker = Payment.inState (fun state -> if state = Sicker then 1.0 else 0.0) |> Payment.until 5.0
              close 2e-5 (0.25 - (1.0 - exp -0.1) / 0.4) (expected |> Expected.value (force 0.0) [ timeSicker ])
          }

          test "a later state reads the date on which the illness began" {
              let onset = move "onset" Healthy (Hazard.constant 0.2) Sick
              let slowly = move "worsening" Sick (Hazard.overDuration (Hazard.step [ 0.0, 0.0; 1.5, 0.4 ])) Sicker
              let amount (i: Individual<Health>) = if i.Traits = Sicker && i.Time - i.Duration < 0.7 then 1.0 else 0.0
              let payments = [ Payment.whileAlive amount |> Payment.until 5.0 ]
              let paid left = left - (1.0 - exp (-0.4 * left)) / 0.4
              let truth = integral 0.0 0.7 (fun start -> 0.2 * exp (-0.2 * start) * paid (3.5 - start))
              close 2e-5 truth (solved Healthy 5.0 [ onset; slowly ] |> Expected.value (force 0.0) payments)
          }

          test "it reads a narrow window of onsets, and is reached on an exact date" {
              let onset = move "onset" Healthy (Hazard.constant 0.2) Sick
              let review = move "review" Sick (Hazard.overTime (Hazard.exactlyOrNever 3.0)) Sicker
              let isInWindow start = start >= 0.71 && start < 0.72
              let amount (i: Individual<Health>) =
                  if i.Traits = Sicker && isInWindow (i.Time - i.Duration) then 1.0 else 0.0
              let value =
                  solved Healthy 5.0 [ onset; review ]
                  |> Expected.value (force 0.0) [ Payment.whileAlive amount |> Payment.until 5.0 ]
              close 2e-5 (2.0 * (exp (-0.2 * 0.71) - exp (-0.2 * 0.72))) value
          }

          seeded
              "a date of the duration that was met late comes round again in the next stay, also after a resume"
              (fun rng ->
                  let onset = move "onset" Healthy (Hazard.constant 2.0) Sick
                  let wait = move "wait" Sick (Hazard.overDuration (Hazard.exactly 0.5)) Sicker
                  let cure = move "cure" Sicker (Hazard.overDuration (Hazard.exactlyOrAtOnce 0.25)) Healthy
                  let model = whileIll [ onset; wait; cure ]
                  let resumed = (allOf 20 Healthy |> runOn Engine.Lifelines rng 1.5 model).Population

                  for start in [ allOf 1 Healthy; resumed ] do
                      let expected = start |> Simulation.until 4.0 model |> Expected.solveWithin 1e-3
                      Expect.isGreaterThan (expected |> Expected.occurrences "wait") 2.0 "Several stays"
                      close 1e-9 (expected |> Expected.occurrences "wait") (expected |> Expected.occurrences "cure"))

          test "a reserve after a duration" {
              let expected = solved Sick 5.0 [ worsening; dyingIn [ Sicker ] steps ]
              let payments = [ Payment.onDeath (fun _ -> 1.0) |> Payment.until 5.0 ]
              let dying t = 0.4 * exp (-0.4 * (t - 1.0)) * (1.0 - exp (stepsRisk t - stepsRisk 4.0))
              let reserve = expected |> Expected.reserveAfter 1.0 2.0 Sick (force 0.0) payments
              close 2e-5 (integralOver [ 1.0; 1.3; 4.0 ] dying) reserve
          }

          test "the likelihood of visits" {
              let patient = Visits.bornAt -40.0 |> Visits.since 0.0 |> Visits.seen 0.0 Sick |> Visits.seen 2.0 Sicker
              let model = whileIll [ worsening; dyingIn [ Sicker ] steps ]
              close 2e-5 (log (sicker stepsRisk 2.0)) (Likelihood.ofVisits model [ patient ])
          } ]
