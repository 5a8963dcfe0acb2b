/// Death rates on the Lexis grid.
module internal PopSim.Plotly.LexisFigure

open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

let lexis (table: LexisTable) : GenericChart =
    let rates = table.Rates().ToRowArrays()
    let levels =
        [| for power in -9 .. 3 do
               for digit in [ 1.0; 2.0; 5.0 ] -> digit * 10.0 ** float power |]
    let scale =
        {| title = {| text = "Rate" |}
           tickvals = Array.map log10 levels
           ticktext = Array.map number levels |}

    [ trace
          "heatmap"
          [ "x", closed (List.ofSeq table.TimeEdges)
            "y", closed (List.ofSeq table.AgeEdges)
            "z", Array.map (Array.map log10 >> compact) rates
            "customdata", Array.map compact rates
            "hovertemplate", "%{customdata:.3g}<extra></extra>"
            "colorscale", "Viridis"
            "colorbar", scale ] ]
    |> chart
        "Death rates"
        [ "xaxis",
          axis
              (if table.IsByCohort then "Date of birth"
               elif table.IsByDuration then "Duration"
               else "Time")
              []
          "yaxis", axis "Age" [] ]
