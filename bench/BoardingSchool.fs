/// Influenza in a boarding school (British Medical Journal, 4 March 1978), as a particle filter sees it.
module Bench.BoardingSchool

open MathNet.Numerics
open PopSim
open PopSim.FSharp

let inBed: float[] = Array.map float [| 3; 8; 26; 76; 225; 298; 258; 233; 189; 128; 68; 29; 14; 4 |]

/// Negative binomial, of size 20.
let logDensity (seen: float) : float -> float =
    let ways =
        SpecialFunctions.GammaLn(seen + 20.0)
        - SpecialFunctions.GammaLn 20.0
        - SpecialFunctions.GammaLn(seen + 1.0)

    fun ill ->
        let mean = ill + 1e-6
        ways + 20.0 * log (20.0 / (20.0 + mean)) + seen * log (mean / (20.0 + mean))

let private well, private ill = Species "S", Species "I"

let byReactions: CountModel =
    counts {
        Counts.reaction "infection" (1.8 / 763.0) [ well; ill ] [ ill; ill ]
        Counts.reaction "recovery" 0.48 [ ill ] []
    }

let byFunctions: CountModel =
    counts {
        transition "infection" {
            change well -1
            change ill 1
            rate (fun x -> 1.8 / 763.0 * x[well] * x[ill])
        }

        transition "recovery" {
            change ill -1
            rate (fun x -> 0.48 * x[ill])
        }
    }

let filter (model: CountModel) : ParticleFilter<CountView> =
    Counts.init [ well, 762; ill, 1 ]
    |> Counts.until 14.0 model
    |> ParticleFilter.ofCounts
        [ for day, seen in Seq.indexed inBed -> float day + 1.0, logDensity seen ]
        (fun density x -> density x[ill])
