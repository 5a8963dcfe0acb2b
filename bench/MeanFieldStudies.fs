/// What a mean field costs, and how near it comes to simulations.
module Bench.MeanFieldStudies

open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp
open Bench.PlainModels

let private measlesInTown () : unit =
    let simulation = town 1 |> Simulation.until 30.0 measles
    let solving, field = Timing.timed (fun () -> Expected.meanField simulation)
    let limit = field |> Expected.occurrences "infection"
    let infections (seed: int) : float =
        simulation |> Simulation.seed seed |> Simulation.run |> Run.occurrences "infection" |> float
    let simulating, runs = Timing.timed (fun () -> List.map infections [ 1..10 ])
    let mean = List.average runs
    printfn $"measles: %.0f{limit} infections in the mean field, with an error of %.1e{field.Error}, in %.2f{solving} s"
    printfn
        $"measles: %.0f{mean} in 10 runs, with a deviation of %.0f{Statistics.StandardDeviation runs}, in %.2f{simulating / 10.0} s each"

    if abs (limit / mean - 1.0) > 0.03 then
        failwith "The mean field of measles is over 3% from its simulations."

let private seir () : unit =
    let start = Population.init 100_000 (fun i -> 0.0, (if i < 10 then Infectious else Susceptible))
    let ill = Tally.count ((=) Infectious)

    let moving (name: string) (from: Stage) (level: float) (next: Stage) : ModelPart<Stage> =
        swap name {
            rateBy (fun stage -> if stage = from then Hazard.constant level else Hazard.zero)
            becomes (fun _ _ -> next)
        }

    let solve (contact: float) : float =
        let outbreak =
            model {
                swap "infection" {
                    rateBy (fun stage -> if stage = Susceptible then Hazard.constant contact else Hazard.zero)
                    scaledBy (fun now -> now[ill] / now.Alive)
                    becomes (fun _ _ -> Latent)
                }

                moving "onset" Latent 0.25 Infectious
                moving "recovery" Infectious 0.2 Immune
            }

        start |> Simulation.until 200.0 outbreak |> Expected.meanField |> Expected.occurrences "infection"

    let thousand () : float = List.sumBy (fun trial -> solve (0.4 + 1e-4 * float trial)) [ 1..1000 ]
    let seconds = List.min [ for _ in 1..4 -> fst (Timing.timed thousand) ]
    printfn $"SEIR: %.2f{seconds} ms for each solution"

let study () : unit =
    measlesInTown ()
    seir ()
