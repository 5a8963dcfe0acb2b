/// Strategies against each other: their costs and effects, and curves over the threshold.
module internal PopSim.Plotly.AppraisalFigure

open System
open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

/// Whole numbers with separators, in place of plotly.js's 50k.
let money: Settings = [ "exponentformat", "none"; "separatethousands", true ]

/// To three digits, or to the unit.
let rounded (value: float) : string =
    number (
        if value = 0.0 then
            0.0
        else
            Math.Round(value, Math.Clamp(2 - int (floor (log10 (abs value))), 0, 9))
    )

let errorBars (shade: string) (below: seq<float>) (above: seq<float>) : obj =
    {| symmetric = false
       arrayminus = compact below
       array = compact above
       color = shade
       thickness = 1.2 |}

let throughZero: Settings = [ "zeroline", true; "zerolinecolor", "#666666"; "rangemode", "tozero" ]

/// Its title keeps clear of long numbers.
let private upright (label: string) (settings: Settings) : string * obj =
    "yaxis", axis label (("title", box (Title.init (Text = text label, Standoff = 16))) :: settings)

let private overThresholds (label: string) (settings: Settings) : Settings =
    [ "xaxis", axis "Threshold: cost for a unit of effect" money; upright label settings ]

let private markers (name: string) (marker: obj) (settings: Settings) (points: (float * float) list) : Trace =
    line
        ([ "mode", box "markers"; "name", text name; "marker", marker ] @ settings)
        (List.map fst points)
        (List.map snd points)

/// Each point is (x, lower, upper).
let private band (index: int) (points: (float * float * float) list) : Trace =
    let edge = [ for x, lower, _ in points -> x, lower ] @ [ for x, _, upper in List.rev points -> x, upper ]
    line
        [ "fill", "toself"
          "fillcolor", shade index
          "line", {| width = 0 |}
          "showlegend", false
          "hoverinfo", "skip" ]
        (List.map fst edge)
        (List.map snd edge)

/// A lone threshold has no line, so it is marked.
let private curve (index: int) (name: string) (points: (float * float) list) : Trace =
    let mode: Settings =
        if points.Length = 1 then
            [ "mode", "markers"; "marker", {| color = colour index |} ]
        else
            []
    line (labelled index name 2.0 @ mode) (List.map fst points) (List.map snd points)

let plane (comparator: string) (rows: OutcomeRow list) : GenericChart =
    let strategies = rows |> List.groupBy _.Strategy
    let bases = rows |> List.filter (fun row -> row.Strategy = comparator)

    if bases.IsEmpty then
        let names = strategies |> List.map (fun (name, _) -> $"'{name}'") |> String.concat ", "
        invalidArg "comparator" $"There is no strategy '{comparator}'. Choose one of {names}."

    let shown, note = sample 1000 "draws" bases.Length bases
    let baseOf = Map [ for row in shown -> row.Draw, row ]

    [ for index, (name, own) in List.indexed strategies do
          if name <> comparator then
              own
              |> List.choose (fun row ->
                  baseOf.TryFind row.Draw
                  |> Option.map (fun other -> row.Effect - other.Effect, row.Cost - other.Cost))
              |> markers name {| color = colour index; size = 5; opacity = 0.55 |} [ "showlegend", true ] ]
    |> chart
        $"Each draw against {comparator}{note}"
        [ "xaxis", axis "Extra effect" throughZero; upright "Extra cost" (throughZero @ money) ]

let means (rows: MeanRow list) : GenericChart =
    [ for index, row in List.indexed rows ->
          markers
              row.Strategy
              {| color = colour index; size = 10 |}
              [ "error_x", errorBars (colour index) [ row.Effect - row.EffectLower ] [ row.EffectUpper - row.Effect ]
                "error_y", errorBars (colour index) [ row.Cost - row.CostLower ] [ row.CostUpper - row.Cost ] ]
              [ row.Effect, row.Cost ] ]
    |> chart "Mean costs and effects, with their intervals" [ "xaxis", axis "Effect" []; upright "Cost" money ]

let frontier (rows: FrontierRow list) : GenericChart =
    let having (status: Dominance) : FrontierRow list = rows |> List.filter (fun row -> row.Status = status)
    let efficient = having Dominance.Efficient

    let label (row: FrontierRow) : string =
        text row.Strategy + (if Double.IsNaN row.Icer then "" else $"<br>ICER {rounded row.Icer}")

    let points (name: string) (index: int) (symbol: string) (position: string) (own: FrontierRow list) : Trace =
        markers
            name
            {| color = colour index; size = 10; symbol = symbol |}
            [ "mode", "markers+text"
              "text", List.map label own
              "textposition", position
              "cliponaxis", false ]
            [ for row in own -> row.Effect, row.Cost ]

    // Room for the labels beside the outermost points.
    let padded (values: float list) : Settings =
        let low, high = List.fold min infinity values, List.fold max -infinity values
        if low < high then
            [ "range", [ low - 0.15 * (high - low); high + 0.2 * (high - low) ] ]
        else
            []

    [ line
          [ "line", stroke 0 2.0; "showlegend", false ]
          [ for row in efficient -> row.Effect ]
          [ for row in efficient -> row.Cost ]
      points "Efficient" 0 "circle" "bottom right" efficient
      points "Extendedly dominated" 1 "diamond" "top left" (having Dominance.ExtendedlyDominated)
      points "Dominated" 3 "x" "top left" (having Dominance.Dominated) ]
    |> chart
        "The efficient frontier"
        [ "xaxis", axis "Mean effect" (padded [ for row in rows -> row.Effect ])
          upright "Mean cost" (money @ padded [ for row in rows -> row.Cost ]) ]

let netBenefit (rows: NetBenefitRow list) : GenericChart =
    let comparators = rows |> List.map _.Comparator |> List.distinct |> String.concat ", "

    [ for index, (name, own) in rows |> List.sortBy _.Threshold |> List.groupBy _.Strategy |> List.indexed do
          band index [ for row in own -> row.Threshold, row.Lower, row.Upper ]
          curve index name [ for row in own -> row.Threshold, row.Incremental ] ]
    |> chart $"Net benefit over {comparators}, with its interval" (overThresholds "Incremental net benefit" money)

let acceptability (rows: AcceptabilityRow list) : GenericChart =
    let sorted = rows |> List.sortBy _.Threshold

    [ for index, (name, own) in sorted |> List.groupBy _.Strategy |> List.indexed do
          curve index name [ for row in own -> row.Threshold, row.Probability ]
      [ for row in sorted do
            if row.IsOnFrontier then
                row.Threshold, row.Probability ]
      |> markers "Frontier: best on average" {| color = "black"; size = 8; symbol = "circle-open" |} [] ]
    |> chart
        "Acceptability curves"
        (overThresholds "Chance of being the best" [ "range", [ -0.03; 1.03 ]; "tickformat", ".0%" ])

let evpi (rows: EvpiRow list) : GenericChart =
    let sorted = rows |> List.sortBy _.Threshold

    [ band 0 [ for row in sorted -> row.Threshold, row.Lower, row.Upper ]
      curve 0 "EVPI" [ for row in sorted -> row.Threshold, row.Evpi ] ]
    |> chart
        "Expected value of perfect information, with its 95% interval"
        (("showlegend", box false) :: overThresholds "EVPI" (throughZero @ money))
