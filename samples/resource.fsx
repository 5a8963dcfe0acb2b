// Cells grow on a shared resource, and divide at a rate equal to their size. Prints CSV.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp

// Every size grows at the rate 0.01 · food. The integral of that rate is shared, so a cell's traits hold its size
// divided by exp growth, which changes only when it divides.
let food, growth = Variable("food", 99.0), Variable("growth", 0.0)
let scaledMass = Tally.sum id

let culture =
    model {
        flow growth (fun now -> 0.01 * now[food])
        flow food (fun now -> -0.01 * now[food] * exp (now[growth]) * now[scaledMass])

        birth "division" {
            rateBy Hazard.constant
            scaledBy (fun now -> exp (now[growth]))
            child (fun _ e -> e.Traits / 2.0)
            parentBecomes (fun _ e -> e.Traits / 2.0)
        }

        whenever "feeding" (fun now -> now[food] < 5.0) (fun _ all -> all.Set(food, 30.0))
    }

let run =
    Population.init 1 (fun _ -> 0.0, 1.0)
    |> Simulation.until 12.0 culture
    |> Simulation.seed 1
    |> Simulation.run

printfn "time,food,cells,mean size,largest size"

for time in 0.0 .. 12.0 do
    let cells = Run.at time run
    let unit = exp (Population.valueOf growth cells)
    let sizes = [ for cell in Population.living cells -> unit * cell.Traits ]
    printfn
        $"%g{time},%.3f{Population.valueOf food cells},%d{cells.Alive},%.3f{List.average sizes},%.3f{List.max sizes}"

eprintfn $"""The culture was fed {Run.occurrences "feeding" run} times."""
