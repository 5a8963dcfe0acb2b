// dotnet fsi build.fsx <target> [arguments]. Without a target, it lists them.
#r "nuget: Bullseye, 6.1.0"

open System
open System.Diagnostics
open System.IO
open System.Text.RegularExpressions

let root: string = __SOURCE_DIRECTORY__
let feed: string = Path.Combine(root, "artifacts", "feed")
let arguments: string list = List.ofArray fsi.CommandLineArgs[1..]

/// Whatever follows the target goes to the program that the target runs, but for this one option of Bullseye's.
let (options: string list), (extra: string list) =
    List.partition ((=) "--skip-dependencies") (if arguments.IsEmpty then [] else List.tail arguments)

exception StepFailed of string

let start (variables: (string * string) list) (command: string list) : ProcessStartInfo =
    let info = ProcessStartInfo("dotnet", command, WorkingDirectory = root)
    variables |> List.iter (fun (name, value) -> info.Environment[name] <- value)
    info

let finish (command: string list) (running: Process) : unit =
    running.WaitForExit()

    if running.ExitCode <> 0 then
        raise (StepFailed $"""dotnet {String.Join(" ", command)} ended with code {running.ExitCode}""")

let dotnetWith (variables: (string * string) list) (command: string list) : unit =
    use running = Process.Start(start variables command)
    finish command running

let dotnet (command: string list) : unit = dotnetWith [] command

let output (command: string list) : string =
    let info = start [] command
    info.RedirectStandardOutput <- true
    use running = Process.Start info
    let text = running.StandardOutput.ReadToEnd()
    finish command running
    text

let quietly: string list =
    [ "--configuration"; "Release"; "--verbosity"; "quiet"; "--nologo"; "--tl:off"; "-clp:NoSummary" ]

let execute (variables: (string * string) list) (project: string) (name: string) (parameters: string list) : unit =
    // This halves a first build. The compilers end before they gain from profiling, and the target build runs the analysers.
    let briefly = [ "DOTNET_TieredPGO", "0"; "DOTNET_TC_CallCountThreshold", "1000" ]
    dotnetWith briefly ([ "build"; project; "-p:RunAnalyzers=false" ] @ quietly)
    dotnetWith variables (Path.Combine("artifacts", "bin", name, "release", $"{name}.dll") :: parameters)

let test (variables: (string * string) list) : unit = execute variables "tests/Properties" "Properties" extra

let soak () : unit =
    let scale = Environment.GetEnvironmentVariable "POPSIM_SCALE" |> Option.ofObj |> Option.defaultValue "10"
    test [ "POPSIM_SEED", string (Random.Shared.Next()); "POPSIM_SCALE", scale ]

/// The lists of tests that reach the unchecked arrays: the laws, the engines, and the tables made from their runs.
let checkedLists: string list =
    [ "Range checks"; "Vectors"; "Hazard"; "Population"; "Tables"; "Actuarial" ]
    @ [ "Effects"; "Actions"; "Runs"; "Stepping"; "Legs"; "Keeping" ]
    @ [ "Survival"; "Chains"; "Interactions"; "Growth"; "Poisson rates"; "Ages"; "Horizons" ]
    @ [ "Precision"; "Large scales"; "Tally sums"; "Turnover"; "Random crowds" ]
    @ [ "Caches"; "Reactions"; "Count rules"; "Stays"; "Policies"; "Scopes"; "Scope rules"; "Links" ]
    @ [ "Random models.rules"; "Weights"; "Books"; "Alignment"; "Filters" ]
    @ [ "Payments"; "Contingencies"; "Errors of valuations" ]

/// Only the core differs under the flag, so it goes into a copy of the built tests, which are slow to compile.
let testChecked () : unit =
    let built = Path.Combine(root, "artifacts", "bin", "Properties", "release")
    let copy = Path.Combine(root, "artifacts", "checked", "tests")

    for file in Directory.GetFiles(built, "*", SearchOption.AllDirectories) do
        let destination = Path.Combine(copy, Path.GetRelativePath(built, file))
        Directory.CreateDirectory(Path.GetDirectoryName destination) |> ignore
        File.Copy(file, destination, true)

    dotnet ([ "build"; "src/PopSim.Core"; "-p:RangeChecks=true"; "-p:RunAnalyzers=false" ] @ quietly)

    for name in [ "PopSim.Core.dll"; "PopSim.Core.pdb" ] do
        let core = Path.Combine(root, "artifacts", "checked", "bin", "PopSim.Core", "release", name)
        File.Copy(core, Path.Combine(copy, name), true)

    let choice = if extra.IsEmpty then "--lists" :: checkedLists else extra
    dotnetWith [ ("POPSIM_RANGE_CHECKS", "1") ] (Path.Combine(copy, "Properties.dll") :: choice)

