// Fifty years of the country in Country.fs, at one record for 100 people, with births aligned to official totals.
// Its pyramid is a tenth of the United States' in 2014, and it has their rates. The totals are made up.
#r "nuget: PopSim.FSharp"
#load "Country.fs"

open System.IO
open PopSim
open PopSim.FSharp
open Country

let file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", "united-states", name)
let mortality = RateTable.read (file "mortality-1970-2014.csv") |> RateTable.forYear 2014
let fertility = RateTable.read (file "fertility-2014.csv") |> RateTable.hazard "rate"
let country =
    demography (RateTable.hazard "female" mortality) (RateTable.hazard "male" mortality) fertility 1000.0

let start = Pyramid.read (file "pyramid-2014.csv") |> divided 0.1 |> Pyramid.expandAt 2014.0 (Rng 1) 0.01
let years = [ 2014.0 .. 2064.0 ]
let births = Alignment.totals "birth" years [ for year in 0..49 -> 400_000.0 + 1000.0 * float year ]

let aligned = start |> Simulation.until 2064.0 country |> Simulation.seed 1 |> Simulation.runAligned [ births ]
printfn $"{aligned}\n{aligned.Factors[0]}\n{aligned.Factors[49]}\n"

let people = aligned.Run.Population
let decades = people |> Lexis.byPeriodAndGroup [ 0.0; infinity ] [ 2014.0; 2024.0 ] _.Region
printfn "2014 to 2024    opening    births   entries  moves in    deaths  departed moves out    closing"

for region in decades.Books() do
    let b = region.Row
    let flows =
        [ b.Births; b.Entries; b.MovesIn; b.Deaths; b.Departures; b.MovesOut ]
        |> List.map (fun flow -> $"{flow, 10:N0}")
    printfn $"""region {region.Group} {b.Opening, 14:N0}{String.concat "" flows} {b.Closing, 10:N0}"""

let folder =
    Directory.CreateDirectory(Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "projection")).FullName
(people |> Lexis.byPeriodAndGroup [ 0.0..5.0..120.0 ] years _.Region).Books()
|> ParquetFile.write (Path.Combine(folder, "books.parquet"))
aligned.Factors |> Csv.write (Path.Combine(folder, "factors.csv"))
printfn $"\nThe tables are in {folder}"
