/// How PopSim's values look in a notebook.
module PopSim.Interactive.Display

open System
open System.Collections
open System.Globalization
open System.IO
open System.Net
open Microsoft.DotNet.Interactive.Formatting
open PopSim

let private cell (tag: string) (value: obj) : string =
    let text =
        match value with
        | :? float as number -> $"%.6g{number}"
        | _ -> string value

    $"<{tag} style='text-align: left'>{WebUtility.HtmlEncode text}</{tag}>"

/// A heading, then the named properties of the first rows; or the rows themselves, if none are named.
let private table (heading: string) (columns: string list) (rows: obj) : string =
    let shown = rows :?> IEnumerable |> Seq.cast<obj> |> Seq.truncate 11 |> List.ofSeq
    let cells (row: obj) : obj list =
        if columns.IsEmpty then
            [ row ]
        else
            columns |> List.map (fun name -> row.GetType().GetProperty(name).GetValue row)
    let line (tag: string) (values: obj list) : string =
        "<tr>" + String.concat "" (List.map (cell tag) values) + "</tr>"
    let body =
        [ line "th" (List.map box columns)
          for row in List.truncate 10 shown do
              line "td" (cells row)
              if shown.Length > 10 && obj.ReferenceEquals(row, shown[9]) then
                  line "td" [ "…" ] ]
    $"""<div><b>{WebUtility.HtmlEncode heading}</b><table>{String.concat "" body}</table></div>"""

// The traits' type is known only at run time, so members are read by name.
let private read (name: string) (value: obj) : obj =
    // A count that may pass 32 bits has a second name.
    match
        value.GetType().GetProperty $"Long{name}"
        |> Option.ofObj
        |> Option.defaultValue (value.GetType().GetProperty name)
    with
    | null -> value.GetType().GetMethod(name, Type.EmptyTypes).Invoke(value, null)
    | property -> property.GetValue value

let private headline (value: obj) : string = (string value).Split('\n')[0]
let private events: string list = [ "Name"; "Accepted"; "Proposed" ]
let private cells: string list =
    [ "AgeFrom"; "AgeTo"; "TimeFrom"; "TimeTo"; "Deaths"; "Departures"; "Exposure"; "Rate" ]

let private displays: (Type * (obj -> string)) list =
    let listing (rows: string) (columns: string list) (value: obj) : string =
        table (headline value) columns (read rows value)

    [ typedefof<Model<_>>, listing "Parts" []
      typeof<CountModel>, listing "Parts" []
      typedefof<Population<_>>, listing "Lives" [ "Id"; "Birth"; "Entry"; "End"; "Cause"; "Traits" ]
      typedefof<Run<_>>,
      (fun run -> let log = read "Log" run in table $"{run}. {headline log}" events (read "Events" log))
      typeof<CountPath>, (fun path -> table $"""{path}. {read "Final" path}""" events (read "Events" path))
      typedefof<Pyramid<_>>, listing "Classes" [ "AgeFrom"; "AgeTo"; "Group"; "Count" ]
      typeof<LexisTable>,
      (fun own ->
          let lexis = own :?> LexisTable
          table (string lexis) cells (if lexis.IsExpected then box (lexis.Rows()) else lexis.Cells()))
      typedefof<Expected<_>>, listing "Events" [ "Name"; "Occurrences" ]
      typedefof<LexisTables<_>>, listing "Groups" []
      typeof<Valuation>, listing "Years" [ "From"; "To"; "Amount"; "PresentValue" ]
      typeof<LifeTableRow list>, table "Life table" [ "AgeFrom"; "Rate"; "Probability"; "Survivors"; "LifeExpectancy" ]
      typedefof<LifeValues<_>>, listing "Lives" [ "Id"; "Traits"; "Weight"; "PresentValue" ]
      typedefof<AlignedRun<_>>, listing "Factors" [ "Name"; "Group"; "From"; "Target"; "Achieved"; "Factor" ]
      typeof<CalibrationResult>,
      (fun own ->
          let posterior = own :?> CalibrationResult
          let fits = posterior.Targets()
          table (headline own) [ "Name"; "Mean"; "StandardDeviation"; "Lower"; "Upper" ] (posterior.Estimates())
          + (if fits.Count = 0 then
                 ""
             else
                 table "Targets" [ "Name"; "Observed"; "Mean"; "Lower"; "Upper"; "Residual" ] fits))
      typeof<FitResult>,
      (fun fit ->
          table
              (headline fit)
              [ "Name"; "Value"; "StandardError"; "Lower"; "Upper"; "Kind" ]
              ((fit :?> FitResult).Estimates()))
      typeof<Posterior>,
      (fun own ->
          let posterior = own :?> Posterior
          let rows = if posterior.HasMixed then List.ofSeq (posterior.Estimates()) else []
          table (headline own) [ "Name"; "Mean"; "Lower"; "Upper"; "RHat"; "EffectiveSize" ] rows)
      typeof<FilterResult>, listing "Steps" [ "Date"; "LogLikelihood"; "EffectiveSize" ]
      typeof<Appraisal>,
      (fun own ->
          table (headline own) [ "Strategy"; "Cost"; "Effect"; "Status"; "Icer" ] ((own :?> Appraisal).Frontier()))
      typeof<EventExperience list>, table "Actual against expected" [ "Name"; "Actual"; "Expected" ]
      typedefof<EnsembleResult<_>>, listing "Failures" []
      for plain in [ typeof<Hazard>; typeof<Estimate>; typeof<RateTable>; typeof<LeeCarter>; typeof<Verdict> ] do
          plain, (string >> WebUtility.HtmlEncode)
      for plain in [ typeof<CairnsBlakeDowd>; typeof<SelectTable>; typeof<EstimatedCurve>; typeof<ParameterValues> ] do
          plain, (string >> WebUtility.HtmlEncode)
      for paused in [ typedefof<RunningSimulation<_>>; typeof<RunningCounts>; typedefof<Observations<_>> ] do
          paused, (string >> WebUtility.HtmlEncode) ]

/// A result's warnings, each in a paragraph of its own.
let private warnings (value: obj) : string =
    match value.GetType().GetProperty "Warnings" with
    | null -> ""
    | property ->
        property.GetValue value :?> seq<string>
        |> Seq.map (fun warning -> $"<p><b>Warning:</b> {WebUtility.HtmlEncode warning}</p>")
        |> String.concat ""

// Traits and groups print themselves, and a tuple or a C# record does so in the current culture.
let private inInvariantCulture (render: unit -> string) : string =
    let culture = CultureInfo.CurrentCulture
    CultureInfo.CurrentCulture <- CultureInfo.InvariantCulture

    try
        render ()
    finally
        CultureInfo.CurrentCulture <- culture

/// Tells the notebook's kernel how to show them. Referencing the package calls this.
let register () : unit =
    for shown, html in displays do
        let write (value: obj) (writer: TextWriter) : unit =
            writer.Write(inInvariantCulture (fun () -> html value + warnings value))

        Formatter.Register(shown, Action<obj, TextWriter> write, "text/html")
