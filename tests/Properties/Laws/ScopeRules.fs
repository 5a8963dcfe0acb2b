/// What a scope may cost, and what it cannot be combined with.
module Tests.ScopeRules

open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open Tests.ScopeExample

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
