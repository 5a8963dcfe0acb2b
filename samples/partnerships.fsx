// Partnerships form and dissolve, and carry an infection that clears. In years.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Person = { Infected: bool }

let partner = Link.mutual "partner"
let oneIf (condition: bool) : float = if condition then 1.0 else 0.0

let ifSingle (_: Person) (partners: int) : float = oneIf (partners = 0)

let society =
    model {
        // A single meets three others a year, and proposes to those who are single too.
        custom "forming" {
            rateFrom (fun _ -> Hazard.constant 3.0)
            scaledByLinks partner ifSingle
            scaledByPartnerLinks partner ifSingle
            scaledBy (fun now -> 1.0 / now.Alive)
            effect (fun _ e everyone -> everyone.Link(partner, e.Individual, e.Partner))
        }

        // Either of the two may leave, so a partnership lasts a year on average.
        custom "dissolving" {
            rateFrom (fun _ -> Hazard.constant 0.5)
            along partner
            effect (fun _ e everyone -> everyone.Unlink(partner, e.Individual, e.Partner))
        }

        swap "infection" {
            rateFrom (fun other -> Hazard.constant (6.0 * oneIf other.Infected))
            susceptibility (fun me -> oneIf (not me.Infected))
            along partner
            becomes (fun _ _ -> { Infected = true })
        }

        swap "clearance" {
            rateBy (fun p -> Hazard.constant (0.25 * oneIf p.Infected))
            becomes (fun _ _ -> { Infected = false })
        }
    }

let start = Population.init 10_000 (fun i -> 25.0, { Infected = i < 200 })
let run = start |> Simulation.until 20.0 society |> Simulation.seed 1 |> Simulation.run

// With a share s single, each pairs off at 6s, and partners part at 1, so two thirds are in a partnership.
for year in [ 1.0; 5.0; 20.0 ] do
    let everyone = run |> Run.at year
    let paired = 2 * Seq.length (Population.links partner everyone)
    printfn $"Year {year}: {paired} in partnerships, {Population.countAlive _.Infected everyone} infected"
