/// The solver at the edges of what models and starts can be.
module Tests.Corners

open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open Tests.Problems

let private solved horizon model start = start |> Simulation.until horizon model |> Expected.solve
let private nobody = Population.empty<Health>
let private dying (hazard: Hazard) : Model<Health> = model { death "death" { rate hazard } }

let private recruiting (hazard: Hazard) (kernel: float -> float * Health) : ModelPart<Health> =
    entry "entry" {
        rateBy (fun state -> if state = Healthy then hazard else Hazard.zero)
        newcomer (fun _ date -> kernel date)
    }

let private arriving (kernel: Rng -> float -> float * Health) : Model<Health> =
    model {
        entry "entry" {
            poisson (Hazard.constant 10.0)
            newcomer (fun rng date -> kernel rng date)
        }
    }

let private entries =
    [ test "an entry with a rate for each life has no source outside, and its kernel reads the date" {
          let scheme =
              model { recruiting (Hazard.constant 2.0) (fun date -> 0.0, (if date < 1.3 then Sick else Sicker)) }
          let expected = allOf 3 Healthy |> solved 2.0 scheme
          close 1e-7 (6.0 * 1.3) (expected |> Expected.count 2.0 ((=) Sick))
          close 1e-7 (6.0 * 0.7) (expected |> Expected.count 2.0 ((=) Sicker))
      }

      test "its newcomers keep their ages" {
          let scheme =
              model {
                  maxAge 10.0
                  recruiting (Hazard.constant 2.0) (fun _ -> 9.3, Sick)
              }

          close 1e-7 (2.0 * 0.7) (allOf 1 Healthy |> solved 2.0 scheme |> Expected.count 2.0 ((=) Sick))
      }

      test "a life outlives the entry that it brings on an exact date" {
          let scheme = model { recruiting (Hazard.exactly 1.0) (fun _ -> 5.0, Sick) }
          close 1e-9 2.0 (allOf 1 Healthy |> solved 2.0 scheme |> Expected.alive 2.0)
      }

      test "a uniform draw may begin at a later date, and its thresholds may move" {
          let sickOf share =
              let kernel (rng: Rng) date =
                  0.0, (if share date > 0.0 && rng.NextDouble() < share date then Sick else Healthy)
              nobody |> solved 2.0 (arriving kernel) |> Expected.count 2.0 ((=) Sick)

          close 1e-7 3.0 (sickOf (fun date -> if date < 1.0 then 0.0 else 0.3))
          close 1e-7 10.01 (sickOf (fun date -> if date < 1.0 then 0.5 else 0.501))
      } ]

