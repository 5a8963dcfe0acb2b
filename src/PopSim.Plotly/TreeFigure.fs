/// Who infected whom, against time.
module internal PopSim.Plotly.TreeFigure

open System.Collections.Generic
open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

let draw (tree: TransmissionTree) : GenericChart =
    // A random sample would cut the branches. The earliest infections have all their sources with them.
    let shown = tree.Infections |> Seq.truncate 1000 |> List.ofSeq
    let offspring = shown |> List.groupBy _.Source |> List.filter (fst >> isNull >> not) |> dict
    let rows = Dictionary<Infection, float>()
    let waiting = Stack(shown |> List.filter (_.Source >> isNull) |> List.rev)

    while waiting.Count > 0 do
        let infection = waiting.Pop()
        rows[infection] <- float rows.Count

        if offspring.ContainsKey infection then
            List.iter waiting.Push offspring[infection]

    // A source from before the record stands at the first date on it.
    let first = shown |> List.tryPick (_.Time >> Option.ofNullable) |> Option.defaultValue 0.0
    let dateOf (infection: Infection) : float = infection.Time.GetValueOrDefault first
    let passed = shown |> List.filter (_.Source >> isNull >> not)
    let note =
        if shown.Length < tree.Infections.Count then
            $" (the first 1,000 of {number tree.Infections.Count} infections)"
        else
            ""

    [ line
          [ "line", {| color = "#999999"; width = 0.8 |}; "hoverinfo", "skip" ]
          [ for case in passed do
                yield! [ dateOf case.Source; dateOf case; dateOf case; nan ] ]
          [ for case in passed do
                yield! [ rows[case.Source]; rows[case.Source]; rows[case]; nan ] ]
      trace
          "scatter"
          [ "mode", "markers"
            "x", compact (List.map dateOf shown)
            "y", compact [ for case in shown -> rows[case] ]
            "text", [ for case in shown -> text (string case) ]
            "hoverinfo", "text"
            "marker", {| color = colour 0; size = 5 |} ] ]
    |> chart
        $"Transmission tree{note}"
        [ "showlegend", false
          "xaxis", axis "Time" []
          "yaxis", axis "" [ "showticklabels", false; "showgrid", false ] ]
