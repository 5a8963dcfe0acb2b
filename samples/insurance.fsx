// From a mortality file, through Lee–Carter and a portfolio of annuities, to tables and a valuation.
// dotnet fsi samples/insurance.fsx [rates exposures]: the two are Mx and Exposures files of the Human Mortality Database.
#r "nuget: PopSim.FSharp"

open System.IO
open MathNet.Numerics.LinearAlgebra
open PopSim
open PopSim.FSharp

let file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", "united-states", name)
let pensionAges (path: string) : RateTable = RateTable.read path |> RateTable.forAges 65.0 100.0

let rates, exposure =
    match fsi.CommandLineArgs with
    | [| _; rates; exposures |] -> pensionAges rates, pensionAges exposures |> RateTable.matrix "male"
    | _ ->
        // The bundled rates come without exposures, so the men of 2014 weight every year.
        let rates = pensionAges (file "mortality-1970-2014.csv")
        let men = (Pyramid.read<{| Male: bool |}>(file "pyramid-2014.csv")).Classes |> Seq.filter _.Group.Male
        let count (age: float) : float = (men |> Seq.find (fun row -> row.AgeFrom = age)).Count
        rates, Matrix<float>.Build.Dense(rates.Ages.Count, rates.Years.Count, fun age _ -> count rates.Ages[age])

let fitted =
    LeeCarter.fit rates.Ages rates.Years ((RateTable.matrix "male" rates).PointwiseMultiply exposure) exposure
let mortality = fitted |> LeeCarter.forecast (LeeCarter.centralIndex 75 fitted)
let today = Seq.last rates.Years + 1.0

type Risk =
    | Smoker
    | NonSmoker

let portfolio =
    model {
        maxAge 110.0

        entry "sale" {
            poisson (Hazard.step [ today, 30_000.0; today + 30.0, 0.0 ])
            newcomer (fun rng _ -> rng.Uniform(65.0, 70.0), (if rng.Bernoulli 0.5 then Smoker else NonSmoker))
        }

        death "death" { rateBy (fun risk -> (if risk = Smoker then 1.2 else 0.8) * mortality) }
        departure "lapse" { rateBy (fun risk -> Hazard.constant (if risk = Smoker then 0.001 else 0.06)) }
    }

let book =
    Population.initAt today 30_000 (fun i -> 65.0, (if i % 2 = 0 then Smoker else NonSmoker))
    |> Simulation.until (today + 75.0) portfolio // until the last policy has ended
    |> Simulation.seed 1
    |> Simulation.run
    |> Run.population

printfn $"{fitted}: drift {fitted.Drift:F3}"
printfn
    $"A man of 65 in {today} can expect {mortality |> Hazard.cohortLifeExpectancy (today - 65.0) 65.0:F1} more years\n{book}\n"

let tables = book |> Lexis.byPeriodAndGroup [ 65.0..5.0..95.0 ] [ today + 20.0; today + 30.0 ] id
printfn "The last ten years of sales\nclass      age  deaths   exposure  rate (95%% interval)"

for cell in tables.Cells() do
    let row = cell.Row
    printfn
        $"{cell.Group, -10} {row.AgeFrom, 3} {row.Deaths, 7:N0} {row.Exposure, 10:N0}  {row.Rate:F4} ({row.Lower:F4} to {row.Upper:F4})"

for risk in tables.Groups do
    printfn $"Life expectancy at 65, {risk}: {(LifeTable.ofLexis tables[risk]).Head.LifeExpectancy:F1}"

let benefits =
    [ Payment.inState (fun risk -> if risk = Smoker then 1100.0 else 1000.0)
      Payment.on "death" (fun i -> if i.Age < 75.0 then 5000.0 else 0.0) ]

let valuation = book |> Valuation.at today (Discount.flat 0.03) benefits
printfn $"\n{valuation}"

let folder =
    Directory.CreateDirectory(Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "insurance")).FullName
tables.Cells() |> Csv.write (Path.Combine(folder, "experience.csv"))
valuation.Years |> Csv.write (Path.Combine(folder, "cash-flows.csv"))
printfn $"The tables are in {folder}"
