// A joint Lee–Carter forecast for women and men. They share one period index, so their futures stay together.
// The rates are the United States'; the pyramid of 2014 stands in for exposures.
#r "nuget: PopSim.FSharp"

open System.IO
open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp

let file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", "united-states", name)
let rates = RateTable.read (file "mortality-1970-2014.csv") |> RateTable.forAges 65.0 99.0

let experience (column: string, isMale: string) : Matrix<float> * Matrix<float> =
    let pyramid =
        Pyramid.readWith<unit> (ReadOptions.where "male" isMale ReadOptions.defaults) (file "pyramid-2014.csv")
    let exposure =
        Matrix<float>.Build.Dense(rates.Ages.Count, rates.Years.Count, fun row _ -> pyramid.Classes[65 + row].Count)
    exposure.PointwiseMultiply(RateTable.matrix column rates), exposure

let sexes = List.map experience [ "female", "FALSE"; "male", "TRUE" ]
let together = LeeCarter.fitGroups rates.Ages rates.Years sexes
let apart = [ for deaths, exposure in sexes -> LeeCarter.fit rates.Ages rates.Years deaths exposure ]
let expectancy (index: float[]) (fitted: LeeCarter) : float =
    fitted |> LeeCarter.forecast index |> Hazard.cohortLifeExpectancy 1975.0 65.0

let jointGap (replicate: Replicate) : float =
    let index = LeeCarter.randomIndexWithUncertainDrift replicate.Rng 80 together[0]
    expectancy index together[0] - expectancy index together[1]

let separateGap (replicate: Replicate) : float =
    let own (fitted: LeeCarter) : float =
        expectancy (LeeCarter.randomIndexWithUncertainDrift replicate.Rng 80 fitted) fitted
    own apart[0] - own apart[1]

printfn "The years by which women outlive men, from 65 in 2040"

for name, gap in [ "fitted together", jointGap; "fitted apart", separateGap ] do
    let gaps = Ensemble.init 300 gap |> Ensemble.seed 1 |> Ensemble.run |> Ensemble.values
    printfn $"{name, -16} {gaps.Mean():F2}, with a standard deviation of {gaps.StandardDeviation():F2}"
