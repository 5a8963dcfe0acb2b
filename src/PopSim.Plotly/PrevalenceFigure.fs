/// The share of visits that found each label, as points, against the lines that a model expects.
module internal PopSim.Plotly.PrevalenceFigure

open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

let private ofLabel (index: int) (label: string, rows: PrevalenceRow list) : Trace list =
    let edges = closed (rows.Head.From :: List.map (fun (row: PrevalenceRow) -> row.To) rows)
    let middles = [ for from, until in List.pairwise edges -> (from + until) / 2.0 ]
    let shares (count: PrevalenceRow -> float) : float list = [ for row in rows -> count row / float row.Visits ]

    [ line (labelled index label 2.0 @ [ "legendgroup", index ]) middles (shares _.Expected)
      line
          [ "mode", "markers"
            "name", text label
            "marker", {| color = colour index; size = 8 |}
            "legendgroup", index
            "showlegend", false ]
          middles
          (shares (fun row -> float row.Observed)) ]

let draw (rows: PrevalenceRow list) : GenericChart =
    rows
    |> List.groupBy _.Label
    |> List.mapi ofLabel
    |> List.concat
    |> chart "Prevalence, observed (points) and expected (lines)" (axes "Time since the first visit" "Share of visits")
