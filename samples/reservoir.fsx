// An infection that passes through water, as cholera does, simulated beside its mean field. Prints CSV.
#r "nuget: PopSim.FSharp"

open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp

let susceptible, ill = Species "susceptible", Species "ill"

// Bacteria are too many to count, so their concentration flows. At 1, it gives half the highest risk.
let bacteria = Variable("bacteria", 0.02)

let cholera =
    counts {
        Counts.flow bacteria (fun x -> 0.001 * x[ill] - 0.33 * x[bacteria])

        transition "infection" {
            change susceptible -1
            change ill 1
            rate (fun x -> 0.1 * x[susceptible] * x[bacteria] / (1.0 + x[bacteria]))
        }

        Counts.reaction "recovery" 0.2 [ ill ] []
        Counts.every "chlorine" 30.0 7.0 (fun _ x -> x.Set(bacteria, 0.1 * x[bacteria]))
    }

let days = [ 0.0..5.0..90.0 ]
let town = Counts.init [ susceptible, 2000; ill, 0 ] |> Counts.until 90.0 cholera |> Counts.grid days

let field = Counts.meanField town
let paths = [ for seed in 1..100 -> town |> Counts.seed seed |> Counts.run ]

let meanOf (read: CountPath -> float[]) : float[] = paths |> List.map read |> Array.transpose |> Array.map Array.average

let columns =
    [ Array.ofList days
      meanOf (Counts.series ill days)
      field.Series(ill, days)
      meanOf (Counts.valuesOver days bacteria)
      field.ValuesOver(days, bacteria) ]

printfn "day,mean ill,ill in the mean field,mean bacteria,bacteria in the mean field"

for row in Array.transpose columns do
    printfn "%s" (row |> Array.map (sprintf "%.4g") |> String.concat ",")

let cases = [ for path in paths -> float (path.Occurrences "infection") ]
let limit = field.Occurrences "infection"
eprintfn
    $"Cases: %.0f{cases.Mean()}, with a deviation of %.0f{cases.StandardDeviation()}; %.0f{limit} in the mean field"
