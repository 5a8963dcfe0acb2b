/// People with a health, a group, a place and links, for the tests of scopes.
module Tests.ScopeExample

open PopSim
open PopSim.FSharp

type Health =
    | S
    | I
    | R
type Person = { Health: Health; Group: int; X: float; Y: float }

let person health group = { Health = health; Group = group; X = 0.0; Y = 0.0 }
let people (all: Person list) = Population.init all.Length (fun i -> 0.0, all[i])
let contacts = Link.mutual "contacts"
let sees = Link.oneWay "sees"
let whileIll hazard p = if p.Health = I then Hazard.overDuration hazard else Hazard.zero
let exposed p = if p.Health = S then 1.0 else 0.0
let turns health (_: Rng) (e: Occurrence<Person>) = { e.Traits with Health = health }
let recovery hazard =
    swap "recovery" {
        rateBy (whileIll hazard)
        becomes (turns R)
    }
let recovered (run: Run<Person>) = run.Population.CountAlive(fun p -> p.Health = R)

/// Five who never change, and the one at risk, whose id is 5. The last two sources lie across the torus's seams.
let onlookers =
    people
        [ { person I 0 with X = 0.3; Y = 0.1 }
          { person I 1 with X = 2.0; Y = 2.0 }
          { person R 1 with X = 0.1; Y = 0.2 }
          { person I 0 with X = 3.7; Y = 0.1 }
          { person I 1 with X = 3.9; Y = -0.2 }
          { person S 0 with X = 0.1; Y = 0.1 } ]
    |> Population.linkWeighted sees [ 0, 5, 2.0; 1, 5, 0.5; 2, 5, 1.0; 5, 3, 1.0 ]
