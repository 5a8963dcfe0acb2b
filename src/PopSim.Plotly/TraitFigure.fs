/// The spread of a trait over time.
module internal PopSim.Plotly.TraitFigure

open System
open Plotly.NET
open PopSim
open PopSim.FSharp
open PopSim.Plotly.Figure

let private rises (values: float[]) : bool =
    Array.forall Double.IsFinite values
    && values |> Array.pairwise |> Array.forall (fun (low, high) -> low < high)

let draw
    (label: string)
    (dates: float[])
    (edges: float[])
    (valueOf: 'T -> float)
    (population: Population<'T>)
    : GenericChart =
    if dates.Length = 0 || not (rises dates) then
        invalidArg "dates" "The dates must be finite and increase. Give at least one."

    if edges.Length < 2 || not (rises edges) then
        invalidArg "edges" "The edges of the classes must be finite and increase. Give at least two."

    let classOf (traits: 'T) : int =
        let found = Array.BinarySearch(edges, valueOf traits)
        if found >= 0 then found else ~~~found - 1

    // The first and last rows take those below and above the classes.
    let counts = Array.init (edges.Length + 1) (fun _ -> Array.zeroCreate<float> dates.Length)

    for column, pyramid in population |> Pyramid.over dates [ 0.0; infinity ] classOf |> List.indexed do
        for row in pyramid.Classes do
            counts[row.Group + 1][column] <- row.Count

    let isCut = Array.append counts[0] counts[edges.Length] |> Array.exists (fun count -> count > 0.0)
    let note = if isCut then " (some lie outside the classes)" else ""

    [ trace
          "heatmap"
          [ "x", dates
            "y", edges
            "z", Array.map compact counts[1 .. edges.Length - 1]
            "hovertemplate", "%{z:.4g}<extra></extra>"
            "colorscale", "Viridis"
            "colorbar", {| title = {| text = "Alive" |} |} ] ]
    |> chart $"{label} over time{note}" [ "xaxis", axis "Time" []; "yaxis", axis label [] ]
