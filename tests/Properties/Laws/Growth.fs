/// Births and deaths, through each kind of rate, against the laws of growth.
module Tests.Growth

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Chains

let private constant = Hazard.constant
let private alive (run: Run<'T>) = float run.Population.Alive

[<Tests>]
let tests =
    testList
        "Growth"
        [ let keywords: (string * Engine list * (ModelEvent<unit> -> float -> ModelEvent<unit>)) list =
              [ "rate", everyEngine, (fun event level -> event.Rate(constant level))
                "rateBy", everyEngine, (fun event level -> event.RateBy(fun () -> constant level))
                "intensity", everyEngine, (fun event level -> event.Intensity(2.0, fun _ -> level))
                "interaction",
                oneClockEngines,
                (fun event level -> event.Interaction(1.0, fun i j -> if i.Id = j.Id then level else 0.0))
                "full interaction",
                oneClockEngines,
                (fun event level ->
                    event.Interaction(1.0, fun _ _ -> level).Summation(Full).ScaledBy(fun now -> 1.0 / now.Alive))
                "competition",
                oneClockEngines,
                (fun event level ->
                    event
                        .Competition(Competition.gaussian level 1.0 (fun () -> 0.0))
                        .ScaledBy(fun now -> 1.0 / now.Alive))
                "poisson", oneClockEngines, (fun event level -> event.Poisson(constant level).ScaledBy(_.Alive)) ]

          for name, engines, withRate in keywords do
              onEach engines $"one founder's family has Kendall's law, through {name}" (fun engine rng ->
                  let sizes =
                      replicates
                          6000
                          engine
                          rng
                          2.0
                          (model {
                              withRate (Events.Birth "b") 1.0
                              withRate (Events.Death "d") 0.5
                          })
                          (newborns 1)
                          alive
                  sizes |> follows 0.038 (birthDeathLaw 1.0 0.5 2.0)
                  sizes |> meanIs 0.29 2.718
                  sizes |> Array.map (fun n -> (n - exp 1.0) ** 2.0) |> meanIs 4.8 14.01
                  shareIs 0.035 0.3873 (sizes |> Seq.filter ((=) 0.0) |> Seq.length) sizes.Length)

          onEach oneClockEngines "logistic growth settles at its capacity, on any number of threads" (fun engine rng ->
              let logistic =
                  model {
                      birth<unit> "b" { rate (constant 1.0) }
                      death "d" { interaction 1e-3 (fun _ _ -> 1e-3) }
                  }
              let on threads ready = ready |> Simulation.threads threads |> Simulation.run
              let ready = newborns 500 |> simulation engine rng 12.0 logistic
              equal (contents (on 1 ready).Population) (contents (on 2 ready).Population)
              // The stationary law is Poisson(1,000) over n, whose mean is 999.
              replicates 100 engine rng 12.0 logistic (newborns 500) alive |> meanIs 24.0 999.0) ]
