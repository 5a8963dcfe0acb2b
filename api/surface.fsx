// Compares the public surface with its record in this folder. Run it through the targets surface and record-surface.
// ApiCompat cannot replace it: that tool passes a changed constant, a changed default, and a default that is removed.
#r "nuget: PublicApiGenerator, 11.5.4"

open System
open System.IO
open System.Reflection
open System.Text.RegularExpressions
open PublicApiGenerator

let root: string = Path.GetDirectoryName __SOURCE_DIRECTORY__

let private without (pattern: string) (text: string) : string = Regex.Replace(text, pattern, "")

/// One line for each type and member, with the attributes that F# source depends on: keywords, currying, opening.
let declarations (assembly: Assembly) : string list =
    let text =
        assembly.GeneratePublicApi(ApiGeneratorOptions(IncludeAssemblyAttributes = false))
        |> without @"\[[\w.]*\.(CompilationMapping|Sealed|Serializable|IsReadOnly|DebuggerBrowsable)\b.*\]\s*"
        |> without @"\b(System|Microsoft|MathNet|PopSim|Plotly)(\.\w+)*\.(?=\w+\b(?<!namespace .*))|\bpublic | \{ \}"
        |> without @"new \w+\[\] |\n {16,}" // An attribute's array runs over several lines.

    let mutable scopes, attributes, previous = [], "", ""

    [ for line in text.Split('\n', StringSplitOptions.TrimEntries ||| StringSplitOptions.RemoveEmptyEntries) do
          if line = "{" then
              scopes <-
                  Regex.Match(previous, @"(?:namespace|class|struct|enum|interface) ([\w.]+(<.*?>)?)").Groups[1].Value
                  :: scopes
          elif line = "}" then
              scopes <- List.tail scopes
          elif line.StartsWith '[' && line.EndsWith ']' then
              attributes <- $"{attributes} {line}"
          else
              previous <- line

              if not scopes.IsEmpty then
                  $"""{String.Join(".", List.rev scopes)}: {line}{attributes}"""

              attributes <- "" ]

let surfaces: (string * string list) list =
    let built (project: string) (name: string) : string =
        Path.Combine(root, "artifacts", "bin", project, "release", $"{name}.dll")

    [ for folder in Directory.GetDirectories(Path.Combine(root, "src")) |> Array.sort do
          // The tests' folder also holds the packages that the libraries need.
          let name = Path.GetFileName folder
          name, declarations (Assembly.LoadFrom(List.find File.Exists [ built "Properties" name; built name name ]))
      "targets",
      [ for target in
            Regex.Matches(
                File.ReadAllText(Path.Combine(root, "build.fsx")),
                "^target\\s+\"(.+?)\"",
                RegexOptions.Multiline
            ) -> target.Groups[1].Value ] ]

let faults: string list =
    [ for name, current in surfaces do
          let path = Path.Combine(__SOURCE_DIRECTORY__, $"{name}.txt")
          let recorded = if File.Exists path then List.ofArray (File.ReadAllLines path) else []

          if Array.contains "--record" fsi.CommandLineArgs then
              File.WriteAllLines(path, current)
          else
              for line in List.except recorded current do
                  $"New in {name}: {line}\n  Make it internal, or record it with the target record-surface."

              for line in List.except current recorded do
                  $"Gone from {name}: {line}\n  If the manual showed it, give the upgrade step in CHANGELOG.md. Then run record-surface." ]

faults |> List.iter (eprintfn "%s")
exit (if faults.IsEmpty then 0 else 1)
