module Tests.ErrorTests

open System
open Expecto
open PopSim
open PopSim.FSharp

let private often = Hazard.constant 1.0

[<Tests>]
let tests =
    testList
        "Errors"
        [ test "an ill-formed model names the event, the cause and the cure" {
              let bad words (part: unit -> ModelPart<unit>) =
                  refuses<ModelException, _> words (fun () ->
                      model {
                          part ()
                          death "twin" { rate often }
                      })
              bad [ "'twin'"; "twice"; "own name" ] (fun () -> birth "twin" { rate often })
              bad [ "'s'"; "Add becomes" ] (fun () -> swap "s" { rate often })
              bad [ "'e'"; "Add newcomer" ] (fun () -> entry "e" { poisson often })
              bad [ "'c'"; "Add effect" ] (fun () -> custom "c" { rate often })
              bad [ "'b'"; "no rate" ] (fun () -> birth "b" { child (fun _ _ -> ()) })
              bad [ "'b'"; "Keep one" ] (fun () ->
                  birth "b" {
                      rate often
                      child (fun _ _ -> ())
                      children (fun _ _ -> [])
                  })
              bad [ "'d'"; "scaledBy"; "Move it" ] (fun () ->
                  death "d" {
                      scaledBy (fun _ -> 1.0)
                      rate often
                  })
              bad [ "'d'"; "excludeSelf" ] (fun () ->
                  death "d" {
                      rate often
                      excludeSelf
                  })
              bad [ "'d'"; "bound -1" ] (fun () -> death "d" { intensity -1.0 (fun _ -> 0.0) })
              bad [ "'d'"; "bound Infinity" ] (fun () -> death "d" { interaction infinity (fun _ _ -> 0.0) })
              bad [ "'d'"; "poisson"; "Duration" ] (fun () ->
                  death "d" { poisson (Hazard.overDuration (Hazard.gompertz 1.0 1.0)) })
              bad [ "'d'"; "becomes"; "Swap" ] (fun () -> Events.Death<unit>("d").Becomes(fun _ _ -> ()))
              bad [ "'maxAge'"; "Choose another" ] (fun () -> death "maxAge" { rate often })
              bad [ "'maxAge'"; "NaN" ] (fun () -> maxAge nan)
              bad [ "'a'"; "date NaN" ] (fun () -> at "a" nan (fun _ _ -> ()))
              bad [ "'a'"; "age -1" ] (fun () -> atAge "a" -1.0 (fun _ _ -> Fate.dies))
              bad [ "no name" ] (fun () -> death "" { rate often })
          }

          test "bad settings are refused" {
              let plain = model { death "d" { rate often } }
              refuses<ArgumentException, _> [ "horizon"; "NaN" ] (fun () -> newborns 1 |> Simulation.until nan plain)
              refuses<ArgumentException, _> [ "horizon 50"; "2014" ] (fun () ->
                  Population.emptyAt 2014.0 |> Simulation.until 50.0 plain)
              refuses<ArgumentException, _> [ "threads" ] (fun () ->
                  newborns 1 |> Simulation.until 1.0 plain |> Simulation.threads 0)
              refuses<ArgumentException, _> [ "no event 'x'"; "'d'" ] (fun () ->
                  newborns 1 |> Simulation.until 1.0 plain |> Simulation.run |> Run.occurrences "x")
              refuses<ModelException, _> [ "Lifelines"; "'p'"; "Coupled" ] (fun () ->
                  newborns 1 |> runOn Engine.Lifelines (Rng 1) 1.0 (model { death "p" { poisson often } }))
          }

          for value, words in
              [ 0.5, [ "0.5"; "above its bound 0.1"; "Raise" ]
                -1.0, [ "-1"; "negative" ]
                nan, [ "NaN"; "0/0" ]
                infinity, [ "Infinity"; "division" ] ] do
              let fails (part: ModelPart<string>) engine rng =
                  let error =
                      failsWith<ModelException, _>
                          ("'bad'" :: "individual" :: "traits tall" :: "0.1" :: words)
                          (fun () -> allOf 50 "tall" |> runOn engine rng 50.0 (model { part }))
                  Expect.stringContains error.Message $"time {error.Time}" "The time is named"
                  Expect.isTrue
                      (error.EventName = "bad" && 0.0 < error.Time && error.Time < 50.0)
                      "The event and the time are kept"

              onEach
                  everyEngine
                  $"an intensity of {value} under a bound of 0.1 is an error"
                  (fails (death "bad" { intensity 0.1 (fun _ -> value) }))
              onEach
                  everyEngine
                  $"a hazard function of {value} under a bound of 0.1 is an error"
                  (fails (death "bad" { rate (Hazard.ofFunction 0.1 (fun _ -> value)) }))

              for algorithm in [ Full; Randomized ] do
                  onEach
                      oneClockEngines
                      $"a {algorithm} interaction of {value} under a bound of 0.1 is an error"
                      (fails (
                          death "bad" {
                              interaction 0.1 (fun _ _ -> value)
                              summation algorithm
                          }
                      ))

          onEach oneClockEngines "a bad scale, tally or edit is an error" (fun engine rng ->
              let fails words (part: ModelPart<unit>) =
                  refuses<ModelException, _> ("'bad'" :: words) (fun () ->
                      newborns 500 |> runOn engine rng 5.0 (model { part }))
              let broken = Tally.sum (fun () -> nan)
              fails
                  [ "scaledBy"; "NaN" ]
                  (death "bad" {
                      rate often
                      scaledBy (fun _ -> nan)
                  })
              fails
                  [ "scaledBy"; "negative" ]
                  (death "bad" {
                      rate often
                      scaledBy (fun now -> now.Alive - 499.5)
                  })
              fails
                  [ "tally"; "NaN" ]
                  (death "bad" {
                      rate often
                      scaledBy (fun now -> now[broken])
                  })
              fails
                  [ "inside"; "once" ]
                  (death "bad" {
                      rate often
                      scaledBy (fun now -> now[Tally.count (fun () -> true)])
                  })
              fails
                  [ "Partner"; "HasPartner" ]
                  (swap "bad" {
                      rate often
                      becomes (fun _ e -> e.Partner.Traits)
                  })
              fails
                  [ "not among the living" ]
                  (custom "bad" {
                      rate often
                      effect (fun _ e all ->
                          all.Kill e.Individual
                          all.Kill e.Individual)
                  })
              fails [ "nobody to pick" ] (at "bad" 1.0 (fun rng all -> all.Pick(rng, fun () -> false) |> ignore))
              fails
                  [ "infinite"; "Weibull" ]
                  (death "bad" {
                      rate (Hazard.weibull 0.5 1.0)
                      scaledBy (fun _ -> 1.0)
                  }))

          onEach everyEngine "a founder or a newcomer past maxAge is an error" (fun engine rng ->
              refuses<ModelException, _> [ "individual 1"; "age 101"; "maxAge 100" ] (fun () ->
                  Population.ofAges [ 5.0, (); 101.0, () ] |> runOn engine rng 1.0 (model { maxAge 100.0 }))
              let aged age =
                  model {
                      maxAge 100.0
                      entry "in" {
                          poisson often
                          newcomer (fun _ _ -> age, ())
                      }
                  }
              refuses<ModelException, _> [ "'in'"; "aged 101"; "maxAge 100" ] (fun () ->
                  Population.empty |> runOn engine rng 50.0 (aged 101.0))
              refuses<ModelException, _> [ "'in'"; "-1" ] (fun () ->
                  Population.empty |> runOn engine rng 50.0 (aged -1.0)))

          onEach
              everyEngine
              "an exception in a user's function arrives with its event and time, from any thread"
              (fun engine rng ->
                  let thrower (part: ModelPart<int>) =
                      let broken =
                          model {
                              swap "fine" {
                                  rate often
                                  becomes (fun _ e -> e.Traits + 1)
                              }
                              part
                          }
                      let ready = allOf 40_000 0 |> simulation engine rng 9.0 broken
                      let on threads =
                          failsWith<ModelException, _> [ "'thrower'"; "DivideByZeroException" ] (fun () ->
                              ready |> Simulation.threads threads |> Simulation.run)
                      let error = on 2
                      Expect.isTrue
                          (error.InnerException :? DivideByZeroException && 0.0 < error.Time && error.Time < 9.0)
                          error.Message
                      equal (on 1).Message error.Message

                  thrower (death "thrower" { rateBy (fun n -> Hazard.constant (float (abs (1 / (n - 2))))) })
                  thrower (death "thrower" { intensity 1.0 (fun i -> float (abs (1 / (i.Traits - 2)))) })
                  thrower (
                      birth "thrower" {
                          rate (0.1 * often)
                          child (fun _ e -> 1 / (e.Traits - 2))
                      }
                  )
                  thrower (atAge "thrower" 0.5 (fun _ i -> Fate.becomes (1 / (i.Traits - 2))))) ]
