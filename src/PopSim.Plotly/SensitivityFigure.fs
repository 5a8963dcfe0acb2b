/// Parameters ranked by how much they matter, as level bars with the first on top.
module internal PopSim.Plotly.SensitivityFigure

open Plotly.NET
open PopSim
open PopSim.Plotly.Figure
open PopSim.Plotly.AppraisalFigure

let private bars (index: int) (name: string) (settings: Settings) (lengths: float list) : Trace =
    let common: Settings =
        [ "orientation", "h"
          "name", name
          "x", compact lengths
          "y", Array.init lengths.Length id
          "hoverinfo", "x+name"
          "marker", {| color = colour index |} ]

    trace "bar" (common @ settings)

/// Bars stand at numbers and are labelled, so that plotly.js reads no name as a date or a number.
let private ranked (label: string) (names: string list) : Settings =
    let ticks: Settings =
        [ "tickvals", Array.init names.Length id
          "ticktext", List.map text names
          "ticksuffix", " "
          "autorange", "reversed"
          "showgrid", false ]

    [ "xaxis", axis label (money @ [ "zeroline", true; "zerolinecolor", "#666666" ])
      "yaxis", axis "" ticks
      "height", max 300 (160 + 36 * names.Length) ]

let private listed (subjects: string list) : string = subjects |> List.distinct |> String.concat "; "

let evppi (rows: EvppiRow list) : GenericChart =
    let sorted = rows |> List.sortByDescending _.Evppi
    let margins = [ for row in sorted -> row.Upper - row.Evppi ]

    [ bars 4 "EVPPI" [ "error_x", errorBars "black" margins margins ] [ for row in sorted -> row.Evppi ] ]
    |> chart
        $"Value of partial information at a threshold of {listed [ for row in rows -> number row.Threshold ]}"
        (ranked "EVPPI, with its 95% interval" [ for row in sorted -> row.Name ])

let tornado (rows: TornadoRow list) : GenericChart =
    let side (index: int) (name: string) (endOf: TornadoRow -> float) : Trace =
        [ for row in rows -> endOf row - row.AtMedian ]
        |> bars index name [ "base", compact [ for row in rows -> row.AtMedian ]; "opacity", 0.8 ]

    let subject = listed [ for row in rows -> $"{row.Strategy} over {row.Comparator} at {number row.Threshold}" ]
    let names = [ for row in rows -> $"{row.Parameter} ({rounded row.Low} to {rounded row.High})" ]

    [ side 0 "Low value" _.AtLow; side 1 "High value" _.AtHigh ]
    |> chart $"Tornado: {subject}" (("barmode", box "overlay") :: ranked "Incremental net benefit" names)

let sobol (rows: SobolRow list) : GenericChart =
    let sorted = rows |> List.sortByDescending _.Total

    let indices (index: int) (name: string) (valueOf: SobolRow -> float) (errorOf: SobolRow -> float) : Trace =
        let margins = [ for row in sorted -> 1.96 * errorOf row ]
        bars index name [ "error_x", errorBars "black" margins margins ] (List.map valueOf sorted)

    let subject = listed [ for row in rows -> $"{row.Strategy} over {row.Comparator} at {number row.Threshold}" ]

    [ indices 4 "First order" _.FirstOrder _.FirstOrderError; indices 1 "Total" _.Total _.TotalError ]
    |> chart
        $"Sobol indices: {subject}"
        (ranked "Share of the variance of net benefit, with its 95% interval" [ for row in sorted -> row.Parameter ])
