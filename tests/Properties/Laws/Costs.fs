/// Costs that must grow no faster than the job. They are counted in bytes or calls, which do not vary as times do.
module Tests.Costs

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Resident = { IsIll: bool; Home: int }
type Lodger = { Address: string }

let private allocatedWarm (work: unit -> 'Result) =
    work () |> ignore
    float (allocated work)

/// Buffers that double may leave the larger job with up to twice its share. A quadratic cost has four times or more.
let private growsInStep (times: int) (costOf: int -> float) =
    Expect.isLessThan (costOf times / costOf 1) (2.0 * float times) "The growth of the cost"

let private run horizon model start =
    start
    |> Simulation.until horizon model
    |> Simulation.seed 1
    |> Simulation.threads 1
    |> Simulation.run

let private town count = Population.init count (fun i -> 30.0, { IsIll = i % 2 = 0; Home = i / 4 })
let private friends = Link.mutual "friends"
let private ill = Tally.count _.IsIll
let private whenIll level p = Hazard.constant (if p.IsIll then level else 0.0)
let private whenWell level p = if p.IsIll then 0.0 else level

let private epidemic (infection: ModelPart<Resident>) =
    model {
        infection
        swap "recovery" {
            rateBy (whenIll 1.0)
            becomes (fun _ e -> { e.Traits with IsIll = false })
        }
    }

let private likelihoodCost horizon model start =
    let observed = (run horizon model start).Population
    allocatedWarm (fun () -> Likelihood.ofPopulation model observed)

[<Tests>]
let tests =
    testList
        "Costs"
        [ test "a likelihood along links follows the horizon" {
              let spread =
                  swap "infection" {
                      rateFrom (whenIll 0.5)
                      susceptibility (whenWell 1.0)
                      along friends
                      becomes (fun _ e -> { e.Traits with IsIll = true })
                  }
              let start = town 100 |> Population.link friends (Network.erdosRenyi (Rng 1) 100 6.0)
              growsInStep 10 (fun times -> likelihoodCost (10.0 * float times) (epidemic spread) start)
          }

          test "a likelihood under scaledByGroup follows the lives" {
              let spread =
                  swap "infection" {
                      rateBy (whenWell 1.0 >> Hazard.constant)
                      scaledByGroup _.Home (fun _ home _ -> 0.5 + home[ill])
                      becomes (fun _ e -> { e.Traits with IsIll = true })
                  }
              growsInStep 5 (fun times -> likelihoodCost 3.0 (epidemic spread) (town (200 * times)))
          }

          test "groups whose keys are long arrays follow the lives" {
              let meeting =
                  model {
                      death<int[]> "death" {
                          rateFrom (fun _ -> Hazard.constant 0.01)
                          within id
                      }
                  }
              let keyed count =
                  Population.init count (fun i -> 0.0, Array.init 60 (fun at -> if at = 0 then i / 2 else 0))
              growsInStep 4 (fun times -> allocatedWarm (fun () -> keyed (1000 * times) |> run 1.0 meeting))
          }

          test "dated actions follow their number" {
              let acting count =
                  model {
                      death<unit> "death" { rate (Hazard.constant 0.01) }

                      for i in 1..count do
                          at $"action {i}" (float i / float count) (fun _ _ -> ())
                  }
              growsInStep 10 (fun times -> allocatedWarm (fun () -> newborns 10 |> run 1.0 (acting (500 * times))))
          }

          test "households that have dissolved are forgotten" {
              let addresses = ResizeArray<WeakReference>()

              let newAddress () =
                  let address = $"{addresses.Count} High Street"
                  addresses.Add(WeakReference address)
                  address

              let moving =
                  model {
                      swap "move" {
                          rate (Hazard.constant 1.0)
                          becomes (fun _ _ -> { Address = newAddress () })
                      }
                      death "quarrel" {
                          rateFrom (fun _ -> Hazard.constant 1.0)
                          within _.Address
                      }
                  }

              let running =
                  Population.init 100 (fun _ -> 0.0, { Address = newAddress () })
                  |> Simulation.until 1000.0 moving
                  |> Simulation.keep Keep.Living
                  |> Simulation.seed 1
                  |> Simulation.start
              running.AdvanceTo 999.0
              GC.Collect()
              Expect.isGreaterThan addresses.Count 90_000 "Households formed"
              Expect.isLessThan (addresses |> Seq.filter _.IsAlive |> Seq.length) 5000 "Households held"
              GC.KeepAlive running
          } ]
