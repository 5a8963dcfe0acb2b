/// The house style, and the few Plotly objects that the charts are made of.
module internal PopSim.Plotly.Figure

open System
open System.Globalization
open DynamicObj
open Plotly.NET
open Plotly.NET.LayoutObjects

type Settings = (string * obj) list

/// Okabe and Ito's palette, which readers with any colour vision can tell apart.
let private palette: string[] =
    [| "#0072B2"; "#E69F00"; "#009E73"; "#D55E00"; "#56B4E9"; "#CC79A7"; "#F0E442"; "#000000" |]

let colour (index: int) : string = palette[index % palette.Length]

/// The same colour, faint enough to lie behind lines.
let shade (index: int) : string = colour index + "33"

/// Past the eighth colour, lines differ by their dashes.
let stroke (index: int) (width: float) : obj =
    {| color = colour index
       width = width
       dash = [ "solid"; "dash"; "dot" ][index / palette.Length % 3] |}

/// Plotly reads tags in labels and formulas between dollars, and its page template has placeholders in brackets.
let text (label: string) : string =
    (string label)
    |> String.collect (fun letter -> if "<>&$[%".Contains letter then $"&#{int letter};" else string letter)

/// The settings of a line that the legend names.
let labelled (index: int) (label: string) (width: float) : Settings =
    [ "name", text label; "line", stroke index width; "showlegend", true ]

/// Written the same in every culture, as plotly.js writes the numbers beside it.
let number (value: float) : string = value.ToString("#,0.#########", CultureInfo.InvariantCulture)

/// Enough digits for any screen, and four of each value for a logarithmic one. NaN becomes a gap.
let compact (values: seq<float>) : obj =
    let all = Array.ofSeq values
    let finite = Array.filter Double.IsFinite all
    let span = if finite.Length = 0 then 0.0 else Array.max finite - Array.min finite
    let ofSpan = if span > 0.0 then max 0 (5 - int (floor (log10 span))) else 15

    let rounded (value: float) : float =
        let digits = if value = 0.0 then 0 else max ofSpan (3 - int (floor (log10 (abs value))))
        if digits > 15 then value else Math.Round(value, digits)

    all |> Array.map (fun value -> if Double.IsFinite value then box (rounded value) else null) |> box

let set (settings: Settings) (target: 'Object :> DynamicObj) : 'Object =
    settings |> List.iter (fun (name, value) -> target.SetProperty(name, value))
    target

let trace (kind: string) (settings: Settings) : Trace = set settings (Trace2D kind)

let line (settings: Settings) (xs: seq<float>) (ys: seq<float>) : Trace =
    trace "scatter" ([ "mode", box "lines"; "x", compact xs; "y", compact ys ] @ settings)

/// One trace of separate horizontal segments, each given as (from, to, height).
let segments (settings: Settings) (pieces: (float * float * float) list) : Trace =
    line
        settings
        [ for from, until, _ in pieces do
              yield! [ from; until; nan ] ]
        [ for _, _, y in pieces do
              yield! [ y; y; nan ] ]

let axis (label: string) (settings: Settings) : obj =
    LinearAxis()
    |> set (
        [ "title", box (Title.init (Text = text label))
          "gridcolor", "#E6E6E6"
          "zeroline", false
          "automargin", true ]
        @ settings
    )
    |> box

/// Two axes, of which the upright one reaches zero.
let axes (x: string) (y: string) : Settings = [ "xaxis", axis x []; "yaxis", axis y [ "rangemode", "tozero" ] ]

/// The layout of a slider over dates. Each step is a label, and the values that it gives the traces.
let slider (steps: (string * obj) list) : Settings =
    let step (label: string, values: obj) : obj = {| label = text label; method = "restyle"; args = [| values |] |}
    let control =
        Slider()
        |> set [ "steps", List.map step steps; "pad", {| t = 55 |}; "currentvalue", {| prefix = "Time " |} ]
    if steps.Length > 1 then [ "height", 580; "sliders", Seq.singleton control ] else []

let chart (title: string) (layout: Settings) (traces: Trace list) : GenericChart =
    let style: Settings =
        [ "title", Title.init (Text = text title)
          "width", 820
          "height", 480
          "plot_bgcolor", "white"
          "margin", Margin.init (Left = 60, Right = 30, Top = 70, Bottom = 50) ]

    GenericChart.ofTraceObjects false (if traces.IsEmpty then [ line [] [] [] ] else traces)
    |> GenericChart.setLayout (Layout() |> set (style @ layout))

/// At most so many, in order, and a note for the title if that is not all.
/// Drawn at random with a fixed seed, since every nth life could be all of one kind.
let sample (most: int) (noun: string) (count: int) (items: seq<'Item>) : 'Item list * string =
    let rng, chosen = PopSim.Rng 0, ResizeArray()

    for index, item in Seq.indexed items do
        if rng.Next(count - index) < most - chosen.Count then
            chosen.Add item

    List.ofSeq chosen, (if count > most then $" (a sample of {number most} of {number count} {noun})" else "")

/// Classes end at infinity only in name; an open one is drawn as wide as the one before.
let closed (edges: float list) : float list =
    match List.rev edges with
    | top :: last :: before :: rest when top = infinity -> List.rev (2.0 * last - before :: last :: before :: rest)
    | [ top; only ] when top = infinity -> [ only; only + 1.0 ]
    | _ -> edges
