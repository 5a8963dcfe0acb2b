/// Observed death rates by age, against hazards.
module internal PopSim.Plotly.RatesFigure

open Plotly.NET
open PopSim
open PopSim.Core.Hazards
open PopSim.Plotly.Figure

let draw (hazards: (string * Hazard) list) (table: LexisTable) : GenericChart =
    let ages, times = closed (List.ofSeq table.AgeEdges), closed (List.ofSeq table.TimeEdges)
    let along = [ for i in 0..399 -> ages.Head + (List.last ages - ages.Head) * float i / 400.0 ]

    // The line stops where the hazard has no rate.
    let rateAt (hazard: Hazard) (middle: float) (age: float) : float =
        let time =
            if table.IsByDuration then 0.0
            elif table.IsByCohort then middle + age
            else middle
        let moment = Origins.OfMoment(age, time, (if table.IsByDuration then middle else 0.0))

        if hazard.GapAt(&moment).HasValue then nan
        elif table.IsByDuration then hazard.At(age, time, middle)
        else hazard.At(age, time)

    let column (index: int) (cells: LexisCell[]) : Trace list =
        let middle, name = (times[index] + times[index + 1]) / 2.0, $"%g{cells[0].TimeFrom} to %g{cells[0].TimeTo}"

        // Such a table gives no date at which to read a hazard on calendar time, so the legend says which was taken.
        let dated (label: string) (hazard: Hazard) : string =
            let isOpen = cells[0].TimeTo = infinity && not table.IsByCohort

            if not (hazard.Clocks.HasFlag Clocks.Time) then label
            elif table.IsByDuration then $"{label} at time 0"
            elif isOpen then $"{label} at time %g{middle}"
            else label

        let seen =
            [| for row, cell in Array.indexed cells do
                   if cell.Rate > 0.0 then
                       (ages[row] + ages[row + 1]) / 2.0, cell |]
        let each (figure: LexisCell -> float) : float[] = Array.map (snd >> figure) seen
        let intervals =
            {| symmetric = false
               array = each (fun cell -> cell.Upper - cell.Rate)
               arrayminus = each (fun cell -> cell.Rate - cell.Lower)
               width = 0 |}

        [ trace
              "scatter"
              [ "mode", "markers"
                "x", Array.map fst seen
                "y", each _.Rate
                "error_y", intervals
                "marker", {| color = colour index |}
                "name", $"Observed, {name}" ]
          for place, (label, hazard) in List.indexed hazards do
              let style =
                  labelled
                      (if hazards.Length = 1 then index else 1 + place + index * hazards.Length)
                      $"{dated label hazard}, {name}"
                      1.0
              trace
                  "scatter"
                  ([ "mode", box "lines"; "x", compact along; "y", List.map (rateAt hazard middle) along ] @ style) ]

    table.Cells()
    |> Seq.chunkBySize (ages.Length - 1)
    |> Seq.mapi column
    |> List.concat
    |> chart
        "Death rates by age"
        [ "xaxis", axis "Age" []
          "yaxis", axis "Rate" [ "type", "log"; "dtick", 1; "exponentformat", "none" ] ]
