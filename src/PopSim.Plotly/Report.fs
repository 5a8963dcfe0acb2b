namespace PopSim.Plotly

open System.IO
open System.Net
open System.Text
open Plotly.NET
open PopSim

/// Pages of charts that work offline.
[<RequireQualifiedAccess>]
module Report =
    let private plotlyScript () : string =
        let library = typeof<GenericChart>.Assembly
        let name =
            library.GetManifestResourceNames()
            |> Array.find (fun name -> name.Contains "plotly" && name.EndsWith ".min.js")
        use reader = new StreamReader(library.GetManifestResourceStream name)
        reader.ReadToEnd()

    /// Saves one HTML file with the title, the charts and plotly.js (about 4 MB). A failed write leaves any old file whole.
    let save (path: string) (title: string) (charts: seq<GenericChart>) : unit =
        // As JSON with every < escaped, so that no label, even one set through Plotly.NET, can end the script.
        let figure (index: int) (chart: GenericChart) : string =
            let json = (GenericChart.toFigureJson chart).Replace("<", "\\u003c")
            $"<div id='chart{index}'></div><script>Plotly.newPlot('chart{index}', {json});</script>\n"

        let heading = WebUtility.HtmlEncode title

        let page =
            $"<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><title>{heading}</title>\n"
            + "<style>body { font-family: sans-serif; max-width: 840px; margin: 1em auto }</style>\n"
            + $"<script>{plotlyScript ()}</script></head>\n<body><h1>{heading}</h1>\n"
            + String.concat "" (Seq.mapi figure charts)
            + "</body></html>\n"

        WholeFile.Write(path, fun file -> file.Write(Encoding.UTF8.GetBytes page))