let pack () : unit =
    Directory.CreateDirectory feed |> ignore
    Directory.GetFiles(feed, "*nupkg") |> Array.iter File.Delete

    for project in Directory.GetDirectories(Path.Combine(root, "src")) do
        dotnet ([ "pack"; project; "--output"; feed ] @ quietly)

    // NuGet never looks at a feed again for a version that it has cached, so scripts would run the old code.
    let cache = (output [ "nuget"; "locals"; "global-packages"; "--list" ]).Split(':', 2).[1].Trim()

    for package in Directory.GetFiles(feed, "*.nupkg") do
        let parts = Path.GetFileNameWithoutExtension(package).ToLowerInvariant().Split '.'
        let name, version = Array.splitAt (parts.Length - 3) parts
        let cached = Path.Combine(cache, String.Join(".", name), String.Join(".", version))

        if Directory.Exists cached then
            Directory.Delete(cached, true)

/// Plotly.NET asks for a slightly newer FSharp.Core than fsi has, and works with fsi's. That warning is turned off.
let script (path: string) : unit = dotnetWith [ ("NoWarn", "NU1605") ] [ "fsi"; "--warnaserror"; path ]

let fsharpSources: string list = [ "build.fsx"; "src"; "tests"; "bench"; "samples"; "api"; "site" ]

let format () : unit =
    dotnet [ "tool"; "restore" ]
    dotnet ("fantomas" :: fsharpSources)
    dotnet [ "csharpier"; "format"; "." ]

/// The F# code with its package references blanked. FSharpLint would restore them anew for every script.
let copyForLinting () : string =
    let copy = Path.Combine(root, "artifacts", "lint")

    if Directory.Exists copy then
        Directory.Delete(copy, true)

    let filesOf (source: string) : string[] =
        if File.Exists source then
            [| source |]
        else
            Directory.GetFiles(source, "*", SearchOption.AllDirectories)

    for file in fsharpSources |> Seq.collect (fun source -> filesOf (Path.Combine(root, source))) do
        if file.EndsWith ".fs" || file.EndsWith ".fsx" then
            let destination = Path.Combine(copy, Path.GetRelativePath(root, file))
            Directory.CreateDirectory(Path.GetDirectoryName destination) |> ignore
            let code = Regex.Replace(File.ReadAllText file, "^#r \"nuget:.*", "", RegexOptions.Multiline)
            File.WriteAllText(destination, code)

    copy

let lint () : unit =
    dotnet [ "tool"; "restore" ]
    dotnet ([ "fantomas"; "--check" ] @ fsharpSources)
    dotnet [ "csharpier"; "check"; "." ]

    dotnet [ "fsharplint"; "lint"; "--file-type"; "wildcard"; Path.Combine(copyForLinting (), "**", "*.fs*") ]

/// The lines of a page's blocks of code in one language.
let codeOf (language: string) (page: string) : string list =
    [ for block in Regex.Matches(File.ReadAllText page, $"```{language}\n(.*?)```", RegexOptions.Singleline) do
          yield! block.Groups[1].Value.Split '\n' ]

/// The F# blocks of the README and the manual as one script, with a module for each page.
let manualScript () : string =
    let pages =
        Path.Combine(root, "README.md")
        :: List.ofArray (Directory.GetFiles(Path.Combine(root, "docs"), "*.md"))

    let references = pages |> List.collect (codeOf "fsharp") |> List.filter _.StartsWith("#r ") |> List.distinct

    let modules =
        [ for page in pages do
              let code = codeOf "fsharp" page |> List.filter (fun line -> not (line.StartsWith "#r "))

              if not code.IsEmpty then
                  yield $"module ``{Path.GetFileNameWithoutExtension page} page`` ="
                  yield! code |> List.map (fun line -> $"    {line}") ]

    let path = Path.Combine(Directory.CreateDirectory(Path.Combine(root, "artifacts")).FullName, "manual.fsx")
    File.WriteAllLines(path, references @ modules)
    path

let runScripts () : unit =
    script (manualScript ())
    Directory.GetFiles(Path.Combine(root, "samples"), "*.fsx") |> Array.sort |> Array.iter script

let packedVersion () : string =
    let properties = File.ReadAllText(Path.Combine(root, "src", "Directory.Build.props"))
    Regex.Match(properties, "<Version>(.*)<").Groups[1].Value

