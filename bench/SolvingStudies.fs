/// What solving costs: against simulating, and as the horizon and the moves grow.
module Bench.SolvingStudies

open PopSim
open PopSim.FSharp
open Bench.Models
open Bench.Timing

let private move (name: string) (from: int) (hazard: Hazard) (target: int) : ModelPart<int> =
    swap name {
        rateBy (fun state -> if state = from then hazard else Hazard.zero)
        becomes (fun _ _ -> target)
    }

let private againstSimulating
    (label: string)
    (age: float)
    (horizon: float)
    (model: Model<int>)
    (force: float)
    (payments: Payment<int> list)
    : unit =
    let lives (count: int) : Simulation<int> =
        Population.init count (fun _ -> age, 0) |> Simulation.until horizon model |> Simulation.threads 1
    let one, many = lives 1, lives 100_000
    let value () : float = one |> Expected.solve |> Expected.value (Discount.flat (exp force - 1.0)) payments
    let seconds = bestInTurn 30 [ value >> ignore; many.Run >> ignore ]
    printfn
        $"{label}: %.4f{value ()} in %.2f{1000.0 * seconds[0]} ms, %.3f{seconds[0] / seconds[1]} times simulating 100,000 lives"

let private disability () : unit =
    let onset = Hazard.constant 4e-4 + Hazard.gompertz 3.4674e-6 0.138155

    let income =
        model {
            move "onset" 0 onset 1
            move "recovery" 1 (0.1 * onset) 0
            death "death" { rate (Hazard.constant 5e-4 + Hazard.gompertz 7.5858e-5 0.087498) }
        }

    [ Payment.inState (fun state -> if state = 1 then 100_000.0 else -5500.0)
      Payment.onDeath (fun _ -> 500_000.0) ]
    |> List.map (Payment.until 20.0)
    |> againstSimulating "disability income" 40.0 20.0 income 0.04

let private sickSicker (path: string) : unit =
    let mortality = RateTable.read path |> RateTable.forYear 2015 |> RateTable.hazard "Total"
    let loadings, costs = [| 1.0; 3.0; 10.0 |], [| 2000.0; 4000.0; 15_000.0 |]

    let illness =
        model {
            move "onset" 0 (Hazard.constant 0.15) 1
            move "recovery" 1 (Hazard.constant 0.5) 0
            move "progression" 1 (Hazard.overDuration (Hazard.weibull 1.1 (0.08 ** (-1.0 / 1.1)))) 2
            death "death" { rateBy (fun state -> loadings[state] * mortality) }
        }

    [ Payment.inState (Array.get costs)
      Payment.on "onset" (fun _ -> 1000.0)
      Payment.onDeath (fun _ -> 2000.0) ]
    |> List.map (Payment.until 75.0)
    |> againstSimulating "Sick-Sicker" 25.0 75.0 illness 0.03

let private against (label: string) (simulation: Simulation<'T>) : unit =
    let seconds, expected = timed (fun () -> Expected.solve simulation)
    let again, alive = timed (fun () -> expected.Alive expected.Horizon)
    printfn
        $"{label}: solved in %.2f{seconds} s with an error of %.1g{expected.Error}; %.1f{alive} alive, in %.2f{again} s more"

/// A ring of states under a rate that steps each year, so that no panel is longer than that.
let private ring (states: int) (horizon: float) () : unit =
    let onward = Hazard.overTime (Hazard.step [ for year in 0.0 .. horizon -> year, 0.5 + year % 2.0 ])

    let circling =
        model {
            swap "onward" {
                rate onward
                becomes (fun rng e -> (e.Traits + (if rng.Bernoulli 0.7 then 1 else 7)) % states)
            }
        }

    Population.init states (fun i -> 0.0, i)
    |> Simulation.until horizon circling
    |> Expected.solve
    |> ignore

let study () : unit =
    disability ()
    let mortality = System.IO.Path.Combine(EnglandWales.folder, "..", "studies", "us-mortality-2015.csv")

    if System.IO.File.Exists mortality then
        sickSicker mortality

    let seconds = bestInTurn 3 [ ring 100 20.0; ring 100 200.0; ring 1000 20.0 ]
    printfn
        $"A ring of 100 states takes %.3f{seconds[0]} s; %.1f{seconds[1] / seconds[0]} times that for ten times the horizon, and %.1f{seconds[2] / seconds[0]} for ten times the moves"

    if EnglandWales.isPresent then
        against "human" (Workloads.million 1 |> Simulation.until 50.0 (human Structured))
        against "human, plain" (Workloads.million 1 |> Simulation.until 50.0 (human Plain))
        against
            "insurance"
            (Population.init 30_000 (fun i -> 65.0, 1 + i % 2) |> Simulation.until 30.0 (insurance Structured))
