/// Two-sided age pyramids, with one frame or many.
module internal PopSim.Plotly.PyramidFigure

open Plotly.NET
open Plotly.NET.LayoutObjects
open PopSim
open PopSim.Plotly.Figure

/// Round ticks on both sides of zero, labelled without a sign.
let private ticks (largest: float) : Settings =
    let power = 10.0 ** floor (log10 (largest / 3.0))
    let step = [ 1.0; 2.0; 5.0; 10.0 ] |> List.map ((*) power) |> List.find (fun step -> largest / step <= 4.0)
    let values = [| for i in -4 .. 4 -> float i * step |]
    [ "tickvals", values
      "ticktext", Array.map (abs >> number) values
      "range", [| -1.05 * largest; 1.05 * largest |] ]

let draw
    (sideOf: 'Group -> string)
    (stackOf: 'Group -> string)
    (frames: (string * Pyramid<'Group>) list)
    : GenericChart =
    let classes = frames |> List.collect (fun (_, pyramid) -> List.ofSeq pyramid.Classes)
    let sides, stacks =
        classes |> List.map (_.Group >> sideOf) |> List.distinct,
        classes |> List.map (_.Group >> stackOf) |> List.distinct |> List.sort

    if sides.Length > 2 then
        invalidArg
            "sideOf"
            $"A pyramid has two sides, but the groups give {sides.Length}. Tell the rest apart by stacking them."

    let bands = classes |> List.map (fun row -> row.AgeFrom, row.AgeTo) |> List.distinct |> List.sort

    let widths =
        [| for i, (from, until) in List.indexed bands ->
               if until < infinity then until - from
               elif i > 0 then from - fst bands[i - 1]
               else 1.0 |]

    let series =
        [ for side in sides do
              for stack in stacks -> side, stack ]

    let countsOf (pyramid: Pyramid<'Group>) : float[] list =
        let totals =
            pyramid.Classes
            |> Seq.groupBy (fun row -> sideOf row.Group, stackOf row.Group, row.AgeFrom, row.AgeTo)
            |> Map.ofSeq
        [ for side, stack in series ->
              [| for from, until in bands ->
                     totals.TryFind(side, stack, from, until)
                     |> Option.fold (fun _ rows -> Seq.sumBy (fun (row: PyramidClass<'Group>) -> row.Count) rows) 0.0 |] ]

    // Bars show people per year of age, so that wide classes do not look crowded.
    let lengths (counts: float[] list) : float[] list =
        List.map2
            (fun (side, _) -> Array.mapi (fun i count -> (if side = sides.Head then -count else count) / widths[i]))
            series
            counts

    let counts = frames |> List.map (snd >> countsOf)
    let longest =
        [ for frame in counts do
              for side in List.chunkBySize (max 1 stacks.Length) (lengths frame) do
                  yield! Array.transpose side |> Array.map (Array.sum >> abs) ]
        |> List.fold max 0.0

    let bar (index: int) (length: float[]) (count: float[]) : Trace =
        let stack = snd series[index]

        trace
            "bar"
            [ "orientation", "h"
              "x", compact length
              "y", compact (Seq.mapi (fun i (from, _) -> from + widths[i] / 2.0) bands)
              "width", widths
              "customdata", count
              "hovertemplate", "%{customdata:,}"
              "name", text stack
              "legendgroup", text stack
              "showlegend", stacks.Length > 1 && index < stacks.Length
              "marker",
              {| color = colour (if stacks.Length > 1 then index % stacks.Length else index)
                 line = {| color = "white"; width = (if bands.Length > 40 then 0.0 else 0.5) |} |} ]

    let step (label: string, _) (frame: float[] list) : string * obj =
        label, {| x = List.map compact (lengths frame); customdata = frame |}

    let heading (index: int) (side: string) : Annotation =
        Annotation()
        |> set
            [ "text", text side
              "x", box (0.25 + 0.5 * float index)
              "y", 1.06
              "xref", "paper"
              "yref", "paper"
              "xanchor", "center"
              "showarrow", false ]

    List.mapi2 bar (lengths counts.Head) counts.Head
    |> chart
        "Age pyramid"
        [ "barmode", "relative"
          "xaxis", axis "People per year of age" (ticks (if longest > 0.0 then longest else 1.0))
          "yaxis", axis "Age" [ ("rangemode", "nonnegative") ]
          "annotations", Seq.mapi heading sides
          yield! slider (List.map2 step frames counts) ]
