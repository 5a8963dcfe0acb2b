// An epidemic among a million people in households, with mixing by age and delayed contact tracing. In days.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

type Health =
    | S
    | E
    | I
    | R

[<Struct>]
type Person = { Health: Health; House: int; Band: int; Call: float; Isolated: bool }

let contacts = array2D [ [ 0.20; 0.10; 0.02 ]; [ 0.04; 0.20; 0.03 ]; [ 0.02; 0.08; 0.08 ] ] // Made up: children, adults, the old.
let during (health: Health) (hazard: Hazard) (p: Person) : Hazard =
    if p.Health = health then Hazard.overDuration hazard else Hazard.zero
let exposed (p: Person) : float = if p.Health = S then 1.0 else 0.0
let infected = Link.oneWay "infected"

let epidemic (traced: float) : Model<Person> =
    model {
        durationOf _.Health

        custom "infection" {
            rateFrom (during I (Hazard.constant 0.08))
            susceptibility exposed
            within _.House

            rateFrom (fun p -> if p.Isolated then Hazard.zero else during I (Hazard.constant 1.0) p)
            susceptibility exposed
            mixing _.Band (fun mine theirs -> contacts[mine, theirs])
            perCapita

            effect (fun _ e everyone ->
                everyone.Change(e.Individual, { e.Traits with Health = E })
                everyone.Link(infected, e.Partner, e.Individual))
        }

        swap "onset" {
            rateBy (during E (Hazard.gamma 3.0 1.0))
            becomes (fun _ e -> { e.Traits with Health = I })
        }
        swap "recovery" {
            rateBy (during I (Hazard.gamma 5.0 1.0))
            becomes (fun _ e -> { e.Traits with Health = R })
        }

        // Two days after a diagnosis, the tracers reach a share of those whom the case has infected so far.
        custom "diagnosis" {
            rateBy (during I (Hazard.exactly 2.5))
            effect (fun rng e everyone ->
                for contact in everyone.LinkedFrom(infected, e.Individual) do
                    if rng.Bernoulli traced then
                        everyone.Change(contact, { contact.Traits with Call = e.Time + 2.0 }))
        }

        swap "isolation" {
            rateBy (fun p ->
                if p.Isolated || p.Call = infinity then
                    Hazard.zero
                else
                    Hazard.overTime (Hazard.exactly p.Call))
            becomes (fun _ e -> { e.Traits with Isolated = true })
        }
    }

let country (size: int) : Population<Person> =
    Population.init size (fun i ->
        let band = [| 1; 1; 0; 0; 1; 1; 0; 2; 2; 1 |][i % 10] // Households of four, three, two and one.
        let house = 4 * (i / 10) + [| 0; 0; 0; 0; 1; 1; 1; 2; 2; 3 |][i % 10]
        let health = if i % 4999 = 0 then I else S
        0.0, { Health = health; House = house; Band = band; Call = infinity; Isolated = false })

let run = country 1_000_000 |> Simulation.until 400.0 (epidemic 0.8) |> Simulation.seed 1 |> Simulation.run
printfn $"""{Run.occurrences "infection" run:N0} were infected, and {Run.occurrences "isolation" run:N0} isolated"""
