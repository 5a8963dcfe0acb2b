// A million people drawn from the US pyramid of 2014, projected 50 years on that year's mortality and fertility.
// Run `dotnet fsi build.fsx pack` once, then `dotnet fsi samples/united-states.fsx`.
#r "nuget: PopSim.Plotly"

open System.IO
open PopSim
open PopSim.FSharp
open PopSim.Plotly

[<Struct>]
type Person = { Male: bool }

let file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", "united-states", name)

let mortality = RateTable.read (file "mortality-1970-2014.csv") |> RateTable.forYear 2014
let women, men = mortality |> RateTable.hazard "female", mortality |> RateTable.hazard "male"
let fertility = RateTable.read (file "fertility-2014.csv") |> RateTable.hazard "rate"

let demography =
    model {
        maxAge 120.0
        death "death" { rateBy (fun p -> if p.Male then men else women) }

        birth "birth" {
            rateBy (fun p -> if p.Male then Hazard.zero else fertility)
            child (fun rng _ -> { Male = rng.Bernoulli 0.512 })
        }
    }

let start = Pyramid.read<Person>(file "pyramid-2014.csv") |> Pyramid.sampleAt 2014.0 (Rng 1) 1_000_000

let run = start |> Simulation.until 2064.0 demography |> Simulation.seed 1 |> Simulation.run

printfn "A million Americans of 2014, with that year's rates held fixed and no migration\n"
printfn "year      alive  mean age  under 15  65 and over"

for year in 2014.0..10.0..2064.0 do
    let ages = [| for person in run |> Run.at year |> Population.living -> person.Age |]
    let share (test: float -> bool) : float = 100.0 * float (ages |> Array.filter test).Length / float ages.Length
    printfn
        $"{year} {ages.Length, 10:N0} {Array.average ages, 9:F1} {share (fun age -> age < 15.0), 8:F1}%% {share (fun age -> age >= 65.0), 11:F1}%%"

printfn $"\n{run}\n{run.Log}"

let report = Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "report.html"))
let sex (person: Person) : string = if person.Male then "Men" else "Women"
let decades, ages = [ 2014.0..10.0..2064.0 ], [ 0.0 .. 105.0 ]
let onlyWomen = run.Population |> Population.filter (fun life -> not life.Traits.Male)

[ run.Population |> Pyramid.over decades ages sex |> Plot.pyramidsOver decades id (fun _ -> "")
  run.Population |> Plot.counts [ 2014.0 .. 2064.0 ] sex
  run.Population |> Lexis.byPeriod ages [ 2014.0 .. 2064.0 ] |> Plot.lexis
  onlyWomen |> Lexis.byPeriod ages [ 2014.0; 2064.0 ] |> Plot.rates women ]
|> Report.save report "A million Americans, 2014 to 2064"

printfn $"\nCharts: {report}"
