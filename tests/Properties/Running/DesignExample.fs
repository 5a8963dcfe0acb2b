/// The design's own example, word for word: scripts are written against these names.
module Tests.DesignExample

open PopSim
open PopSim.FSharp

[<Struct>]
type Person = { Male: bool }

let fertility = Hazard.step [ 15.0, 0.05; 40.0, 0.0 ] // (from, level); zero before the first

let demography (pandemic: bool) =
    model {
        maxAge 120.0
        death "mortality" { rateBy (fun p -> if p.Male then Hazard.gompertz 5e-5 0.09 else Hazard.gompertz 2e-5 0.097) }
        birth "birth" {
            rateBy (fun p -> if p.Male then Hazard.zero else fertility)
            child (fun rng _ -> { Male = rng.Bernoulli 0.512 })
        }
        if pandemic then
            death "flu" { rate (Hazard.step [ 5.0, 0.002; 7.0, 0.0 ] |> Hazard.overTime) }
    }

let start = Population.init 100_000 (fun i -> float (i % 80), { Male = i % 2 = 0 }) // age, traits
let run = start |> Simulation.until 50.0 (demography true) |> Simulation.seed 7 |> Simulation.threads 2 |> Simulation.run
let men = run |> Run.at 20.0 |> Population.countAlive (fun p -> p.Male)
let victims = run |> Run.occurrences "flu"
let later = run.Population |> Simulation.until 80.0 (demography false) |> Simulation.run

type Health = S | I | R
let infected = Tally.count (fun h -> h = I)

let sir =
    model {
        swap "infection" {
            rateBy (function S -> Hazard.constant 0.3 | _ -> Hazard.zero)
            scaledBy (fun now -> now[infected] / now.Alive)
            becomes (fun _ _ -> I)
        }
        swap "recovery" {
            intensity 0.1 (fun i -> if i.Traits = I then 0.1 else 0.0)
            becomes (fun _ _ -> R)
        }
    }
