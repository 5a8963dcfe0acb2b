/// Where the living are, date by date.
module internal PopSim.Plotly.MapFigure

open Plotly.NET
open PopSim
open PopSim.Plotly.Figure

let draw (dates: float list) (space: Space<'T>) (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
    let pointsAt (date: float) : (string * struct (float * float)) list * string =
        let present = population.At date
        let shown, note = sample 5000 "individuals" present.Alive (present.Living())
        [ for individual in shown -> labelOf individual.Traits, space.PositionOf individual.Traits ], note

    let frames, notes = dates |> List.map pointsAt |> List.unzip
    let labels = frames |> List.collect (List.map fst) |> List.distinct |> List.sort
    let across (struct (x: float, _: float)) : float = x
    let up (struct (_: float, y: float)) : float = y

    let coordinates
        (coordinate: struct (float * float) -> float)
        (frame: (string * struct (float * float)) list)
        : obj list =
        [ for label in labels ->
              compact
                  [ for own, position in frame do
                        if own = label then
                            coordinate position ] ]

    let markers (index: int) (xs: obj) (ys: obj) : Trace =
        trace
            "scatter"
            [ "mode", "markers"
              "x", xs
              "y", ys
              "name", text labels[index]
              "marker", {| color = colour index; size = 4 |} ]

    // One range for every date, so that the slider moves only the points.
    let range (length: float) (coordinate: struct (float * float) -> float) : Settings =
        match frames |> List.collect (List.map (snd >> coordinate)) with
        | _ when length < infinity -> [ "range", [| 0.0; length |] ]
        | [] -> []
        | all ->
            let margin = 0.03 * (List.max all - List.min all)
            [ "range", [| List.min all - margin; List.max all + margin |] ]

    let step (date: float) (frame: (string * struct (float * float)) list) : string * obj =
        $"%g{date}", {| x = coordinates across frame; y = coordinates up frame |}

    List.mapi2 markers (coordinates across frames.Head) (coordinates up frames.Head)
    |> chart
        (if List.forall ((=) "") notes then
             "Map"
         else
             "Map (a sample of at most 5,000 individuals at each date)")
        [ "xaxis", axis "x" (("constrain", "domain") :: range space.Width across)
          "yaxis", axis "y" ([ "constrain", box "domain"; "scaleanchor", "x" ] @ range space.Height up)
          yield! slider (List.map2 step dates frames) ]
