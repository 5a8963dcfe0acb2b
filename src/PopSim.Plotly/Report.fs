namespace PopSim.Plotly

open System
open System.IO
open System.Net
open System.Text
open Giraffe.ViewEngine
open Plotly.NET
open PopSim
open PopSim.Core.Files

/// Pages of charts that work offline.
[<RequireQualifiedAccess>]
module Report =
    let private plotlyScript () : string =
        let library = typeof<GenericChart>.Assembly
        let name =
            library.GetManifestResourceNames()
            |> Array.find (fun name -> name.Contains "plotly" && name.EndsWith(".min.js", StringComparison.Ordinal))
        use reader = new StreamReader(library.GetManifestResourceStream name)
        reader.ReadToEnd()

    /// Saves one HTML file with the title, the charts and plotly.js (about 4 MB). Each chart keeps its configuration, its
    /// description and its tags for the page's head. A failed write leaves any old file whole.
    let save (path: string) (title: string) (charts: seq<GenericChart>) : unit =
        match FileExtensions.Of path with
        | ".html"
        | ".htm"
        | ".tmp"
        | "" -> ()
        | other -> raise (ArgumentException $"{path} is named as {other}, but would hold HTML. End its name in .html.")

        let all = List.ofSeq charts

        // As JSON with every < escaped, so that no label, even one set through Plotly.NET, can end the script.
        let figure (index: int) (chart: GenericChart) : string =
            let json = (GenericChart.toJson chart).Replace("<", "\\u003c")
            let description = GenericChart.getDisplayOptions chart |> DisplayOptions.getChartDescription
            $"<div id='chart{index}'></div><script>Plotly.newPlot('chart{index}', {json});</script>"
            + $"{RenderView.AsString.htmlNodes description}\n"

        let headTags =
            all
            |> List.collect (GenericChart.getDisplayOptions >> DisplayOptions.getAdditionalHeadTags)
            |> List.map RenderView.AsString.htmlNode
            |> List.distinct

        let heading = WebUtility.HtmlEncode title

        let page =
            $"<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><title>{heading}</title>\n"
            + "<style>body { font-family: sans-serif; max-width: 840px; margin: 1em auto }</style>\n"
            + $"<script>{plotlyScript ()}</script>"
            + String.concat "" headTags
            + $"</head>\n<body><h1>{heading}</h1>\n"
            + String.concat "" (List.mapi figure all)
            + "</body></html>\n"

        WholeFile.Write(path, fun file -> file.Write(Encoding.UTF8.GetBytes page))
