/// Narrow windows in what stays the same along a life's path: the start of its spell, its birth and its entry.
module Tests.Windows

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Problems

type private Life = Individual<Health>

let private solved model start = start |> Simulation.until 10.0 model |> Expected.solve
let private aged40 = Population.ofAges [ (40.0, Healthy) ]
let private within low x = if x >= low && x < low + 0.1 then 1.0 else 0.0
let private ifSick (f: Life -> float) (i: Life) = if i.Traits = Sick then f i else 0.0
let private dying (f: Life -> float) : ModelPart<Health> = death "death" { intensity 1.0 (ifSick f) }
let private paid (f: Life -> float) =
    Expected.value (Discount.flat 0.0) [ Payment.whileAlive (ifSick f) |> Payment.until 10.0 ]

let private onset: ModelPart<Health> =
    swap "onset" {
        rateBy (fun s -> Hazard.constant (if s = Healthy then 0.1 else 0.0))
        becomes (fun _ _ -> Sick)
    }

let private arriving (age: Rng -> float) : ModelPart<Health> =
    entry "entry" {
        poisson (Hazard.constant 1.0)
        newcomer (fun rng _ -> age rng, Sick)
    }

/// The integral of exp (-rate * t) over the window.
let private over rate low = (exp (-rate * low) - exp (-rate * (low + 0.1))) / rate

/// Of those who come at the rate exp (-decay * t) in the window, and then die at the rate 1, the deaths by the date 10.
let private deaths decay low = (if decay = 0.0 then 0.1 else over decay low) - exp -10.0 * over (decay - 1.0) low

let private onsetDate (i: Life) = within 3.62 (i.Time - i.Duration)
let private birthDate (i: Life) = within 3.62 (i.Time - i.Age)