/// Runs a C# program on the packed library.
let runProgram (name: string) (lines: seq<string>) : unit =
    let folder = Directory.CreateDirectory(Path.Combine(root, "artifacts", "programs", name)).FullName
    File.WriteAllLines(Path.Combine(folder, "Program.cs"), lines)

    File.WriteAllText(
        Path.Combine(folder, $"{name}.csproj"),
        $"""<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup><OutputType>Exe</OutputType><RunAnalyzers>false</RunAnalyzers></PropertyGroup>
  <ItemGroup><Compile Include="Program.cs" /><PackageReference Include="PopSim.Core" VersionOverride="{packedVersion ()}" /></ItemGroup>
</Project>"""
    )

    execute [] folder name []

let samples () : unit =
    execute [] "samples/CSharp" "CSharp" []

    for page in Directory.GetFiles(Path.Combine(root, "docs"), "*.md") |> Array.sort do
        // C# wants its types after its statements.
        let code = codeOf "csharp" page |> List.sortBy _.StartsWith("readonly record")

        if not code.IsEmpty then
            runProgram $"Guide.{Path.GetFileNameWithoutExtension page}" code

    runScripts ()

let notebooks () : unit =
    dotnet [ "tool"; "restore" ]
    let folder = Path.Combine(root, "notebooks")
    let results = Directory.CreateDirectory(Path.Combine(root, "artifacts", "notebooks")).FullName

    for notebook in Directory.GetFiles(folder, "*.ipynb") |> Array.sort do
        let result = Path.Combine(results, Path.GetFileName notebook)
        let command = [ "repl"; "--run"; notebook; "--output-path"; result; "--exit-after-run" ]
        let info = start [] command
        info.WorkingDirectory <- folder
        info.RedirectStandardInput <- true
        use running = Process.Start info
        running.StandardInput.Close()
        finish command running

        // A display that was never registered fails no cell.
        if not (File.ReadAllText(result).Contains "Plotly.newPlot") then
            raise (StepFailed $"{notebook} drew no chart")

        printfn $"Ran {Path.GetFileName notebook}"

let targets = Bullseye.Targets()

let target (name: string) (description: string) (needs: string list) (action: unit -> unit) : unit =
    targets.Add(name, description, needs, Action action)

target "build" "Builds everything, with warnings as errors" [] (fun () -> dotnet ([ "build"; "PopSim.sln" ] @ quietly))
target "pack" "Packs the libraries into artifacts/feed" [] pack
target "demo" "Projects a million Americans for 50 years" [ "pack" ] (fun () -> script "samples/united-states.fsx")
target "samples" "Runs every sample, and the code of the manual" [ "pack" ] samples
target "docs" "Builds the manual and the API reference into artifacts/site" [ "samples" ] (fun () ->
    dotnet [ "tool"; "restore" ]
    script "site/site.fsx")
target "test" "Runs the tests; further arguments go to Expecto" [] (fun () -> test [])
target "test-checked" "Runs the tests of laws and engines with every index checked" [ "build" ] testChecked
target "notebooks" "Runs every notebook, into artifacts/notebooks" [ "pack" ] notebooks
target "soak" "Runs the tests on ten times the samples with a fresh seed; POPSIM_SCALE sets another factor" [] soak
target "bench" "Runs the benchmark: [--peer FILE | --against DIR] [workload ...], or --study NAME" [] (fun () ->
    execute [] "bench" "Bench" extra)
target "surface" "Fails if the public surface differs from its record in api" [ "build" ] (fun () ->
    dotnet [ "fsi"; "api/surface.fsx" ])
target "record-surface" "Writes that record anew" [ "build" ] (fun () ->
    dotnet [ "fsi"; "api/surface.fsx"; "--record" ])
target "format" "Formats all code" [] format
target "lint" "Checks the formatting, and lints all code; the build runs the C# analysers" [ "build" ] lint

// Bullseye's own summary is dropped, so that a target's last line is the last line.
try
    let chosen = if arguments.IsEmpty then "--list-targets" else List.head arguments
    let summary = if arguments.IsEmpty then Console.Out else TextWriter.Null
    targets.RunWithoutExitingAsync(chosen :: options, outputWriter = summary).GetAwaiter().GetResult()
with
| :? Bullseye.InvalidUsageException as error ->
    eprintfn $"{error.Message} Run `dotnet fsi build.fsx` for the list."
    exit 2
| :? Bullseye.TargetFailedException as error ->
    match error.InnerException with
    | StepFailed step when step.Contains "Properties.dll" -> () // The tests have printed their own last line.
    | StepFailed step -> eprintfn $"{step}"
    | other -> eprintfn $"{other}"

    exit 1
