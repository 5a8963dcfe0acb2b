/// The likelihood of observed lives, against sums worked by hand and against the simulations that it describes.
module Tests.Likelihoods

open System
open Expecto
open FsCheck.FSharp
open PopSim
open PopSim.Core.Demography
open PopSim.FSharp
open PopSim.FSharp.Structure

let private lives =
    Population.ofLivesAt
        10.0
        [ Life(-50.0, 1.0, Entry = 2.0, End = 5.0, Cause = "death")
          Life(-60.0, 2.0, Entry = 0.0, End = 4.0, Cause = "departure", Departed = true)
          Life(-40.0, 3.0, Entry = 1.0)
          Life(-40.0, 3.0, Entry = 11.0) ]

let private censored = Causes.asRecorded |> Causes.censoring "departure"
let private dying hazardOf = model { death "death" { rateBy (fun (risk: float) -> hazardOf risk) } }
let private logOf model = Likelihood.ofPopulationWith censored model lives

let private byHand =
    [ test "late entry, censoring and competing causes" {
          let cumulative from until = 0.001 * (exp (0.05 * until) - exp (0.05 * from)) / 0.05
          let truth =
              log (0.001 * exp 2.75)
              - cumulative 52.0 55.0
              - 2.0 * cumulative 60.0 64.0
              - 3.0 * cumulative 41.0 50.0
          let gompertz = dying (fun risk -> risk * Hazard.gompertz 0.001 0.05)
          close 1e-12 truth (logOf gompertz)
          close
              1e-9
              truth
              (logOf (
                  model {
                      death "death" {
                          intensity 1.0 (fun (i: Individual<float>) -> i.Traits * 0.001 * exp (0.05 * i.Age))
                      }
                  }
              ))
          let both = Model.Create [ yield! gompertz.Parts(); departure<float> "lapse" { rate (Hazard.constant 0.1) } ]
          close
              1e-12
              (truth + log 0.1 - 1.6)
              (Likelihood.ofPopulationWith (Causes.departuresAs "lapse" Causes.asRecorded) both lives)
          let experience = Likelihood.actualAgainstExpectedByGroup censored (fun risk -> risk > 1.5) gompertz lives
          equal [ false, 1L; true, 0L ] [ for own in experience -> own.Group, own.Row.Actual ]
          close 1e-12 (cumulative 52.0 55.0) experience[0].Row.Expected
      }

      test "an event on the edge of a step has the rate that led up to it" {
          close 1e-12 (log 0.1 - 0.3 - 2.0 - 0.9) (logOf (dying (fun _ -> Hazard.step [ 0.0, 0.1; 55.0, 0.5 ])))
      }

      // Alive: 1 until time 1, 2 until 2, 3 until 4, 2 until 5, and then 1.
      test "a scale sees the census just before" {
          let crowded =
              model {
                  death<float> "death" {
                      rate (Hazard.constant 0.01)
                      scaledBy _.Alive
                  }
              }
          close 1e-12 (log 0.02 - 0.01 * (1.0 + 4.0 + 18.0 + 4.0 + 5.0)) (logOf crowded)
          let culled = model { death<float> "death" { poisson (Hazard.constant 0.3) } }
          close 1e-12 (log 0.15 - 3.0) (logOf culled)
          let sourced =
              model {
                  death "death" {
                      rateFrom (fun (risk: float) -> Hazard.constant (0.01 * risk))
                      within (fun risk -> risk <> 2.0)
                      perCapita
                  }
              }
          close 1e-12 (log 0.015 - 3.0 * (0.015 + 0.005)) (logOf sourced)
      }

      seeded "durations follow the model's rule, and not the record's" (fun rng ->
          let ageing = death<int> "death" { rate (Hazard.overDuration (Hazard.weibull 2.0 1.0)) }
          let moving =
              swap "move" {
                  rate (Hazard.constant 1.0)
                  becomes (fun _ e -> e.Traits + 1)
              }
          let people = (allOf 50 0 |> runOn Engine.Lifelines rng 99.0 (Model.Create [ ageing; moving ])).Population
          let truth = people |> Population.lives |> Seq.sumBy (fun life -> log (2.0 * life.End) - life.End ** 2.0)
          close 1e-10 truth (Likelihood.ofPopulation (Model.Create [ ageing; durationOf (fun (_: int) -> 0) ]) people))

      seeded "what the record cannot show is refused" (fun rng ->
          let births = birth<int> "birth" { rate (Hazard.constant 0.5) }
          let people = (allOf 50 0 |> runOn Engine.Lifelines rng 1.0 (model { births })).Population
          refuses<ModelException, _> [ "filtered" ] (fun () ->
              people
              |> Population.filter (fun life -> life.Id % 2 = 0)
              |> Likelihood.ofPopulation (model { births }))
          let level = Variable("level", 1.0)
          let cut = at<float> "cut" 3.0 (fun _ all -> all.Set(level, 0.2))
          let scaled =
              death<float> "death" {
                  rate (Hazard.constant 0.1)
                  scaledBy (fun now -> now[level])
              }
          refuses<ModelException, _> [ "'level'"; "'cut'"; "piecesByPeriod" ] (fun () ->
              logOf (Model.Create [ scaled; cut ])))

      test "what has no likelihood is refused by name" {
          let constant = dying Hazard.constant
          refuses<ArgumentException, _> [ "Life 1"; "'departure'"; "Causes.censoring" ] (fun () ->
              Likelihood.ofPopulation constant lives)
          refuses<ArgumentException, _> [ "'lapse'" ] (fun () ->
              Likelihood.ofPopulationWith (Causes.deathsAs "lapse" censored) constant lives)
          refuses<ModelException, _> [ "'death'"; "individual 0"; "rate is 0" ] (fun () ->
              logOf (dying (fun risk -> Hazard.constant (risk - 1.0))))
          refuses<ModelException, _> [ "Hazard.exactly" ] (fun () -> logOf (dying (fun _ -> Hazard.exactly 55.0)))
          let unseen =
              Model.Create
                  [ yield! constant.Parts()
                    custom<float> "visit" {
                        rate (Hazard.constant 1.0)
                        effect (fun _ _ _ -> ())
                    } ]
          refuses<ModelException, _> [ "'visit'"; "recordEvents" ] (fun () -> logOf unseen)
          refuses<ArgumentException, _> [ "weights" ] (fun () ->
              Likelihood.ofPopulation constant (Population.withWeights (fun _ -> 2.0) lives))
      }

      onEach
          everyEngine
          "constant rates give counts and exposures, on any number of threads and from a file"
          (fun engine rng ->
              let family =
                  model {
                      maxAge 1.5
                      death<int> "death" { rate (Hazard.constant 0.2) }
                      birth "twins" {
                          rate (Hazard.constant 0.3)
                          children (fun _ _ -> [ 0; 0 ])
                      }
                      swap "move" {
                          rate (Hazard.constant 0.4)
                          becomes (fun _ e -> e.Traits + 1)
                      }
                      entry "arrival" {
                          poisson (Hazard.constant 9.0)
                          newcomer (fun _ _ -> 0.5, 0)
                      }
                  }

              let on threads seed =
                  allOf 6000 0
                  |> simulation engine rng 2.0 family
                  |> Simulation.seed seed
                  |> Simulation.threads threads
                  |> Simulation.run
              let run = on 1 7
              let lived = livesOf run |> Array.sumBy (fun life -> min life.End 2.0 - life.Entry)
              let truth =
                  [ "death", 0.2; "twins", 0.3; "move", 0.4 ]
                  |> List.sumBy (fun (name, level) -> float (run.Occurrences name) * log level - level * lived)
                  |> (+) (float (run.Occurrences "arrival") * log 9.0 - 18.0)
              let value = Likelihood.ofPopulation family run.Population
              close 1e-11 truth value
              equal value (Likelihood.ofPopulation family (on 3 7).Population)

              withScratch (fun path ->
                  run.Population.WriteParquet path
                  close 1e-12 value (Likelihood.ofPopulation family (Population.readParquet<int> path)))) ]

