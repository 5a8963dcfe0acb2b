// Builds artifacts/site with fsdocs, and fails on a broken link. Run it through the target docs, which first draws the charts.
// The pages are written for a repository's viewer, so their links and anchors are translated on the way.
open System
open System.Diagnostics
open System.IO
open System.Net
open System.Text.RegularExpressions

let root: string = Path.GetDirectoryName __SOURCE_DIRECTORY__
let source: string = Path.Combine(root, "artifacts", "site-source")
let site: string = Path.Combine(root, "artifacts", "site")
let readme: string = File.ReadAllText(Path.Combine(root, "README.md"))

/// Stands for the way up to the top of the site, which differs from page to page.
let top: string = "/top-of-site/"

let copy (file: string) (destination: string) : unit =
    Directory.CreateDirectory(Path.GetDirectoryName destination) |> ignore
    File.Copy(file, destination, true)

/// A link to another page, or to a file of the checkout, which is copied as text that a browser will show.
let translate (folder: string) (link: Match) : string =
    let file = Path.GetFullPath(Path.Combine(folder, link.Groups["file"].Value))

    let target =
        match Path.GetExtension file with
        | ".md" -> Path.GetFileNameWithoutExtension file + ".html"
        | ".png"
        | ".svg" -> $"files/{Path.GetFileName file}"
        | _ -> $"files/{Path.GetFileName file}.txt"

    if target.StartsWith "files/" then
        copy file (Path.Combine(site, target))

    $"""]({top}{target}{link.Groups["anchor"].Value})"""

/// The page, followed by the report of charts that has its name, if there is one.
let stage (page: string) (name: string) (report: string) (heading: string) : unit =
    let charts = Path.Combine(root, "artifacts", $"{report}.html")
    let text =
        Regex.Replace(
            File.ReadAllText page,
            @"\]\((?!https:)(?<file>[^)#\s]+)(?<anchor>#[^)]*)?\)",
            translate (Path.GetDirectoryName page)
        )

    let frame =
        if File.Exists charts then
            copy charts (Path.Combine(site, "files", $"{report}.html"))
            $"\n## The charts\n\n<iframe title=\"Charts\" src=\"{top}files/{report}.html\"></iframe>\n"
        else
            ""

    File.WriteAllText(Path.Combine(source, $"{name}.md"), heading + text + frame)

/// The menu follows the README's table of pages.
let stageAll () : unit =
    copy (Path.Combine(__SOURCE_DIRECTORY__, "_template.html")) (Path.Combine(source, "_template.html"))
    stage (Path.Combine(root, "README.md")) "index" "report" ""

    for row, line in Seq.indexed (Regex.Matches(readme, @"^\| (.*?) \| (\[.*) \|$", RegexOptions.Multiline)) do
        for place, link in Seq.indexed (Regex.Matches(line.Groups[2].Value, @"\[(.*?)\]\((.*?\.md)\)")) do
            let page = Path.Combine(root, link.Groups[2].Value)
            let name = Path.GetFileNameWithoutExtension page
            let heading =
                $"---\ntitle: {link.Groups[1].Value}\ncategory: {line.Groups[1].Value}\ncategoryindex: {row}\nindex: {place}\n---\n"
            stage page name name heading

let render () : unit =
    let projects =
        [ "Core/PopSim.Core.csproj"
          "FSharp/PopSim.FSharp.fsproj"
          "Plotly/PopSim.Plotly.fsproj"
          "Mpi/PopSim.Mpi.csproj" ]

    let command =
        [ "fsdocs"
          "build"
          "--input"
          source
          "--output"
          site
          "--properties"
          "Configuration=Release"
          "--projects" ]
        @ [ for project in projects -> $"src/PopSim.{project}" ]
        @ [ "--parameters"; "root"; top; "fsdocs-collection-name"; "PopSim" ]

    use fsdocs =
        Process.Start(ProcessStartInfo("dotnet", command, WorkingDirectory = root, RedirectStandardOutput = true))
    let log = fsdocs.StandardOutput.ReadToEnd()
    fsdocs.WaitForExit()

    if fsdocs.ExitCode <> 0 then
        failwith $"fsdocs failed:\n{log}"

/// Makes a page's links relative, and its anchors lower case, as the repository's viewer has them.
let finish (page: string) : string =
    let up = Path.GetRelativePath(Path.GetDirectoryName page, site).Replace('\\', '/') + "/"
    let html = File.ReadAllText(page).Replace(top, up)
    let finished =
        if up = "./" then
            Regex.Replace(html, "(<a name=\"|href=\"#)[^\"]*", _.Value.ToLowerInvariant())
        else
            html
    File.WriteAllText(page, finished)
    finished

let brokenLinks (pages: Map<string, string>) : string list =
    [ for KeyValue(page, html) in pages do
          for link in Regex.Matches(html, " (?:href|src)=\"(?!https?:)([^\"#]*)#?([^\"]*)\"") do
              let file, anchor = WebUtility.HtmlDecode link.Groups[1].Value, link.Groups[2].Value
              let target =
                  if file = "" then
                      page
                  else
                      Path.GetFullPath(Path.Combine(Path.GetDirectoryName page, file))
              let hasAnchor (text: string) : bool =
                  text.Contains $" name=\"{anchor}\"" || text.Contains $" id=\"{anchor}\""

              if
                  not (File.Exists target) || (anchor <> "" && not (pages.TryFind target |> Option.exists hasAnchor))
              then
                  $"{Path.GetRelativePath(site, page)}:{link.Value}" ]

for folder in [ source; site ] do
    if Directory.Exists folder then
        Directory.Delete(folder, true)

stageAll ()
render ()

let pages: Map<string, string> =
    Map
        [ for folder in [ site; Path.Combine(site, "reference") ] do
              for page in Directory.GetFiles(folder, "*.html") -> page, finish page ]

let unlisted: string list =
    [ for page in Directory.GetFiles(Path.Combine(root, "docs"), "*.md") do
          if not (readme.Contains $"(docs/{Path.GetFileName page})") then
              $"README.md has no link to {Path.GetFileName page}" ]

match unlisted @ List.distinct (brokenLinks pages) with
| [] -> printfn $"""{pages.Count} pages are in {Path.Combine(site, "index.html")}"""
| broken ->
    eprintfn $"Broken links:{Environment.NewLine}{String.Join(Environment.NewLine, broken)}"
    exit 1
