/// The benchmark's models of groups, space and links.
module Bench.StructuredModels

open System
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open Bench.Models

/// Logistic growth in each of so many patches of the given capacity. The traits are the patch.
let patches (count: int) (capacity: float) (form: Form) : Model<int> =
    let crowding = 1.0 / capacity

    model {
        birth "birth" {
            rate (Hazard.constant 1.0)
            child (fun rng e -> if rng.Bernoulli 0.025 then rng.Next count else e.Traits)
        }

        if form = Structured then
            death "death" {
                rate (Hazard.constant crowding)
                scaledBy _.Alive
                within id
            }
        else
            death<int> "death" {
                interaction crowding (fun _ _ -> crowding)
                within id
            }
    }

[<Struct>]
type Plant = { X: float; Y: float }

/// The spatial logistic model, with 200 plants to a unit of area.
let plants (side: float) (form: Form) : Model<Plant> =
    let plot = Space.torus side side _.X _.Y
    let peak, reach = 0.001 / (2.0 * Math.PI * 0.04 * 0.04), Proximity.gaussian 0.04 0.12

    model {
        birth "birth" {
            rate (Hazard.constant 0.4)
            child (fun rng e -> let x, y = Space.disperse rng 0.08 e.Traits plot in { X = x; Y = y })
        }

        death "death" { rate (Hazard.constant 0.2) }

        if form = Structured then
            death "crowding" {
                rateFrom (fun _ -> Hazard.constant peak)
                near plot reach
            }
        else
            death<Plant> "crowding" {
                interaction peak (fun _ _ -> peak)
                excludeSelf
                near plot reach
            }
    }

let sown (side: float) (seed: int) : Population<Plant> =
    let rng = Rng seed
    Population.init (int (200.0 * side * side)) (fun _ ->
        0.0, { X = rng.Uniform(0.0, side); Y = rng.Uniform(0.0, side) })

let contacts: Link = Link.mutual "contacts"

/// An epidemic on a network. It has only a structured form.
let contagion: Model<Health> =
    let whileInfected (hazard: Hazard) (health: Health) : Hazard =
        if health.IsI then Hazard.overDuration hazard else Hazard.zero

    model {
        swap "infection" {
            rateFrom (whileInfected (Hazard.weibull 2.0 12.0))
            susceptibility (fun health -> if health.IsS then 1.0 else 0.0)
            along contacts
            becomes (fun _ _ -> I)
        }

        swap "recovery" {
            rateBy (whileInfected (Hazard.gamma 4.0 (4.0 / 7.0)))
            becomes (fun _ _ -> R)
        }
    }

/// Ten links for each on average, and one in a thousand infected.
let networked (size: int) (seed: int) : Population<Health> =
    Population.init size (fun i -> 0.0, (if i < size / 1000 then I else S))
    |> Population.link contacts (Network.erdosRenyi (Rng seed) size 10.0)
