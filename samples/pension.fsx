// The best estimate and the 99.5% longevity capital of the scheme in PensionScheme.fs.
// The members are made up. Mortality is that of American men, with the pyramid of 2014 standing in for exposures.
#r "nuget: PopSim.FSharp"
#load "PensionScheme.fs"

open System.IO
open MathNet.Numerics.LinearAlgebra
open PopSim
open PopSim.FSharp
open PensionScheme

let file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", name)
let options = ReadOptions.defaults |> ReadOptions.calendarDates DateOrder.YearFirst |> ReadOptions.date today
let members = Population.readCsvWith<Person> options (file "made-up/members.csv") |> withSpouses

let fitFrom (age: float) (fit: seq<float> -> seq<float> -> Matrix<float> -> Matrix<float> -> 'Fit) : 'Fit =
    let rates = RateTable.read (file "united-states/mortality-1970-2014.csv") |> RateTable.forAges age 99.0
    let men =
        Pyramid.readWith<unit>
            (ReadOptions.where "male" "TRUE" ReadOptions.defaults)
            (file "united-states/pyramid-2014.csv")
    let exposure =
        Matrix<float>.Build.Dense(rates.Ages.Count, rates.Years.Count, fun row _ -> men.Classes[int age + row].Count)
    fit rates.Ages rates.Years (exposure.PointwiseMultiply(RateTable.matrix "male" rates)) exposure

let leeCarter = fitFrom 15.0 LeeCarter.fit
let cairns = fitFrom 60.0 CairnsBlakeDowd.fit
let central = LeeCarter.centralHazard 100 leeCarter

let value (seed: int) (mortality: Hazard) : LifeValues<Person> =
    let run =
        members
        |> Simulation.until (today + 100.0) (scheme mortality)
        |> Simulation.seed seed
        |> Simulation.run
    run.Population |> Valuation.byLife today (Discount.flat 0.03) pensions

// Each spouse's pension counts under the member's status today.
let one = (value 1 central).ByMember(married, fun p -> p.Status <> Dependant)
printfn $"One run: {one}, with a standard error of {one.StandardError():N0}"

for group in one.ByGroup _.Status do
    printfn $"  {group} ± {one.StandardErrorOf(fun p -> p.Status = group.Group):N0}"

// So small a scheme has much risk from its own members' luck, besides that from the trend.
for name, draw in
    [ "Lee–Carter", (fun rng -> LeeCarter.randomHazard rng 100 leeCarter)
      "Cairns–Blake–Dowd", (fun rng -> Hazard.splice 60.0 central (CairnsBlakeDowd.randomHazard rng 100 cairns)) ] do
    let scenario (replicate: Replicate) : float = (value replicate.Seed (draw replicate.Rng)).Total.PresentValue / 1e6
    let millions = Ensemble.init 1000 scenario |> Ensemble.seed 1 |> Ensemble.run |> Ensemble.values
    let best, worst = Summary.mean 0.95 millions, Summary.quantile 0.95 0.995 millions
    printfn $"{name}: best estimate {best}, capital {worst.Value - best.Value:F2} million"