let private windows =
    [ test "a month in which a function is not zero is found in a long life" {
          let people =
              Population.ofLivesAt 2070.0 [ for i in 0..49 -> Life(1995.0 + float i / 47.0, (), Entry = 2020.0) ]
          let inWindow (i: Individual<unit>) = if i.Age >= 65.0 && i.Age < 65.0 + 1.0 / 12.0 then 0.24 else 0.0
          close 1e-8 -1.0 (Likelihood.ofPopulation (model { death "death" { intensity 0.24 inWindow } }) people)
          let paired = model { death "death" { interaction 0.24 (fun i _ -> inWindow i) } }
          close 1e-8 -0.18 (Likelihood.ofPopulation paired (Population.ofLivesAt 2070.0 (Seq.take 3 (people.Lives()))))
      }

      test "a death on the edge of a step has the earlier rate, however its dates round" {
          let stepped = model { death<unit> "death" { rate (Hazard.step [ 0.0, 0.01; 65.0, 0.5 ]) } }

          for tenths in 1..49 do
              let left = float tenths / 10.0
              let life = Life(-float(650 - tenths) / 10.0, (), Entry = 0.0, End = left, Cause = "death")
              close 1e-9 (log 0.01 - 0.01 * left) (Likelihood.ofPopulation stepped (Population.ofLivesAt 5.0 [ life ]))
      } ]