[<Tests>]
let tests =
    testList
        "Windows across paths"
        [ for name, window in [ "date", onsetDate; "age", (fun i -> within 43.62 (i.Age - i.Duration)) ] do
              test $"a rate by the {name} of onset" {
                  let expected = aged40 |> solved (Model.Create [ onset; dying window ])
                  close 1e-5 (0.1 * deaths 0.1 3.62) (expected |> Expected.occurrences "death")
              }

          test "an amount by the date of onset, for the second year of a spell" {
              let amount (i: Life) = if i.Duration >= 1.0 && i.Duration < 2.0 then onsetDate i else 0.0
              close 1e-5 (0.1 * over 0.1 3.62) (aged40 |> solved (Model.Create [ onset ]) |> paid amount)
          }

          // The earliest spells are searched first, and they meet neither of these two.
          test "a pulse in the duration, for later onsets only" {
              let amount (i: Life) = if i.Time - i.Duration >= 5.0 then within 0.62 i.Duration else 0.0
              let reaching duration = exp -0.5 - exp (-0.1 * (10.0 - duration))
              let value = integral 0.62 0.72 reaching
              close 1e-5 value (aged40 |> solved (Model.Create [ onset ]) |> paid amount)
          }

          test "a pulse in the date, for short durations only" {
              let amount (i: Life) = if i.Duration < 2.0 then within 7.62 i.Time else 0.0
              close 1e-5 (over 0.1 5.62 - over 0.1 7.62) (aged40 |> solved (Model.Create [ onset ]) |> paid amount)
          }

          test "a pulse at a duration that differs for each newcomer" {
              let amount (i: Life) = within (1.0 + 0.3 * i.Entry) i.Duration
              close 1e-5 (0.895 / 1.3) (aged40 |> solved (Model.Create [ arriving (fun _ -> 20.0) ]) |> paid amount)
          }

          // Each searching alone, they read it 1.3 million times.
          test "newcomers of many ages share their searches" {
              let readings = ref 0

              let wearing (i: Life) =
                  readings.Value <- readings.Value + 1
                  exp -(i.Duration + 0.03 * i.Age)

              let entrants = Model.Create [ arriving (fun rng -> rng.Uniform(20.0, 22.0)); dying wearing; maxAge 25.0 ]
              Population.ofAges [ (0.0, Healthy) ] |> solved entrants |> Expected.occurrences "death" |> ignore
              Expect.isLessThan readings.Value 400_000 "Readings of the rate"
          }

          test "a kernel at an age, by the date of onset" {
              let review =
                  atAge "review" 49.0 (fun _ (i: Life) ->
                      if ifSick onsetDate i > 0.0 then Fate.becomes Sicker else Fate.unchanged)
              let expected = aged40 |> solved (Model.Create [ onset; review ])
              close 1e-5 (0.1 * over 0.1 3.62) (expected |> Expected.count 10.0 ((=) Sicker))
          }

          for name, age, window in
              [ "birth, from two clocks", 0.0, birthDate
                "birth", 20.0, (fun i -> within -16.38 i.Birth)
                "entry", 20.0, (fun i -> within 3.62 i.Entry) ] do
              test $"newcomers by their {name}" {
                  let expected = aged40 |> solved (Model.Create [ arriving (fun _ -> age); dying window ])
                  close 1e-6 (deaths 0.0 3.62) (expected |> Expected.occurrences "death")
              }

          test "newcomers by their age at entry" {
              let expected = aged40 |> solved (Model.Create [ arriving (fun rng -> rng.Uniform(20.0, 30.0)) ])
              close 1e-6 0.5 (expected |> paid (fun i -> within 23.62 (i.Entry - i.Birth)))
          }

          test "children by their birth" {
              let bearing: ModelPart<Health> =
                  birth "birth" {
                      rateBy (fun s -> Hazard.constant (if s = Healthy then 1.0 else 0.0))
                      child (fun _ _ -> Sick)
                  }

              let expected = aged40 |> solved (Model.Create [ bearing; dying birthDate ])
              close 1e-6 (deaths 0.0 3.62) (expected |> Expected.occurrences "death")
          }

          test "ten founders of a thousand, by their birth, in a later state" {
              let book = Population.init 1000 (fun i -> 40.005 + 0.01 * float i, Healthy)
              let value = book |> solved (Model.Create [ onset ]) |> paid (fun i -> within -43.72 i.Birth)
              close 1e-6 (100.0 * exp -1.0) value
          }

          test "a narrow class of founders, or of newcomers, has a pulse that its neighbours lack" {
              let withPulse (i: Life) = 1.0 + 50.0 * within 7.37 i.Time
              let onlyIf isIn i = if isIn > 0.0 then withPulse i else 0.0
              let book =
                  Population.init 1000 (fun i -> 40.005 + 0.01 * float i, Sick) |> solved (Model.Create [ onset ])
              close 1e-6 150.0 (book |> paid (fun i -> onlyIf (within -43.72 i.Birth) i))
              let entrants = aged40 |> solved (Model.Create [ arriving (fun _ -> 20.0) ])
              close 1e-6 (0.1 * (10.0 - 3.67 + 5.0)) (entrants |> paid (fun i -> onlyIf (within 3.62 i.Entry) i))
          }

          test "a mean field, by the date of onset and by the birth" {
              // Independent lives would be solved exactly.
              let crowding: ModelPart<Health> =
                  death "crowding" {
                      rate (Hazard.constant 1e-9)
                      scaledBy (fun now -> now.Alive)
                  }

              let field (parts: ModelPart<Health> list) =
                  aged40 |> Simulation.until 10.0 (Model.Create(crowding :: parts)) |> Expected.meanField

              let byOnset = field [ onset; dying (fun i -> within 3.7 (i.Time - i.Duration)) ]
              close 1e-3 (0.1 * deaths 0.1 3.7) (byOnset |> Expected.occurrences "death")
              close 1e-3 0.625 (field [ arriving (fun _ -> 0.0) ] |> paid (fun i -> within 3.7 i.Birth))
          }

          test "the likelihood of visits, by the date of onset" {
              let patient = Visits.bornAt -40.0 |> Visits.seen 0.0 Healthy |> Visits.seen 10.0 Sick
              let actual = Likelihood.ofVisits (Model.Create [ onset; dying onsetDate ]) [ patient ]
              close 1e-5 (log (1.0 - exp -1.0 - 0.1 * deaths 0.1 3.62)) actual
          }

          test "a jump at a sliding duration is refused" {
              let sliding = Model.Create [ onset; dying (fun i -> within 88.0 (2.0 * i.Age - i.Duration)) ]
              let error = Expect.throwsC (fun () -> aged40 |> solved sliding |> Expected.alive 10.0 |> ignore) _.Message
              Expect.stringContains error "slides with the start" "The cause"
          } ]