let private extremes =
    [ test "an empty population stays empty" { equal 0.0 (nobody |> solved 5.0 disability |> Expected.alive 5.0) }

      test "a hazard may overflow, or end, where nobody is left" {
          for hazard in [ Hazard.gompertz 1e-4 0.1; Hazard.ofDistribution (ContinuousUniform(1.0, 2.0)) ] do
              close 1e-7 1.0 (allOf 1 Healthy |> solved 1e5 (dying hazard) |> Expected.occurrences "death")
      }

      test "an event is refused where it matters on which of its dates a life has had it" {
          let due = Hazard.exactlyOrAtOnce 1.0 + Hazard.overDuration (Hazard.exactly 0.7)

          let relapsing =
              model {
                  move "onset" Healthy due Sick
                  move "recovery" Sick (Hazard.constant 1.0) Healthy
              }

          refuses<ModelException, _> [ "'onset'"; "an event of its own" ] (fun () ->
              allOf 1 Healthy |> solved 3.0 relapsing)
      }

      test "one odd cohort is found among many" {
          let cohorts = [ 1900.0, 0.1; 1961.5, 0.5; 1961.6, 0.1 ]
          let book = Population.initAt 2025.0 2000 (fun i -> 60.0 + 0.0037 * float i, Healthy)
          let mortality = Hazard.byCohort [ for birth, level in cohorts -> birth, Hazard.constant level ]
          let survival (i: Individual<Health>) = exp (if 1961.5 <= i.Birth && i.Birth < 1961.6 then -5.0 else -1.0)
          let expected = book |> solved 2035.0 (dying mortality)
          close 1e-7 (book |> Population.living |> Seq.sumBy survival) (expected.Alive 2035.0)
      }

      test "children may be born within rounding of an exact date" {
          let changing =
              model {
                  birth<Health> "birth" { rate (Hazard.constant 0.3) }

                  swap "change" {
                      rate (Hazard.overTime (Hazard.exactly 2.0))
                      becomes (fun _ _ -> Sick)
                  }
              }

          let start = Population.init 20 (fun i -> 0.25 * float i, Healthy)
          close 1e-7 (20.0 * exp 0.6) (start |> solved 5.0 changing |> Expected.occurrences "change")
      }

      test "a very stiff model is refused early, unless its lives soon leave" {
          let flickering leaving =
              model {
                  move "onset" Healthy (Hazard.constant 1e7) Sick
                  move "recovery" Sick (Hazard.constant 1e7) Healthy
                  move "progression" Sick (Hazard.constant leaving) Sicker
              }

          let error =
              failsWith<SimulationLimitException, _> [ "readings of rates" ] (fun () ->
                  allOf 1 Healthy |> solved 10.0 (flickering 0.1))

          Expect.isLessThan error.Time 0.1 "The limit itself would be reached much later"
          close 1e-7 1.0 (allOf 1 Healthy |> solved 10.0 (flickering 5e4) |> Expected.count 10.0 ((=) Sicker))
      }

      test "endless births at one instant are refused" {
          refuses<SimulationLimitException, _> [ "'birth'"; "one instant" ] (fun () ->
              allOf 1 Healthy |> solved 1.0 (model { birth<Health> "birth" { rate (Hazard.exactly 0.0) } }))
      }

      onEach everyEngine "an age action meets a founder of its age to rounding, and only once" (fun engine rng ->
          let counting = model { atAge "count" 0.6 (fun _ (i: Individual<int>) -> Fate.becomes (i.Traits + 1)) }
          let justPast = (runOn engine rng 0.2 counting (Population.ofAges [ 0.4 + 1e-14, 0 ])).Population

          for start, times in [ Population.ofAges [ 0.2 * 3.0, 0 ], 1; justPast, 0 ] do
              equal times (int ((runOn engine rng 1.0 counting start).Occurrences "count"))

              for solve in [ Expected.solve; Expected.meanField ] do
                  equal (float times) (start |> Simulation.until 1.0 counting |> solve |> Expected.occurrences "count"))

      seeded "a resumed start has what its earlier run had not, and nothing twice" (fun rng ->
          let counting name = atAge name 1.0 (fun _ (i: Individual<int>) -> Fate.becomes (i.Traits + 1))
          let start = (runOn Engine.Lifelines rng 1.0 (model { counting "old" }) (allOf 1 0)).Population

          let both =
              model {
                  counting "old"
                  counting "new"
              }

          let expected = solved 2.0 both start
          equal (0.0, 1.0) (expected.Occurrences "old", expected.Occurrences "new"))

      seeded "a new event that undoes an old one at a resumed start does not bring it on again" (fun rng ->
          for due in [ Hazard.exactly 1.0; Hazard.exactlyOrNever 1.0; Hazard.overTime (Hazard.exactly 1.0) ] do
              let onset = move "onset" Healthy due Sick
              let start = (runOn Engine.Coupled rng 1.0 (Model.Create [ onset ]) (allOf 1 Healthy)).Population
              let both = Model.Create [ onset; move "recovery" Sick due Healthy ]
              equal 1.0 (start |> solved 2.0 both |> Expected.count 2.0 ((=) Healthy))

              for engine in [ Engine.Coupled; Engine.Lifelines; Engine.Reference ] do
                  equal Healthy (runOn engine rng 2.0 both start |> livesOf |> Array.exactlyOne).Traits)

      test "reserves hold the payment on entry of a founder who joins later" {
          let start =
              Population.ofSpellsAt
                  0.0
                  [ for entry in [ 0.0; 2.0; 9.0 ] -> Life(-30.0, Healthy, Id = int entry, Entry = entry) ]
          let expected = start |> solved 5.0 (dying (Hazard.constant 0.1))
          let fee = Payment.onEntry (fun _ -> 1.0)
          let rows = expected |> Expected.reserves (force 0.05) [ Payment.until 5.0 fee ]
          List.iter2 (close 1e-9) [ 0.0; exp -0.1; 0.0 ] [ for row in rows -> row.Reserve ]

          for value in
              [ Expected.value (force 0.05) [ fee ] >> ignore; Expected.reserves (force 0.05) [ fee ] >> ignore ] do
              refuses<System.InvalidOperationException, _> [ "after the horizon" ] (fun () -> value expected)
      } ]

let private rarities =
    [ test "a very rare mutant may outgrow the rest" {
          let mutating =
              model {
                  move "mutation" Healthy (Hazard.constant 1e-18) Sick
                  birth "birth" { rateBy (fun state -> Hazard.constant (if state = Sick then 5.0 else 0.0)) }
              }

          close 1e-7 (1.0 + 1e-18 * exp 50.0 / 5.0) (allOf 1 Healthy |> solved 10.0 mutating |> Expected.alive 10.0)
      }

      test "a tiny chance has its digits, alone or times a huge payment" {
          let counting =
              model {
                  swap "step" {
                      rate (Hazard.constant 1.0)
                      becomes (fun _ (e: Occurrence<int>) -> e.Traits + 1)
                  }
              }
          let expected = allOf 1 0 |> solved 1.0 counting
          close 1e-7 (Poisson.PMF(1.0, 20)) (expected |> Expected.count 1.0 ((=) 20))
          let prize = Payment.inState (fun steps -> if steps >= 20 then 1e20 else 1.0) |> Payment.until 1.0
          let timeWon = Seq.sum (seq { for steps in 21..40 -> float (steps - 20) * Poisson.PMF(1.0, steps) })
          close 1e-7 (1.0 + 1e20 * timeWon) (expected |> Expected.value (force 0.0) [ prize ])
      }

      test "a tally may cancel to nothing" {
          let parting =
              model {
                  move "up" Healthy (Hazard.constant 0.3) Sick
                  move "down" Healthy (Hazard.constant 0.1) Sicker
              }
          let balance =
              Tally.Sum(fun state ->
                  if state = Sick then 1.0
                  elif state = Sicker then -3.0
                  else 0.0)
          near 1e-12 0.0 (allOf 1 Healthy |> solved 3.0 parting |> Expected.talliesOver [ 3.0 ] [ balance ]).[0].[0]
      } ]

[<Tests>]
let tests = testList "Corners of solving" (entries @ extremes @ rarities)