let private births =
    let fertility name =
        model {
            birth name {
                rate (Hazard.constant 0.1)
                child (fun rng _ -> rng.Bernoulli 0.5)
            }
        }
    let ready rng = simulation Engine.Lifelines rng 5.0 (fertility "birth") (allOf 200 true)
    let found name people = (Likelihood.actualAgainstExpected Causes.asRecorded (fertility name) people).Head.Actual
    let children (people: Population<bool>) = people.Lives() |> Seq.filter _.Parent.HasValue |> Seq.length |> int64

    [ seeded "births are all found in a join with a part that has no log, and under another name" (fun rng ->
          let logged, plain = ((ready rng).RecordEvents().Run()).Population, (ready rng).Run().Population

          for people in [ Population.join logged plain; Population.join plain logged ] do
              equal (children logged + children plain) (found "birth" people)

          equal (children logged) (found "fertility" logged))

      seeded "births are not counted from children of whom some are left out" (fun rng ->
          let people = (ready rng).Run().Population
          let isRefused (count: unit -> int64) = refuses<ModelException, _> [ "filtered out"; "recordEvents" ] count

          withScratch (fun path ->
              Population.writeCsv path people
              equal (children people) (found "birth" (Population.readCsv path))
              let girls = ReadOptions.defaults |> ReadOptions.where "traits" "TRUE"
              isRefused (fun () -> found "birth" (Population.readCsvWith girls path)))

          let batches start = start |> Batches.ofPopulation |> Batches.until 6.0 (fertility "birth") |> Batches.size 50
          let fresh = batches (allOf 200 true) |> Batches.run (fun run -> found "birth" run.Population)
          equal (fresh.Occurrences "birth") fresh.Total

          refuses<InvalidOperationException, _> [ "filtered out" ] (fun () ->
              batches people |> Batches.run (fun run -> found "birth" run.Population))) ]

module private Random =
    open Tests.ModelSpecs
    open Tests.RandomModels
    open Tests.ModelGenerators

    let recorded rng built start =
        start |> simulation Engine.Coupled rng horizon built |> Simulation.recordEvents |> Simulation.run

    let hasLikelihood specs =
        let isMixedEntry spec =
            match spec with
            | Happening(Entry, rates) -> List.exists _.Kind.IsPoisson rates
            | _ -> false

        not (hasExactDates specs || List.exists isMixedEntry specs)

    let tests =
        // An event that happens 500 times is held to 28%.
        [ for name, models, start in
              [ "coupled", Arb.filter hasLikelihood coupled, start; "structured", structured, linkedStart ] do
              propertyOf
                  $"{name} models: each event happens as often as the record says it should"
                  (casesOf 12 20)
                  models
                  (fun rng specs ->
                      let built = build specs
                      // Pairs make a population that grows dear to check, and it has more events, so it takes fewer runs.
                      let afterLives lives =
                          if lives >= size 750 then
                              None
                          else
                              let people = (recorded rng built start).Population
                              Some(people, lives + people.Count)
                      let rows =
                          [ for people in List.unfold afterLives 0 do
                                yield! people |> Likelihood.actualAgainstExpected Causes.asRecorded built ]

                      for name, own in List.groupBy (fun (row: EventExperience) -> row.Name) rows do
                          EventExperience(
                              name,
                              List.sumBy (fun (row: EventExperience) -> row.Actual) own,
                              List.sumBy (fun (row: EventExperience) -> row.Expected) own,
                              0.0
                          )
                              .Check(alpha)
                              .ThrowIfFailed())

          // The ratio of two likelihoods has the mean 1 under the lower one only if the rates at events are right too.
          propertyOf "structured models: a likelihood ratio has the mean 1" (casesOf 4 10) structured (fun rng specs ->
              let plus level spec =
                  match spec with
                  | Happening(effect, [ rate ]) when rate.Kind.IsScoped ->
                      Happening(effect, [ rate; { Kind = Shared Constant; Level = level; Scaled = false } ])
                  | other -> other

              let low, high = build (List.map (plus 0.002) specs), build (List.map (plus 0.025) specs)

              Seq.init (size 300) (fun _ ->
                  let people = (recorded rng high linkedStart).Population
                  exp (Likelihood.ofPopulation low people - Likelihood.ofPopulation high people))
              |> meanIs 0.45 1.0) ]

[<Tests>]
let tests = testList "Likelihoods" (byHand @ windows @ births @ Random.tests)
