/// An error must name the event and the individuals at fault, whatever else was under way.
module Tests.ErrorContextTests

open Expecto
open PopSim
open PopSim.Core.Hazards
open PopSim.FSharp

let private numbered count = Population.init count (fun i -> 0.0, i)

[<Tests>]
let tests =
    testList
        "Error context"
        [ onEach [ Engine.Coupled ] "a full sum refuses a bad rate that it has read ahead" (fun engine rng ->
              let bad =
                  model {
                      swap "pair" {
                          interaction 1.0 (fun _ j -> if j.Traits = 7 then nan else 1.0)
                          summation Full
                          becomes (fun _ _ -> failwith "A candidate was accepted")
                      }
                  }

              refuses<ModelException, _> [ "'pair'"; "NaN"; "partner individual 7" ] (fun () ->
                  runOn engine rng 1.0 bad (numbered 8)))

          onEach oneClockEngines "a bad pair rate names the partner, however it is summed" (fun engine rng ->
              for way in [ Randomized; Full ] do
                  for fault, word in
                      [ (fun () -> nan), "NaN"; (fun () -> 2.0), "above"; (fun () -> failwith "odd"), "odd" ] do
                      let bad =
                          model {
                              death "pair" {
                                  interaction 1.0 (fun _ j -> if j.Traits = 7 then fault () else 0.0)
                                  summation way
                              }
                          }

                      refuses<ModelException, _> [ "'pair'"; word; "partner individual 7" ] (fun () ->
                          runOn engine rng 100.0 bad (numbered 8)))

          onEach everyEngine "a fault inside PopSim is not blamed on the user's function" (fun engine rng ->
              let failure words (event: ModelPart<int>) =
                  failsWith<ModelException, _> words (fun () ->
                      runOn engine rng 1.0 (model { yield event }) (numbered 1))

              let corrupt = Hazard(LinearCurve([| 0.0; 1.0 |], [||]), 1.0, Parameters(), 0.0)
              let error = failure [ "IndexOutOfRangeException"; "fault in PopSim" ] (death "d" { rate corrupt })
              Expect.isFalse (error.Message.Contains "Its function") error.Message
              failure [ "Its function threw" ] (death "d" { rateBy (fun n -> Hazard.constant [| 1.0 |].[n + 1]) })
              |> ignore)

          onEach [ Engine.Lifelines; Engine.Coupled ] "the limit of precision names the fast event" (fun engine rng ->
              let racing =
                  model {
                      swap "fast" {
                          rateBy (fun n -> Hazard.constant (if n = 40 then 1e16 else 0.0))
                          becomes (fun _ e -> e.Traits)
                      }

                      death "slow" { rateBy (fun _ -> Hazard.constant 0.01) }
                  }

              refuses<SimulationLimitException, _> [ "'fast' failed at time 2000"; "precision" ] (fun () ->
                  runOn engine rng 2050.0 racing (Population.initAt 2000.0 100 (fun i -> 0.0, i))))

          onEach oneClockEngines "a custom effect is blamed on its own pair, though replaced" (fun engine rng ->
              let replacing =
                  model {
                      custom "replace" {
                          interaction 1.0 (fun i j -> if i.Traits = 3 && j.Traits = 4 then 1.0 else 0.0)

                          effect (fun _ e population ->
                              for individual in [ e.Individual; e.Partner ] do
                                  population.Kill individual
                                  population.Add(0.0, 9) |> ignore

                              failwith "late")
                      }
                  }

              refuses<ModelException, _> [ "for individual 3 "; "partner individual 4 "; "late" ] (fun () ->
                  runOn engine rng 100.0 replacing (numbered 5)))

          onEach oneClockEngines "a parent's partner is not blamed for the child's rate" (fun engine rng ->
              let breeding =
                  model {
                      death "death" { rateBy (fun n -> if n = 9 then failwith "child" else Hazard.zero) }

                      birth "birth" {
                          interaction 1.0 (fun _ _ -> 1.0)
                          child (fun _ _ -> 9)
                      }
                  }

              let error =
                  failsWith<ModelException, _> [ "'death'"; "individual 5 " ] (fun () ->
                      runOn engine rng 100.0 breeding (numbered 5))

              Expect.isFalse (error.Message.Contains "partner") error.Message) ]
