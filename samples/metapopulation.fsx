// Disease in a metapopulation (after Gog, Woodroffe and Swinton 2002): does more movement between patches help?
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp

let healthy, infected = Species "healthy", Species "infected"
let patches = 100.0

let metapopulation (movement: float) : CountModel =
    let empty (x: CountView) : float = patches - x[healthy] - x[infected]

    counts {
        transition "colonisation" {
            change healthy 1
            rate (fun x -> movement * x[healthy] * empty x / patches)
        }
        transition "extinction" {
            change healthy -1
            rate (fun x -> x[healthy])
        }
        transition "infection" {
            change healthy -1
            change infected 1
            rate (fun x -> (0.5 * movement * x[infected] / patches + 0.2) * x[healthy])
        }
        transition "infected colonisation" {
            change infected 1
            rate (fun x -> 0.5 * movement * x[infected] * empty x / patches)
        }
        transition "infected extinction" {
            change infected -1
            rate (fun x -> 2.0 * x[infected])
        }
    }

let occupied (movement: float) (_: Replicate) : float =
    let path =
        Counts.init [ healthy, 50; infected, 5 ]
        |> Counts.until 20.0 (metapopulation movement)
        |> Counts.grid []
        |> Counts.run
    (path.Final[healthy] + path.Final[infected]) / patches

let movements = [ 1.0; 1.5; 2.0; 3.0; 4.0; 6.0; 8.0; 12.0 ]
let sweep = Ensemble.sweep movements 500 occupied |> Ensemble.seed 1 |> Ensemble.run

printfn "movement,occupied,lower,upper,extinct"

for movement, shares in Seq.zip movements (Array.transpose (sweep.Values())) do
    let mean = Summary.mean 0.95 shares
    let extinct = shares |> Array.map (fun share -> share = 0.0) |> Summary.probability 0.95
    printfn $"%g{movement},%.3f{mean.Value},%.3f{mean.Lower},%.3f{mean.Upper},%.3f{extinct.Value}"
