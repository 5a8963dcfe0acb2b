// Partnerships form and dissolve, and carry an infection that clears. In years.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Person = { Single: bool; Infected: bool }

let partner = Link.mutual "partner"
let oneIf (condition: bool) : float = if condition then 1.0 else 0.0

let settle (single: bool) (e: Occurrence<Person>) (everyone: PopulationEditor<Person>) : unit =
    for id in [ e.Id; e.Partner.Id ] do
        everyone.Update(id, fun p -> { p with Single = single })

let society =
    model {
        // Each single proposes to another once a year, and is proposed to as often.
        custom "forming" {
            rateFrom (fun _ -> Hazard.constant 1.0)
            within (fun p -> if p.Single then Some "singles" else None)
            perCapita
            effect (fun _ e everyone ->
                everyone.Link(partner, e.Individual, e.Partner)
                settle false e everyone)
        }

        // Either of the two may leave, so a partnership lasts a year on average.
        custom "dissolving" {
            rateFrom (fun _ -> Hazard.constant 0.5)
            along partner
            effect (fun _ e everyone ->
                everyone.Unlink(partner, e.Individual, e.Partner)
                settle true e everyone)
        }

        swap "infection" {
            rateFrom (fun other -> Hazard.constant (6.0 * oneIf other.Infected))
            susceptibility (fun me -> oneIf (not me.Infected))
            along partner
            becomes (fun _ e -> { e.Traits with Infected = true })
        }

        swap "clearance" {
            rateBy (fun p -> Hazard.constant (0.25 * oneIf p.Infected))
            becomes (fun _ e -> { e.Traits with Infected = false })
        }
    }

let start = Population.init 10_000 (fun i -> 25.0, { Single = true; Infected = i < 200 })
let run = start |> Simulation.until 20.0 society |> Simulation.seed 1 |> Simulation.run

// Singles pair off at 2 and partners part at 1, so two thirds are in a partnership.
for year in [ 1.0; 5.0; 20.0 ] do
    let everyone = run |> Run.at year
    let paired = 2 * Seq.length (Population.links partner everyone)
    printfn $"Year {year}: {paired} in partnerships, {Population.countAlive _.Infected everyone} infected"
