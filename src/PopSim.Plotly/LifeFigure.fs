/// Single lives, spell by spell.
module internal PopSim.Plotly.LifeFigure

open System
open Plotly.NET
open PopSim
open PopSim.FSharp
open PopSim.Plotly.Figure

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

let traitLines (label: string) (valueOf: 'T -> float) (population: Population<'T>) : GenericChart =
    let all, note = spells 5000 population

    [ segments [ "line", stroke 0 0.8 ] [ for from, until, _, traits in all -> from, until, valueOf traits ] ]
    |> chart $"{label} of each life{note}" [ "xaxis", axis "Time" []; "yaxis", axis label [] ]
