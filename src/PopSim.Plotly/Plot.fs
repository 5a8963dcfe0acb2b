namespace PopSim.Plotly

open System
open Plotly.NET
open PopSim
open PopSim.FSharp
open PopSim.Plotly.Figure

/// Charts. Each is an ordinary Plotly.NET chart, so Chart.withTitle and the rest restyle it.
[<RequireQualifiedAccess>]
module Plot =
    let private axes (x: string) (y: string) : Settings =
        [ "xaxis", axis x []; "yaxis", axis y [ "rangemode", "tozero" ] ]

    /// An age pyramid, with each group on the side that sideOf names. The first side met is the left.
    let pyramid (sideOf: 'Group -> string) (pyramid: Pyramid<'Group>) : GenericChart =
        PyramidFigure.draw sideOf (fun _ -> "") [ ("", pyramid) ]

    /// An age pyramid whose bars are stacked by the label that stackOf gives.
    let stackedPyramid
        (sideOf: 'Group -> string)
        (stackOf: 'Group -> string)
        (pyramid: Pyramid<'Group>)
        : GenericChart =
        PyramidFigure.draw sideOf stackOf [ ("", pyramid) ]

    /// Stacked pyramids with a slider over their dates. Give stackOf one label for plain bars.
    let pyramidsOver
        (dates: seq<float>)
        (sideOf: 'Group -> string)
        (stackOf: 'Group -> string)
        (pyramids: seq<Pyramid<'Group>>)
        : GenericChart =
        let labels, all = [ for date in dates -> $"%g{date}" ], List.ofSeq pyramids

        if all.IsEmpty || labels.Length <> all.Length then
            invalidArg
                "pyramids"
                $"There are {all.Length} pyramids for {labels.Length} dates. Give one for each date, and at least one."

        PyramidFigure.draw sideOf stackOf (List.zip labels all)

    /// The number alive at each date, with a line for each label.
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

    /// The median of an ensemble's paths, inside the ranges that hold 50%, 80% and 95% of them.
    let fan (label: string) (dates: seq<float>) (paths: seq<float[]>) : GenericChart =
        let times, all = List.ofSeq dates, Array.ofSeq paths

        let range (share: float) (shade: string) : Trace =
            let bands = Summary.bands share times all
            let outline =
                List.map (fun (band: QuantileBand) -> band.Lower) bands
                @ List.rev (List.map (fun (band: QuantileBand) -> band.Upper) bands)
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
          line (labelled 7 "Median" 2.0) times (Summary.bands 0.5 times all |> List.map _.Median) ]
        |> chart $"{label} over {number all.Length} runs" (axes "Time" label)

    /// Death rates on the Lexis grid, coloured on a log scale. Cells without a death are blank.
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

    /// Observed death rates by age with 95% intervals, for each column of the table, against a hazard on age or on age and time.
    let rates (hazard: Hazard) (table: LexisTable) : GenericChart = RatesFigure.draw [ ("Hazard", hazard) ] table

    /// The same against several labelled hazards, such as those of the classes that the table mixes.
    let ratesAgainst (hazards: seq<string * Hazard>) (table: LexisTable) : GenericChart =
        RatesFigure.draw (List.ofSeq hazards) table

    /// Labelled curves of one kind, such as Kaplan–Meier's for each group, with 95% intervals.
    let curves (curves: seq<string * EstimatedCurve>) : GenericChart = CurveFigure.draw None (List.ofSeq curves)

    /// A survival curve or a cumulative hazard, beside what a hazard on its clock would make it.
    let curveAgainst (hazard: Hazard) (curve: EstimatedCurve) : GenericChart =
        CurveFigure.draw (Some(hazard, Hazard.zero)) [ ("Observed", curve) ]

    /// A cumulative incidence, beside what its hazard and the sum of the competing ones would make it.
    let incidenceAgainst (hazard: Hazard) (competing: Hazard) (curve: EstimatedCurve) : GenericChart =
        CurveFigure.draw (Some(hazard, competing)) [ ("Observed", curve) ]

    /// Each spell of a sample of the lives as (from, to, row, traits), the living cut at the population's date.
    let private spells (most: int) (population: Population<'T>) : (float * float * float * 'T) list * string =
        let lives, note = sample most "lives" population.Count (population.Lives())
        let ids = Collections.Generic.HashSet(List.map (fun (life: Life<'T>) -> life.Id) lives)
        let chosen = population |> Population.filter (fun life -> ids.Contains life.Id)

        [ for row, life in lives |> List.sortBy _.Entry |> List.indexed do
              for spell in chosen.LifeCourse life.Id do
                  if spell.From <= population.Date then
                      spell.From, min spell.To population.Date, float row, spell.Traits ],
        note

    /// Up to 60 lives, one to a row, each spell coloured by its label.
    let lifeCourses (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
        let all, note = spells 60 population

        all
        |> List.groupBy (fun (_, _, _, traits) -> labelOf traits)
        |> List.sortBy fst
        |> List.mapi (fun index (label, own) ->
            segments (labelled index label 4.0) [ for from, until, row, _ in own -> from, until, row ])
        |> chart
            $"Life courses{note}"
            [ "xaxis", axis "Time" []
              "yaxis", axis "Lives, by date of entry" [ "showticklabels", false; "showgrid", false ] ]

    /// Up to 5,000 lives, each as a line at the value of its traits.
    let traitLines (label: string) (valueOf: 'T -> float) (population: Population<'T>) : GenericChart =
        let all, note = spells 5000 population

        [ segments [ "line", stroke 0 0.8 ] [ for from, until, _, traits in all -> from, until, valueOf traits ] ]
        |> chart $"{label} of each life{note}" [ "xaxis", axis "Time" []; "yaxis", axis label [] ]

    /// Up to 20 paths of the counts, with a colour for each species. A path of over 2,000 dates shows a sample of them.
    let paths (paths: seq<CountPath>) : GenericChart =
        let all = List.ofSeq paths
        let shown, note = sample 20 "paths" all.Length all
        let isThinned = shown |> List.exists (fun path -> path.Dates.Count > 2000)

        [ for place, path in List.indexed shown do
              let dates =
                  Option.toList (Seq.tryHead path.Dates)
                  @ fst (sample 2000 "dates" path.Dates.Count path.Dates)
                  @ [ path.Final.Date ]

              for index, species in Seq.indexed path.Final.Species ->
                  let style = {| color = colour index; width = 1.2; shape = "hv" |}
                  line
                      [ "line", style
                        "name", text species.Name
                        "legendgroup", text species.Name
                        "showlegend", (place = 0) ]
                      dates
                      (path.Series(species, dates)) ]
        |> chart
            ("Paths of the counts" + note + (if isThinned then " (at a sample of their dates)" else ""))
            (axes "Time" "Count")

    /// Up to 5,000 (x, y) points, on axes that reach zero, as for a cost-effectiveness plane.
    let points (xLabel: string) (yLabel: string) (points: seq<float * float>) : GenericChart =
        let all = Array.ofSeq points
        let shown, note = sample 5000 "points" all.Length all
        let throughZero: Settings = [ "rangemode", "tozero"; "zeroline", true ]

        [ trace
              "scatter"
              [ "mode", "markers"
                "x", compact (List.map fst shown)
                "y", compact (List.map snd shown)
                "marker", {| color = colour 0; size = 5 |} ] ]
        |> chart
            $"{yLabel} against {xLabel}{note}"
            [ "xaxis", axis xLabel throughZero; "yaxis", axis yLabel throughZero ]

    /// Where up to 5,000 of the living are, coloured by their labels, with a slider over the dates.
    let map (dates: seq<float>) (space: Space<'T>) (labelOf: 'T -> string) (population: Population<'T>) : GenericChart =
        match List.ofSeq dates with
        | [] -> invalidArg "dates" "There is no date to draw. Give at least one."
        | all -> MapFigure.draw all space labelOf population

    /// The first 1,000 infections against time, each joined to its source.
    let transmissionTree (tree: TransmissionTree) : GenericChart = TreeFigure.draw tree

    /// The distribution of an ensemble's result, in bins of one width. Whole numbers get bins of whole numbers.
    let histogram (label: string) (values: seq<float>) : GenericChart =
        let all = Array.ofSeq values

        if not (Array.forall Double.IsFinite all) then
            invalidArg "values" "A value is infinite or NaN, and belongs in no bin. Filter those out."

        let low, high = if all.Length = 0 then 0.0, 0.0 else Array.min all, Array.max all
        let rough = (high - low) / min 60.0 (ceil (sqrt (float all.Length)))
        let from, width =
            if not (rough > 0.0) then low - 0.5, 1.0
            elif Array.forall Double.IsInteger all then low - 0.5, ceil rough
            else low, rough * (1.0 + 1e-9)
        let bins = all |> Array.countBy (fun value -> floor ((value - from) / width))

        [ trace
              "bar"
              [ "x", compact [ for bin, _ in bins -> from + (bin + 0.5) * width ]
                "y", Array.map snd bins
                "width", width
                "marker", {| color = colour 0; line = {| color = "white"; width = 0.5 |} |} ] ]
        |> chart $"{label} over {number all.Length} runs" (axes label "Runs")
