/// Variables, lookups by id, onEnd and samples.
module Tests.Policies

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Stays

let private level = Variable("level", 1.0)

[<Tests>]
let tests =
    testList
        "Policies"
        [ onEach
              oneClockEngines
              "a scale follows a variable that an action sets, however the run is cut"
              (fun engine rng ->
                  let eased =
                      model {
                          death<int> "death" {
                              rate (Hazard.constant 1.0)
                              scaledBy (fun now -> now[level])
                          }
                          at "ease" 0.5 (fun _ all -> all.Set(level, all.ValueOf level / 4.0))
                      }

                  for population in everyWay engine rng 1.0 2.5 eased (allOf (size 5000) 0) do
                      shareIs 0.038 (exp -1.0) population.Alive population.Count
                      equal [| 0.5, 0.25 |] (Population.pathOf level population)
                      equal [| 1.0; 0.25; 0.25 |] (Population.valuesOver [ 0.4; 0.5; 2.5 ] level population)
                      equal 1.0 (population |> Population.at 0.4 |> Population.valueOf level)

                  for event in allOf (size 5000) 0 |> runOn engine rng 2.5 eased |> Run.actualAgainstExpected do
                      (event.Check alpha).ThrowIfFailed())

          // Each arrival raises the rate of the next by one, which makes a Yule process.
          onEach oneClockEngines "a scale follows a variable that an effect sets" (fun engine rng ->
              let yule =
                  model {
                      custom<int> "arrival" {
                          poisson (Hazard.constant 1.0)
                          scaledBy (fun now -> now[level])
                          effect (fun _ _ all -> all.Set(level, all.Census[level] + 1.0))
                      }
                  }

              replicates 4000 engine rng 1.0 yule (allOf 1 0) (Run.population >> Population.valueOf level)
              |> follows 0.047 (fun x -> if x < 1.0 then 0.0 else 1.0 - (1.0 - exp -1.0) ** floor x))

          onEach
              everyEngine
              "a population's values override the initial one, and join refuses a conflict"
              (fun engine rng ->
                  let doubling =
                      model { every<int> "double" 1.0 1.0 (fun _ all -> all.Set(level, 2.0 * all.ValueOf level)) }
                  let first = (allOf 1 0 |> runOn engine rng 2.0 doubling).Population
                  equal 4.0 (first |> Population.valueOf (Variable("level", 9.0)))
                  let other = Population.emptyAt<int> 2.0
                  equal 4.0 (Population.join other first |> Population.valueOf level)
                  let three = other |> Population.withValue level 3.0
                  refuses<ArgumentException, _> [ "'level'"; "withValue" ] (fun () -> Population.join first three)
                  equal
                      6.0
                      ((Population.join (Population.withValue level 3.0 first) three |> runOn engine rng 3.0 doubling)
                          .Population.ValueOf
                          level)
                  refuses<ArgumentException, _> [ "Nothing is known" ] (fun () ->
                      Population.valuesOver [ 2.1 ] level first)

                  let acting action =
                      allOf 1 0 |> runOn engine rng 1.0 (model { at "act" 0.5 (fun _ all -> action all) })
                  refuses<ModelException, _> [ "'level'"; "NaN" ] (fun () -> acting _.Set(level, nan))
                  refuses<ModelException, _> [ "Two variables" ] (fun () ->
                      acting (fun all -> all.Set(level, all.ValueOf(Variable("level", 2.0))))))

          seeded "join refuses a value that one run set, where the other ran on the initial one" (fun rng ->
              let policy =
                  model {
                      whenever<unit> "lockdown" (fun now -> now[level] * now.Alive > 5.0) (fun _ all ->
                          all.Set(level, 0.1))
                  }
              let town size = (runOn Engine.Coupled rng 1.0 policy (newborns size)).Population
              let reopened =
                  withScratch (fun path ->
                      Population.writeCsv path (town 3)
                      Population.readCsv<unit> path)

              for small in [ town 3; reopened ] do
                  refuses<ArgumentException, _> [ "'level' is 1 "; "0.1"; "withValue" ] (fun () ->
                      Population.join small (town 9))
                  equal 12 (Population.join (Population.withValue level 0.1 small) (town 9)).Alive)

          seeded "counts have variables" (fun rng ->
              let X = Species "X"

              let arrivals =
                  counts {
                      transition "in" {
                          change X 1
                          rate (fun x -> x[level])
                      }
                      Counts.at "rush" 1.0 (fun _ x -> x.Set(level, 3.0 * x[level]))
                  }

              let until horizon start =
                  start |> Counts.until horizon arrivals |> Counts.seed (rng.Next()) |> Counts.run
              let path = Counts.init [ X, 0 ] |> until 3.0
              equal
                  ([| 1.0, 3.0 |], [| 1.0; 3.0 |], 1.0)
                  (Counts.pathOf level path, Counts.valuesOver [ 0.5; 2.0 ] level path, (path.At 0.5).ValueOf level)
              Array.init (size 4000) (fun _ -> ((Counts.init [ X, 0 ] |> until 2.0).Final |> until 3.0).Final[X])
              |> follows 0.047 (Chains.poissonLaw 7.0))

          onEach
              everyEngine
              "TryFind and Update see the current traits of the living, across actions and pauses"
              (fun engine rng ->
                  let seen = ResizeArray()

                  let looking =
                      model {
                          swap "age" {
                              rate (Hazard.exactly 0.7 |> Hazard.overDuration)
                              becomes (fun _ e -> e.Traits + 1)
                          }
                          every "look" 1.0 1.0 (fun _ all ->
                              let added = all.Add(0.0, 100)
                              all.Update(added.Id, (+) 1)
                              all.TryFind 1 |> Option.iter all.Kill
                              seen.Add [ for id in -1 .. 4 -> all.TryFind id |> Option.map _.Traits ])
                      }

                  let running = allOf 2 0 |> simulation engine rng 2.0 looking |> Simulation.start
                  running.AdvanceTo 1.5
                  running.Population |> ignore
                  running.Finish() |> ignore
                  equal
                      [ [ None; Some 1; None; Some 101; None; None ]
                        [ None; Some 2; None; Some 102; Some 101; None ] ]
                      (List.ofSeq seen)
                  refuses<ModelException, _> [ "individual 7"; "TryFind" ] (fun () ->
                      allOf 2 0 |> runOn engine rng 1.0 (model { at "act" 0.5 (fun _ all -> all.Update(7, id)) })))

          // The survivor of a couple dies at three times the rate.
          onEach oneClockEngines "onEnd makes widows" (fun engine rng ->
              let couples =
                  model {
                      death "death" { rateBy Hazard.constant }
                      onEnd "widowed" (fun _ e all ->
                          if (all.TryFind(e.Id ^^^ 1)).IsSome then
                              all.Update(e.Id ^^^ 1, (*) 3.0))
                  }

              allOf (size 16_000) 1.0
              |> runOn engine rng 50.0 couples
              |> livesOf
              |> Array.chunkBySize 2
              |> Array.map (fun pair -> abs (pair[0].End - pair[1].End))
              |> follows 0.033 (fun gap -> 1.0 - exp (-3.0 * max gap 0.0)))

          onEach
              oneClockEngines
              "onEnd hears of every end after the census has, and of the ends that it causes"
              (fun engine rng ->
                  let heard = ResizeArray()

                  let cascade =
                      model {
                          maxAge 1.0
                          onEnd "follow" (fun _ e all ->
                              heard.Add(e.Id, e.Cause, e.Departed, all.Alive, all.IsAlive e.Individual)
                              all.TryFind(e.Id + 1) |> Option.iter all.Remove)
                      }

                  let run =
                      Population.init 100_000 (fun i -> (if i = 0 then 0.5 else 0.0), 0)
                      |> runOn engine rng 0.5 cascade
                  equal
                      [ 0, "maxAge", false, 99_999, false; 1, "follow", true, 99_998, false ]
                      (List.ofSeq (Seq.take 2 heard))
                  equal (0, 100_000) (run.Population.Alive, Run.occurrences "follow" run))

          onEach everyEngine "samples are without replacement, uniform or by weight" (fun engine rng ->
              let draws = Array.init 3 (fun _ -> ResizeArray<int>())
              let code (sample: Individual<int>[]) = 4 * sample[0].Traits + sample[1].Traits

              let sampling =
                  model {
                      every "draw" 1.0 1.0 (fun rng all ->
                          draws[0].Add(code (all.Sample(rng, 2)))
                          draws[1].Add(code (all.Sample(rng, 2, fun own -> own > 0)))
                          draws[2].Add(code (all.SampleByWeight(rng, 2, fun own -> float own.Traits)))
                          equal 1 (all.SampleAtMost(rng, 3, (=) 2)).Length)
                  }

              let four = Population.init 4 (fun i -> 0.0, i)
              runOn engine rng (float (size 10_000)) sampling four |> ignore

              for drawn, weights in
                  Seq.zip draws [ [ 1.0; 1.0; 1.0; 1.0 ]; [ 0.0; 1.0; 1.0; 1.0 ]; [ 0.0; 1.0; 2.0; 3.0 ] ] do
                  let total = List.sum weights
                  let law =
                      [ for i in 0..3 do
                            for j in 0..3 ->
                                if i = j then 0.0 else weights[i] / total * weights[j] / (total - weights[i]) ]
                  frequenciesAre 0.027 law (drawn.ToArray())

              equal
                  [| 1; 2; 3 |]
                  (four |> Population.sampleWhere rng 3 (fun own -> own > 0) |> Array.map _.Id |> Array.sort)
              refuses<ArgumentException, _> [ "only 4"; "fewer" ] (fun () -> Population.sample rng 5 four)
              refuses<ArgumentException, _> [ "weight"; "-1" ] (fun () ->
                  Population.sampleByWeight rng 1 (fun _ -> -1.0) four))

          test "F# has option forms" {
              let two =
                  Population.ofLivesAt 2.0 [ Life(0.0, 1, End = 1.0, Cause = "flu"); Life(0.5, 2, Parent = Nullable 0) ]
              equal
                  [ None, Some 1.0, Some "flu"; Some 0, None, None ]
                  [ for life in Population.toSeq two -> life.ParentOption, life.EndOption, life.CauseOption ]
              equal
                  (Some 2, None)
                  (Population.tryLife 1 two |> Option.map _.Traits, Population.tryLife 2 two |> Option.map _.Traits)
              equal [ Some "flu"; None ] [ for id in 0..1 -> (two.LifeCourse id).[0].EndedByOption ]
          } ]
