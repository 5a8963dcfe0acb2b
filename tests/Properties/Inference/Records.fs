/// Likelihoods that a record makes hard: narrow windows, lives left out, entries, unnamed changes and extreme scales.
module Tests.Records

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private experience model people = Likelihood.actualAgainstExpected Causes.asRecorded model people
let private overlap (from: float) (until: float) (life: Life<'T>) = max 0.0 (min until life.End - max from life.Entry)

let private windows =
    let inWindow width level (x: float) = if x >= 2.3 && x < 2.3 + width then level else 0.01
    let truth width level (people: Population<unit>) =
        people.Lives()
        |> Seq.sumBy (fun life -> 0.01 * overlap 0.0 5.0 life + (level - 0.01) * overlap 2.3 (2.3 + width) life)

    [ seeded "a window of a week, a day or an hour is integrated, however few the lives" (fun rng ->
          for days, lives in [ 7.0, 1; 7.0, 1200; 1.0, 3; 1.0, 100; 1.0 / 24.0, 20 ] do
              let width = days / 365.0
              // A window of an hour is found by its events. Twenty lives have none there with a chance of 2e-9.
              let level = (if days < 1.0 then 1.0 else 0.2) / width
              let stepped =
                  model { death<unit> "death" { rate (Hazard.step [ 0.0, 0.01; 2.3, level; 2.3 + width, 0.01 ]) } }
              let people = (newborns lives |> runOn Engine.Lifelines rng 5.0 stepped).Population

              for own in
                  [ death<unit> "death" { intensity level (fun i -> inWindow width level i.Time) }
                    if lives < 1000 then
                        death<unit> "death" { rate (Hazard.ofFunction level (inWindow width level)) } ] do
                  close 1e-7 (truth width level people) (experience (model { own }) people).Head.Expected)

      seeded "a window of a week is fitted as deaths over exposure" (fun rng ->
          let width = 7.0 / 365.0
          let modelOf level = model { death<unit> "death" { intensity 1000.0 (fun i -> inWindow width level i.Age) } }
          let people = (newborns 30 |> runOn Engine.Lifelines rng 3.0 (modelOf 20.0)).Population
          let deaths =
              people.Lives() |> Seq.filter (fun life -> life.End >= 2.3 && life.End < 2.3 + width) |> Seq.length
          let fit = people |> Likelihood.fit [ Parameter.positive "level" 5.0 ] (fun p -> modelOf p["level"])
          close 1e-5 (float deaths / Seq.sumBy (overlap 2.3 (2.3 + width)) (people.Lives())) fit.Values["level"])

      for others in [ 1; 1000 ] do
          let width, level = 1e-9, 1e8
          let survivors = List.replicate others (Life(0.0, ()))
          let dyingAt age = Life(0.0, (), End = age + width / 2.0, Cause = "death")

          test $"a window that only an event shows is found among {others} other lives" {
              let people = Population.ofLivesAt 5.0 (dyingAt 2.3 :: survivors)

              for own in
                  [ death<unit> "death" { intensity level (fun i -> inWindow width level i.Age) }
                    death<unit> "death" { rate (Hazard.step [ 0.0, 0.01; 2.3, level; 2.3 + width, 0.01 ]) } ] do
                  close 1e-5 (truth width level people) (experience (model { own }) people).Head.Expected
          }

          test $"many such windows are refused among {others} other lives" {
              let people = Population.ofLivesAt 5.0 ([ for half in 1..9 -> dyingAt (0.5 * float half) ] @ survivors)
              let twiceAYear (i: Individual<unit>) = if i.Age % 0.5 < width then level else 0.01

              refuses<ModelException, _> [ "window"; "Hazard.step" ] (fun () ->
                  experience (model { death<unit> "death" { intensity level twiceAYear } }) people)
          }

      seeded "a run's own check finds a narrow window too" (fun rng ->
          let width = 0.1 / 365.0
          let pulse (i: Individual<unit>) = if i.Time >= 2.3 && i.Time < 2.3 + width then 100.0 else 0.0
          let idle = Events.Swap<unit>("s").Becomes(fun _ _ -> ())

          for terms, own in
              [ 3.0, idle.Intensity(100.0, pulse)
                9.0, idle.Intensity(100.0, pulse).ScaledBy(_.Alive)
                9.0, idle.Interaction(100.0, fun i _ -> pulse i) ] do
              let row = (newborns 3 |> runOn Engine.Coupled rng 5.0 (model { own }) |> Run.actualAgainstExpected).Head
              Expect.isLessThanOrEqual
                  (abs (row.Expected - terms * 100.0 * width))
                  (5.4 * row.SamplingError + 1e-8)
                  (string row)
              Expect.isLessThan row.SamplingError 0.06 "The sampling error") ]

let private leftOut =
    let crowded =
        model {
            death<int> "death" {
                rate (Hazard.constant 0.01)
                scaledBy _.Alive
            }
        }
    let quarter people = people |> Population.filter (fun (life: Life<int>) -> life.Traits = 0)
    let founders = Population.init 100 (fun i -> 0.0, i % 4)

    [ seeded "a rate that sees other lives is refused where some were filtered out" (fun rng ->
          let whole = (runOn Engine.Coupled rng 1.0 crowded founders).Population
          let kept = quarter whole
          let first = Tally.count (fun group -> group = 0)
          let housed =
              model {
                  death<int> "death" {
                      rateFrom (fun _ -> Hazard.constant 0.01)
                      within id
                  }
              }

          for own in
              [ crowded
                housed
                model {
                    death<int> "death" {
                        rate (Hazard.constant 0.01)
                        scaledBy (fun now -> now[first])
                    }
                }
                model { death<int> "death" { poisson (Hazard.constant 5.0) } } ] do
              refuses<ModelException, _> [ "filtered out"; "Causes.selfContained" ] (fun () ->
                  Likelihood.ofPopulation own kept)

          withScratch (fun path ->
              kept.WriteParquet path
              refuses<ModelException, _> [ "filtered out" ] (fun () ->
                  Likelihood.ofPopulation crowded (Population.readParquet<int> path)))

          let alone group =
              whole
              |> Population.filter (fun life -> life.Traits = group)
              |> Likelihood.ofPopulationWith (Causes.selfContained Causes.asRecorded) housed
          close 1e-12 (Likelihood.ofPopulation housed whole) (List.sumBy alone [ 0..3 ])

          let level = Variable("level", 2.0)
          let byVariable =
              model {
                  death<int> "death" {
                      rate (Hazard.constant 0.5)
                      scaledBy (fun now -> now[level])
                  }
              }
          close 1e-12 -(Seq.sumBy (overlap 0.0 1.0) (kept.Lives())) (Likelihood.ofPopulation byVariable kept))

      test "a census of weighted lives is read in the model's unit" {
          let people = Population.ofLivesAt 1.0 [ Life(0.0, 0); Life(0.0, 0) ] |> Population.withWeight 50.0
          refuses<ModelException, _> [ "inPeople" ] (fun () -> Likelihood.ofPopulation crowded people)
          close
              1e-12
              -2.0
              (Likelihood.ofPopulation
                  (model {
                      yield! crowded
                      inPeople
                  })
                  people)
          close
              1e-12
              -0.04
              (Likelihood.ofPopulation
                  (model {
                      yield! crowded
                      inRecords
                  })
                  people)
      }

      seeded "founders that were filtered before their run are everyone" (fun rng ->
          let run = runOn Engine.Coupled rng 1.0 crowded (quarter founders)
          let row = (Run.actualAgainstExpected run).Head
          close 1e-9 row.Expected (experience crowded run.Population).Head.Expected) ]

let private entries =
    let arriving name level =
        entry<int> name {
            poisson (Hazard.constant level)
            newcomer (fun _ _ -> 30.0, 0)
        }
    let arrivals count level span = float (count: int64) * log level - level * span

    [ onEach everyEngine "poisson entries have their term, with or without a log" (fun engine rng ->
          let hiring = every "hire" 0.5 1.0 (fun _ (all: PopulationEditor<int>) -> all.Add(20.0, 1) |> ignore)
          let pairs =
              entry<int> "in" {
                  poisson (Hazard.constant 7.0)
                  newcomers (fun _ _ -> [ 30.0, 0; 28.0, 0 ])
              }

          for parts in [ [ arriving "in" 7.0 ]; [ arriving "in" 7.0; hiring ]; [ pairs ] ] do
              for start in [ allOf 0 0; allOf 5 0 ] do
                  let ready = simulation engine rng 3.0 (Model.Create parts) start

                  for run in [ ready.Run(); ready.RecordEvents().Run() ] do
                      close
                          1e-12
                          (arrivals (run.Occurrences "in") 7.0 3.0)
                          (Likelihood.ofPopulation (Model.Create parts) run.Population))

      test "entries are fitted from lives, and scaled by the census before them" {
          let people =
              Population.ofLivesAt 4.0 [ for date in [ 0.0; 0.0; 1.0; 3.0; 3.0 ] -> Life(-30.0, 0, Entry = date) ]
          close
              1e-6
              0.75
              (people |> Likelihood.fit [ Parameter.positive "a" 1.0 ] (fun p -> model { arriving "in" p["a"] })).Values["a"]
          let drawn =
              model {
                  entry<int> "in" {
                      poisson (Hazard.constant 0.5)
                      scaledBy _.Alive
                      newcomer (fun _ _ -> 30.0, 0)
                  }
              }
          close 1e-12 (log 1.0 + 2.0 * log 1.5 - 0.5 * (2.0 + 6.0 + 5.0)) (Likelihood.ofPopulation drawn people)
          equal [ "in", 3L, 6.5 ] [ for row in experience drawn people -> row.Name, row.Actual, row.Expected ]
      }

      test "newborns without parents are not taken for no births" {
          let fertile = model { birth<int> "birth" { rate (Hazard.constant 0.5) } }
          let family (child: Life<int>) = Population.ofLivesAt 2.0 [ Life(-20.0, 0, Id = 0, Entry = 0.0); child ]
          refuses<ModelException, _> [ "parents' ids" ] (fun () ->
              experience fertile (family (Life(1.0, 0, Id = 1, Entry = 1.0))))
          equal 1L (experience fertile (family (Life(1.0, 0, Id = 1, Entry = 1.0, Parent = 0)))).Head.Actual
      }

      seeded "entries that the lives cannot show need a log" (fun rng ->
          let both =
              model {
                  arriving "men" 3.0
                  arriving "women" 5.0
              }
          let ready = simulation Engine.Lifelines rng 2.0 both (allOf 1 0)
          let plain, logged = ready.Run(), ready.RecordEvents().Run()
          close
              1e-12
              (arrivals (int64 plain.Population.Count - 1L) 8.0 2.0)
              (Likelihood.ofPopulation both plain.Population)
          refuses<ModelException, _> [ "recordEvents" ] (fun () -> experience both plain.Population)
          equal
              [ logged.Occurrences "men"; logged.Occurrences "women" ]
              [ for row in experience both logged.Population -> row.Actual ]
          refuses<ModelException, _> [ "filtered out" ] (fun () ->
              plain.Population |> Population.filter (fun life -> life.Id > 0) |> Likelihood.ofPopulation both)

          let some (rng: Rng) = List.replicate (rng.Poisson 1.0) 0

          for own in
              [ entry<int> "e" {
                    poisson (Hazard.constant 4.0)
                    newcomers (fun rng _ -> [ for one in some rng -> 0.0, one ])
                }
                birth<int> "e" {
                    rate (Hazard.constant 0.3)
                    children (fun rng _ -> some rng)
                } ] do
              let ready = simulation Engine.Lifelines rng 2.0 (model { own }) (allOf 20 0)
              refuses<ModelException, _> [ "recordEvents" ] (fun () ->
                  experience (model { own }) (ready.Run().Population))
              let run = ready.RecordEvents().Run()
              equal (run.Occurrences "e") (experience (model { own }) run.Population).Head.Actual) ]

let private changes =
    let moving name from into =
        swap<int * int> name {
            rateBy (fun (state, _) -> Hazard.constant (if state = from then 0.5 else 0.0))
            becomes (fun _ e -> into, snd e.Traits)
        }

    let history (traits: (int * int) list) =
        Population.ofSpellsAt
            9.0
            [ for date, own in List.indexed traits ->
                  Life(
                      0.0,
                      own,
                      Id = 1,
                      Entry = float date,
                      End = (if date + 1 < traits.Length then float date + 1.0 else infinity)
                  ) ]

    let actual model people = [ for row in experience model people -> row.Actual ]

    [ test "an unnamed change goes to the swap that can make it, or is refused" {
          let people = history [ 0, 0; 0, 1; 1, 1; 0, 1; 2, 1; 0, 1; 1, 1 ]
          equal
              [ 2L; 1L ]
              (actual
                  (model {
                      moving "mild" 0 1
                      moving "severe" 0 2
                  })
                  people)
          equal [ 2L ] (actual (model { moving "mild" 0 1 }) people)
          refuses<ArgumentException, _> [ "'one', 'other'"; "withChangesNamed" ] (fun () ->
              actual
                  (model {
                      moving "one" 0 1
                      moving "other" 0 1
                  })
                  people)

          let both = history [ 0, 0; 0, 1; 1, 2 ]
          refuses<ArgumentException, _> [ "'mild'"; "withChangesNamed" ] (fun () ->
              actual (model { moving "mild" 0 1 }) both)
          let named =
              both
              |> Population.withChangesNamed (fun before after -> if fst before <> fst after then "mild" else "test")
          equal [ 1L ] (actual (model { moving "mild" 0 1 }) named)
      }

      seeded "a swap under another name than the record's is refused" (fun rng ->
          let people = (allOf 20 (0, 0) |> runOn Engine.Lifelines rng 2.0 (model { moving "onset" 0 1 })).Population
          let misspelt = model { moving "Onset" 0 1 }
          refuses<ArgumentException, _> [ "'onset'"; "'Onset'"; "Causes.censoring" ] (fun () -> actual misspelt people)
          equal
              0L
              (Likelihood.actualAgainstExpected (Causes.censoring "onset" Causes.asRecorded) misspelt people)
                  .Head.Actual) ]

// Life i has the size 10^(-20 i) and leaves at i + 1, so each rate is that of the largest one left, but for 1e-20.
let private extremes =
    test "a scale keeps its digits when its terms span 200 orders of magnitude" {
        let total = Tally.sum id
        let people =
            Population.ofLivesAt
                11.0
                [ for i in 0..10 -> Life(0.0, 10.0 ** float (-20 * i), End = float i + 1.0, Cause = "death") ]
        let fair =
            model {
                death "death" {
                    rateBy Hazard.constant
                    scaledBy (fun now -> 1.0 / now[total])
                }
            }
        close 1e-12 -11.0 (Likelihood.ofPopulation fair people)

        let late =
            Population.ofLivesAt
                11.0
                [ for i in 0..10 ->
                      Life(0.0, 10.0 ** float (-20 * i), Entry = float i, End = float i + 1.0, Cause = "death") ]
        let falling =
            model {
                death "death" {
                    rateBy (fun size -> Hazard.constant (1.0 / size))
                    scaledBy (fun now -> now[total])
                }
            }
        close 1e-12 -11.0 (Likelihood.ofPopulation falling late)
    }

[<Tests>]
let tests = testList "Records" (windows @ leftOut @ entries @ changes @ [ extremes ])
