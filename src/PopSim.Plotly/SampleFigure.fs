/// The spread of an ensemble's results.
module internal PopSim.Plotly.SampleFigure

open System
open Plotly.NET
open PopSim.Plotly.Figure

let points (xLabel: string) (yLabel: string) (points: seq<float * float>) : GenericChart =
    let all = Array.ofSeq points
    let shown, note = sample 5000 "points" all.Length all
    let throughZero: Settings = [ "rangemode", "tozero"; "zeroline", true ]

    [ trace
          "scatter"
          [ "mode", "markers"
            "x", compact (List.map fst shown)
            "y", compact (List.map snd shown)
            "marker", {| color = colour 0; size = 5 |} ] ]
    |> chart $"{yLabel} against {xLabel}{note}" [ "xaxis", axis xLabel throughZero; "yaxis", axis yLabel throughZero ]

let histogram (label: string) (values: seq<float>) : GenericChart =
    let all = Array.ofSeq values

    if not (Array.forall Double.IsFinite all) then
        invalidArg "values" "A value is infinite or NaN, and belongs in no bin. Filter those out."

    let low, high = if all.Length = 0 then 0.0, 0.0 else Array.min all, Array.max all
    let rough = (high - low) / min 60.0 (ceil (sqrt (float all.Length)))
    let from, width =
        if not (rough > 0.0) then low - 0.5, 1.0
        elif Array.forall Double.IsInteger all then low - 0.5, ceil rough
        else low, rough * (1.0 + 1e-9)
    let bins = all |> Array.countBy (fun value -> floor ((value - from) / width))

    [ trace
          "bar"
          [ "x", compact [ for bin, _ in bins -> from + (bin + 0.5) * width ]
            "y", Array.map snd bins
            "width", width
            "marker", {| color = colour 0; line = {| color = "white"; width = 0.5 |} |} ] ]
    |> chart $"{label} over {number all.Length} runs" (axes label "Runs")
