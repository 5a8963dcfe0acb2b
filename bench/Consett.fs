/// Measles in Consett in 1948, in continuous time. The reports are kept out of this repository.
module Bench.Consett

open System.IO
open MathNet.Numerics
open PopSim
open PopSim.FSharp

let private file: string = Path.GetFullPath(Path.Combine(EnglandWales.folder, "..", "studies", "consett.csv"))

let isPresent: bool = File.Exists file

let people: float = 38_000.0

/// The reports of weeks 1 to 42.
let reports () : float[] = File.ReadAllLines(file)[1..42] |> Array.map (fun line -> float (line.Split(',')[1]))

/// Negative binomial, of size 10, about a mean.
let logDensity (seen: float) : float -> float =
    let ways =
        SpecialFunctions.GammaLn(seen + 10.0)
        - SpecialFunctions.GammaLn 10.0
        - SpecialFunctions.GammaLn(seen + 1.0)

    fun mean ->
        let ofSeen = if seen = 0.0 then 0.0 else seen * log (mean / (10.0 + mean))
        ways + 10.0 * log (10.0 / (10.0 + mean)) + ofSeen

let private well, private ill = Species "S", Species "I"

let byReactions (beta: float) : CountModel =
    counts {
        Counts.reaction "infection" (beta / people) [ well; ill ] [ ill; ill ]
        Counts.reaction "recovery" 2.0 [ ill ] []
    }

let byFunctions (beta: float) : CountModel =
    let contact = beta / people

    counts {
        transition "infection" {
            change well -1
            change ill 1
            rate (fun x -> contact * x[well] * x[ill])
        }

        transition "recovery" {
            change ill -1
            rate (fun x -> 2.0 * x[ill])
        }
    }

/// A dated action, even one that does nothing, makes each particle a whole run.
let withAction (beta: float) : CountModel =
    counts {
        Counts.reaction "infection" (beta / people) [ well; ill ] [ ill; ill ]
        Counts.reaction "recovery" 2.0 [ ill ] []
        Counts.every "check" 0.5 1.0 (fun _ _ -> ())
    }

let filter (seen: float[]) (modelOf: float -> CountModel) (p: ParameterValues) : ParticleFilter<CountView> =
    let reported = p["rho"]

    Counts.init [ well, round (p["eta"] * people); ill, 1 ]
    |> Counts.until 42.0 (modelOf p["beta"])
    |> ParticleFilter.ofCounts
        [ for week, count in Seq.indexed seen -> float week + 1.0, logDensity count ]
        (fun density x -> density (reported * x.Occurrences "recovery"))
