/// What an event costs where sizes grow on a shared resource.
module Bench.FlowStudies

open PopSim
open PopSim.FSharp

/// Each founder of size 1 has 99 of food, and divides 539.93 times on average by time 10.
let private culture (founders: int) : Simulation<float> =
    let food, growth = Variable("food", 99.0 * float founders), Variable("growth", 0.0)
    let scaledMass = Tally.sum id
    let uptake = 0.01 / float founders

    let cells =
        model {
            flow growth (fun now -> uptake * now[food])
            flow food (fun now -> -uptake * now[food] * exp (now[growth]) * now[scaledMass])

            birth "division" {
                rateBy Hazard.constant
                scaledBy (fun now -> exp (now[growth]))
                child (fun _ e -> e.Traits / 2.0)
                parentBecomes (fun _ e -> e.Traits / 2.0)
            }
        }

    Population.init founders (fun _ -> 0.0, 1.0) |> Simulation.until 10.0 cells

let study () : unit =
    let sizes = [ 1; 10; 100 ]
    let expected = 400.0 * 539.9314

    let job (founders: int) () : unit =
        let simulation = culture founders

        let divisions =
            [ 1 .. 400 / founders ]
            |> List.sumBy (fun seed ->
                simulation |> Simulation.seed seed |> Simulation.run |> Run.occurrences "division")

        if abs (float divisions - expected) > 5.5 * sqrt expected then
            failwith $"There were {divisions} divisions, where {expected} were expected."

    let seconds = Timing.bestInTurn 3 (List.map job sizes)

    for founders, taken in List.zip sizes seconds do
        printfn
            $"flows: {540 * founders} cells take %.2f{1e6 * taken / expected} µs for each event, %.2f{taken / List.min seconds} times the least"
