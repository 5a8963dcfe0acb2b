/// A calibration's draws, and its targets against their outputs.
module internal PopSim.Plotly.CalibrationFigure

open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

let marginal (name: string) (posterior: CalibrationResult) : GenericChart =
    let values = posterior.Values name
    let prior = posterior.Priors |> Seq.find (fun prior -> prior.Name = name)
    let low, high = Array.min values, Array.max values
    let scores = [ -4.0 .. 0.02..4.0 ]
    let shareBelow (score: float) : float = MathNet.Numerics.Distributions.Normal.CDF(0.0, 1.0, score)

    // The prior's density is the slope of its distribution function. It is shown only near the draws.
    let places, densities =
        [ for lower, upper in List.pairwise scores do
              let from, until = prior.ValueAt lower, prior.ValueAt upper

              if until > 2.0 * low - high && from < 2.0 * high - low then
                  (from + until) / 2.0, (shareBelow upper - shareBelow lower) / (until - from) ]
        |> List.unzip

    [ trace
          "histogram"
          [ "x", compact values
            "histnorm", "probability density"
            "name", "Posterior"
            "marker", {| color = colour 0 |} ]
      line (labelled 1 "Prior" 2.0) places densities ]
    |> chart $"Posterior of {name}" (axes name "Density")

let pair (first: string) (second: string) (posterior: CalibrationResult) : GenericChart =
    let shown, note = sample 5000 "draws" posterior.Draws.Count posterior.Draws

    [ line
          [ "mode", "markers"; "marker", {| color = colour 0; size = 4 |} ]
          [ for draw in shown -> draw[first] ]
          [ for draw in shown -> draw[second] ] ]
    |> chart $"Posterior of {first} and {second}{note}" [ "xaxis", axis first []; "yaxis", axis second [] ]

let targets (posterior: CalibrationResult) : GenericChart =
    let fits = List.ofSeq (posterior.Targets 0.95)

    if fits.IsEmpty then
        invalidArg "posterior" "A calibration to a log-likelihood has no targets. Draw it with Plot.posterior."

    let rows = [ 0.0 .. float fits.Length - 1.0 ]
    let scaled (fit: TargetFit) (output: float) : float = (output - fit.Observed) / fit.StandardError
    let across (ends: TargetFit -> float * float) : (float * float * float) list =
        [ for fit, row in List.zip fits rows -> fst (ends fit), snd (ends fit), row ]
    let names: Settings =
        [ "tickvals", Array.ofList rows
          "ticktext", [| for fit in fits -> text fit.Name |]
          "autorange", "reversed" ]

    [ segments
          [ "name", "Target ± 1.96 errors"; "line", {| color = shade 1; width = 14 |} ]
          (across (fun _ -> -1.96, 1.96))
      segments (labelled 0 "95% of outputs" 3.0) (across (fun fit -> scaled fit fit.Lower, scaled fit fit.Upper))
      line
          [ "mode", "markers"; "name", "Mean output"; "marker", {| color = colour 0; size = 9 |} ]
          [ for fit in fits -> scaled fit fit.Mean ]
          rows ]
    |> chart
        "The posterior's outputs against the targets"
        [ "xaxis", axis "Output less target, in standard errors" [ "zeroline", true ]
          "yaxis", axis "" names
          "height", max 480 (150 + 20 * fits.Length) ]
