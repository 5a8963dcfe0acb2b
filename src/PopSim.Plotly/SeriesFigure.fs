/// Numbers over time.
module internal PopSim.Plotly.SeriesFigure

open Plotly.NET
open PopSim
open PopSim.FSharp
open PopSim.Plotly.Figure

let counts (dates: seq<float>) (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
    let times = List.ofSeq dates
    let byGroup =
        population
        |> Pyramid.over times [ 0.0; infinity ] labelOf
        |> List.map (_.Classes >> List.ofSeq)
        |> List.transpose

    match byGroup with
    | [] -> [ line [] times (List.map (fun _ -> 0.0) times) ]
    | _ ->
        byGroup
        |> List.mapi (fun index rows ->
            line
                (labelled index rows.Head.Group 2.0)
                times
                (List.map (fun (row: PyramidClass<string>) -> row.Count) rows))
    |> chart "Alive over time" (axes "Time" "Alive")

/// The median, inside the ranges that hold 50%, 80% and 95% of the runs.
let private ranges (bandsOf: float -> QuantileBand list) : Trace list =
    let middle = bandsOf 0.5
    let times = middle |> List.map _.Date

    let range (share: float) (shade: string) : Trace =
        let bands = bandsOf share
        let outline = (bands |> List.map _.Lower) @ (bands |> List.map _.Upper |> List.rev)
        line
            [ "fill", "toself"
              "fillcolor", shade
              "line", {| width = 0 |}
              "name", $"{number (100.0 * share)}%% of runs" ]
            (times @ List.rev times)
            outline

    [ range 0.95 "#D1E6F1"
      range 0.8 "#A0CAE2"
      range 0.5 "#66AAD1"
      line (labelled 7 "Median" 2.0) times (middle |> List.map _.Median) ]

let fan (label: string) (times: float list) (expected: float list option) (paths: seq<float[]>) : GenericChart =
    let all = Array.ofSeq paths

    [ yield! ranges (fun share -> Summary.bands share times all)
      for values in Option.toList expected do
          line (labelled 3 "Expected" 2.5) times values ]
    |> chart $"{label} over {number all.Length} runs" (axes "Time" label)

let forecast (name: string) (forecast: ForecastResult) : GenericChart =
    let past = forecast.Filtered

    let bandsOf (share: float) : QuantileBand list =
        [ if Seq.contains name past.Tracked then
              yield! past.Bands(name, share)
          yield! forecast.Bands(name, share) ]

    let now = (Seq.last past.Steps).Date
    let highest = bandsOf 0.95 |> List.map _.Upper |> List.max

    ranges bandsOf @ [ line (labelled 3 "Last observation" 1.0) [ now; now ] [ 0.0; highest ] ]
    |> chart $"Forecast of {name}" (axes "Time" name)

let chains (name: string) (posterior: Posterior) : GenericChart =
    let all = posterior.Chains name
    let steps, note = sample 2000 "draws" all[0].Length [| 0 .. all[0].Length - 1 |]

    [ for index, chain in Seq.indexed all ->
          line
              (labelled index $"Chain {index + 1}" 1.0)
              [ for step in steps -> float (step + 1) ]
              [ for step in steps -> chain[step] ] ]
    |> chart $"Chains of {name}{note}" (axes "Step" name)

let paths (paths: seq<CountPath>) : GenericChart =
    let all = List.ofSeq paths
    let shown, note = sample 20 "paths" all.Length all
    let isThinned = shown |> List.exists (fun path -> path.Dates.Count > 2000)

    // For each name, its colour's number and the first path that has it.
    let legend =
        [ for place, path in List.indexed shown do
              for species in path.Final.Species -> species.Name, place ]
        |> List.distinctBy fst
        |> List.mapi (fun index (name, place) -> name, (index, place))
        |> dict

    [ for place, path in List.indexed shown do
          let dates =
              Option.toList (Seq.tryHead path.Dates)
              @ fst (sample 2000 "dates" path.Dates.Count path.Dates)
              @ [ path.Final.Date ]

          for species in path.Final.Species ->
              let index, firstPlace = legend[species.Name]
              let style = {| color = colour index; width = 1.2; shape = "hv" |}
              line
                  [ "line", style
                    "name", text species.Name
                    "legendgroup", text species.Name
                    "showlegend", (place = firstPlace) ]
                  dates
                  (path.Series(species, dates)) ]
    |> chart
        ("Paths of the counts" + note + (if isThinned then " (at a sample of their dates)" else ""))
        (axes "Time" "Count")
