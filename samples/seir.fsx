// An SEIR epidemic with a gamma latency, a fixed infectious period, people ageing between bands, and a lockdown. In days.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp

type Health =
    | S
    | E
    | I
    | R

type Person = { Health: Health; Band: int }

let contact = Variable("contact", 0.4)
let infectious = Tally.count (fun p -> p.Health = I)
let bandStarts = [| 0.0; 18.0 * 365.0; 65.0 * 365.0 |]

let during (health: Health) (hazard: Hazard) (p: Person) : Hazard =
    if p.Health = health then Hazard.overDuration hazard else Hazard.zero

let epidemic (locksDown: bool) : Model<Person> =
    model {
        durationOf _.Health // So a birthday does not restart a stay.

        swap "infection" {
            rateBy (during S (Hazard.constant 1.0))
            scaledBy (fun now -> now[contact] * now[infectious] / now.Alive)
            becomes (fun _ e -> { e.Traits with Health = E })
        }

        swap "onset" {
            rateBy (during E (Hazard.gamma 3.0 1.0))
            becomes (fun _ e -> { e.Traits with Health = I })
        }

        swap "recovery" {
            rateBy (during I (Hazard.exactly 5.0))
            becomes (fun _ e -> { e.Traits with Health = R })
        }

        swap "next band" {
            rateBy (fun p -> if p.Band < 2 then Hazard.exactly bandStarts[p.Band + 1] else Hazard.zero)
            becomes (fun _ e -> { e.Traits with Band = e.Traits.Band + 1 })
        }

        if locksDown then
            whenever "lockdown" (fun now -> now[infectious] > 3000.0) (fun _ everyone -> everyone.Set(contact, 0.15))
            whenever "reopening" (fun now -> now[infectious] < 300.0) (fun _ everyone -> everyone.Set(contact, 0.4))
    }

let town =
    let rng = Rng 1

    Population.init 100_000 (fun i ->
        let age = rng.Uniform(0.0, 85.0 * 365.0)
        age,
        { Health = (if i < 100 then I else S)
          Band = bandStarts |> Array.findIndexBack (fun start -> start <= age) })

// The final size z solves 1 − z = (1 − seeded)·e^(−R0·z), whatever the laws of the stays. R0 is 0.4 × 5 days.
let finalSize = Seq.fold (fun z _ -> 1.0 - 0.999 * exp (-2.0 * z)) 1.0 [ 1..200 ]
printfn $"The final-size equation gives an attack rate of %.3f{finalSize}"

for locksDown in [ false; true ] do
    let run = town |> Simulation.until 730.0 (epidemic locksDown) |> Simulation.seed 1 |> Simulation.run
    let attackRate = float (run.Population |> Population.countAlive (fun p -> p.Health <> S)) / 1e5
    printfn $"""{if locksDown then "With" else "Without"} lockdowns: %.3f{attackRate}"""

    for day, level in run.Population |> Population.pathOf contact do
        printfn $"  day %3.0f{day}: contact {level}"
