/// What a scope may cost, and what it cannot be combined with.
module Tests.ScopeRules

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open Tests.ScopeExample

/// The second life catches it only if the two keys are the same, and a stay goes on across a change between them.
let private areSame engine (first: 'Key) (second: 'Key) =
    let keyOf (p: Person) = if p.Group = 0 then first else second

    let parts =
        model {
            swap "infection" {
                rateFrom (whileIll (Hazard.constant 100.0))
                susceptibility exposed
                within keyOf
                becomes (turns R)
            }

            durationOf keyOf
            at "move" 1.0 (fun _ all -> all.Update(0, fun p -> { p with Group = 1 - p.Group }))
            at "move back" 1.0 (fun _ all -> all.Update(0, fun p -> { p with Group = 1 - p.Group }))
        }

    let run = people [ person I 0; person S 1 ] |> runOn engine (Rng 1) 3.0 parts
    let isInfected = recovered run = 1
    equal isInfected ((Seq.find (fun (i: Individual<_>) -> i.Id = 0) (run.Population.Living())).Duration = 3.0)
    isInfected

[<Tests>]
let tests =
    testList
        "Scope rules"
        [ seeded "candidates for an event do not grow with the population, a clump or a stray" (fun rng ->
              let crowding =
                  model {
                      death "death" {
                          rateFrom (fun _ -> Hazard.constant 0.1)
                          near (Space.plane _.X _.Y) (Proximity.disc 1.0)
                      }
                  }

              for count, side in [ 1000, 20.0; 50_000, 140.0; 20_000, 0.1 ] do
                  let placed i =
                      if i < 10 then
                          { person S 0 with X = -(10.0 ** float (30 * i)) }
                      else
                          { person S 0 with X = rng.Uniform(0.0, side); Y = rng.Uniform(0.0, side) }
                  let deaths =
                      (Population.init count (fun i -> 0.0, placed i) |> runOn Engine.Coupled rng 0.5 crowding)
                          .Log.Events[0]
                  Expect.isLessThan deaths.Proposed (5L * deaths.Accepted) $"Among {count}")

          onEach oneClockEngines "keys that are equal are one group, whatever their form" (fun engine _ ->
              let day, grid = DateTime(2020, 1, 1), Array2D.create 2 2 1.0

              [ areSame engine (round 0.2) (round -0.2)
                areSame engine (0.0, 3) (-0.0, 3)
                areSame engine (struct (0.0f, 3)) (struct (-0.0f, 3))
                areSame engine (0.5m + 0.5m) 1m
                areSame engine 0.00m 0m
                areSame engine day (DateTime.SpecifyKind(day, DateTimeKind.Utc))
                areSame engine {| Tags = set [ "a" ]; X = nan |} {| Tags = set [ "a" ]; X = nan |}
                areSame engine (1, grid) (1, grid)
                areSame engine [| 1; 2 |] [| 1; 2 |] ]
              |> equal (List.replicate 9 true)

              [ areSame engine 0.0 Double.Epsilon
                areSame engine 1.5m 15m
                areSame engine day (day.AddTicks 1L)
                areSame engine [| 1; 2 |] [| 2; 1 |] ]
              |> equal (List.replicate 4 false))

          seeded "along links, a rising hazard with a function in it has its law and few candidates" (fun rng ->
              let mortality = Hazard.gompertz 5e-5 0.09 * Hazard.ofFunction 0.7 (fun _ -> 0.7)
              let count = size 10_000
              let couples = allOf count () |> Population.link contacts [ for i in 0..2 .. count - 1 -> i, i + 1 ]

              let own =
                  death "death" {
                      rate mortality
                      scaledBy (fun _ -> 1.3)
                      along contacts
                  }

              let run =
                  (couples |> simulation Engine.Coupled rng 300.0 (model { own }))
                      .WithMaxCandidates(5L * int64 count)
                      .Run()
              let cumulative age = 1.3 * 0.7 * 5e-5 * (exp (0.09 * age) - 1.0) / 0.09
              livesOf run |> Seq.map _.End |> follows 0.03 (fun age -> 1.0 - exp -(cumulative age)))

          seeded "a rising susceptibility is capped at maxAge along links" (fun rng ->
              let parts =
                  model {
                      maxAge 100.0
                      death "death" {
                          rateFrom (fun _ -> Hazard.constant 1.0)
                          susceptibilityBy (fun _ -> Hazard.gompertz 5e-5 0.09)
                          along contacts
                      }
                  }

              let couple = newborns 2 |> Population.link contacts [ 0, 1 ]
              let run = (couple |> simulation Engine.Coupled rng 300.0 parts).WithMaxCandidates(10_000L).Run()
              Expect.isLessThan
                  run.Log["death"].Proposed
                  200L
                  "At most 81 are expected, so 200 has a chance under 1e-20")

          testCase "a hub's links are drawn again only when the hub changes" (fun () ->
              let asked = ref 0

              let epidemic =
                  model {
                      swap "infection" {
                          rateFrom (fun p ->
                              asked.Value <- asked.Value + 1
                              whileIll (Hazard.constant 1.0) p)
                          susceptibility exposed
                          along contacts
                          becomes (turns R)
                      }
                  }

              let star =
                  Population.init 5001 (fun i -> 0.0, person (if i = 0 then I else S) 0)
                  |> Population.link contacts [ for leaf in 1..5000 -> 0, leaf ]
              equal 5000 (recovered (runOn Engine.Coupled (Rng 1) 50.0 epidemic star))
              Expect.isLessThan asked.Value 50_000 "A few questions for each leaf")

          testCase "combinations without a meaning are refused with a cure" (fun () ->
              let plane = Space.plane _.X _.Y
              let level (_: Person) = Hazard.constant 1.0
              let run (event: ModelPart<Person>) start = runOn Engine.Coupled (Rng 1) 1.0 (model { event }) start

              for words, event in
                  [ [ "two scopes" ],
                    fun () ->
                        death "a" {
                            rateFrom level
                            within _.Group
                            along contacts
                        }
                    [ "without partners"; "rateFrom" ],
                    fun () ->
                        death "a" {
                            rateBy level
                            near plane (Proximity.disc 1.0)
                        }
                    [ "sees nobody"; "scaledBy" ],
                    fun () ->
                        death "a" {
                            rateBy level
                            within _.Group
                        }
                    [ "perCapita without" ],
                    fun () ->
                        death "a" {
                            rateFrom level
                            perCapita
                        }
                    [ "susceptibility"; "rateFrom" ],
                    fun () ->
                        death "a" {
                            rateBy level
                            susceptibility exposed
                        }
                    [ "Hazard.exactly" ], fun () -> death "a" { rateFrom (fun _ -> Hazard.exactly 0.5) }
                    [ "weight of mixing is -1" ],
                    fun () ->
                        death "a" {
                            rateFrom level
                            mixing _.Group (fun _ _ -> -1.0)
                        }
                    [ "position"; "finite" ],
                    fun () ->
                        death "a" {
                            rateFrom level
                            near (Space.plane (fun _ -> nan) _.Y) (Proximity.disc 1.0)
                        }
                    [ "proximity is 2" ],
                    fun () ->
                        death "a" {
                            rateFrom level
                            near plane (Proximity.ofFunction (fun _ -> 2.0) 9.0)
                        } ] do
                  refuses<ModelException, _> words (fun () -> run (event ()) onlookers)) ]
