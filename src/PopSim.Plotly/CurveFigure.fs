/// Estimated curves, as steps inside their intervals.
module internal PopSim.Plotly.CurveFigure

open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

let private mostSteps: int = 2000

/// Of the steps within one speck of the chart, smaller than a pixel both ways, only the last shows.
let private visible (curve: EstimatedCurve) : CurvePoint list =
    let all = List.ofSeq (curve.Points())

    let speck (figure: CurvePoint -> float) : CurvePoint -> float =
        let figures = List.map figure all
        let width = (List.max figures - List.min figures) / float mostSteps
        fun point -> if width > 0.0 then floor (figure point / width) else 0.0

    if all.Length <= mostSteps then
        all
    else
        let column, row = speck _.Time, speck _.Value
        all
        |> List.groupBy (fun point -> column point, row point)
        |> List.map (snd >> List.last)
        |> List.sortBy _.Time

let private steps (index: int) (label: string, curve: EstimatedCurve) : Trace list =
    let points = visible curve
    let first = curve.At curve.Start

    let stepped (style: obj) (settings: Settings) (figure: CurvePoint -> float) : Trace =
        line
            ([ "line", style; "legendgroup", index ] @ settings)
            (curve.Start :: List.map (fun (point: CurvePoint) -> point.Time) points)
            (first :: List.map figure points)

    let edge: obj = {| width = 0; shape = "hv" |}

    [ stepped edge [ "showlegend", false ] _.Lower
      stepped edge [ "showlegend", false; "fill", "tonexty"; "fillcolor", shade index ] _.Upper
      stepped {| color = colour index; width = 2; shape = "hv" |} [ "name", text label; "showlegend", true ] _.Value ]

let private expected (hazard: Hazard, competing: Hazard) (curve: EstimatedCurve) : Trace =
    let last = curve.Points() |> Seq.fold (fun _ point -> point.Time) (curve.Start + 1.0)
    let times = [ for i in 0..400 -> curve.Start + (last - curve.Start) * float i / 400.0 ]
    line
        [ "name", "Hazard"; "line", {| color = "black"; width = 1; dash = "dash" |} ]
        times
        (curve.Expected(times, hazard, competing))

/// With hazards, each curve is drawn beside what they would make it.
let draw (hazards: (Hazard * Hazard) option) (curves: (string * EstimatedCurve) list) : GenericChart =
    let kind, scale =
        match curves |> List.map (fun (_, curve) -> curve.Kind, curve.Scale) |> List.distinct with
        | [ only ] -> only
        | _ ->
            invalidArg "curves" "The curves differ in kind or in time scale, or there is none. Give one or more alike."

    let y =
        match kind with
        | CurveKind.Survival -> "Survival"
        | CurveKind.CumulativeHazard -> "Cumulative hazard"
        | CurveKind.Incidence -> "Cumulative incidence"
        | _ -> "Chance of the state"

    let x = if scale = TimeScale.SinceEntry then "Time since entry" else string scale

    List.concat (List.mapi steps curves)
    @ [ for own in Option.toList hazards -> expected own (snd curves.Head) ]
    |> chart $"{y}, with 95%% intervals" (axes x y)
