// A disease that is graded at irregular visits. Its rates, and the effect of smoking, are fitted to simulated patients.
#r "nuget: PopSim.FSharp"

open PopSim
open PopSim.FSharp

type Grade =
    | Well
    | Mild
    | Severe

/// No event changes Smokes, so it is a covariate.
type Patient = { Grade: Grade; Smokes: bool }

let disease (p: ParameterValues) =
    let onset (patient: Patient) = p["onset"] * (if patient.Smokes then p["smoking"] else 1.0)

    let move (name: string) (from: Grade) (next: Grade) (rateOf: Patient -> float) =
        swap name {
            rateBy (fun patient -> Hazard.constant (if patient.Grade = from then rateOf patient else 0.0))
            becomes (fun _ e -> { e.Traits with Grade = next })
        }

    let dying (patient: Patient) = if patient.Grade = Severe then p["late death"] else p["early death"]

    model {
        move "onset" Well Mild onset
        move "recovery" Mild Well (fun _ -> p["recovery"])
        move "worsening" Mild Severe (fun _ -> p["worsening"])
        death "death" { rateBy (dying >> Hazard.constant) }
    }

let rates =
    [ "onset", 0.12
      "smoking", 2.0
      "recovery", 0.2
      "worsening", 0.35
      "early death", 0.04
      "late death", 0.3 ]
let truth = Parameter.values rates

let lives =
    Population.initAt 2010.0 1000 (fun i -> 50.0 + float (i % 20), { Grade = Well; Smokes = i % 3 = 0 })
    |> Simulation.until 2020.0 (disease truth)
    |> Simulation.seed 1
    |> Simulation.run
    |> Run.population

// Everyone is seen at the start, and then on some day of every year.
let rng = Rng 2
let appointments _ = 2010.0 :: [ for year in 2010.0 .. 2019.0 -> year + rng.NextDouble() ]
let patients = lives |> Visits.ofPopulationBy appointments

let fit = patients |> Likelihood.fitVisits [ for name, _ in rates -> Parameter.positive name 0.5 ] disease

for estimate in fit.Estimates() do
    printfn $"{estimate}; the truth is {truth[estimate.Name]}"

let gradeOf (patient: Patient) = string patient.Grade

for row in patients |> Visits.prevalence [ 0.0; 2.0; 5.0; 10.0 ] gradeOf (disease fit.Values) do
    printfn $"Years {row.From} to {row.To}, {row.Label}: {row.Observed} seen, %.0f{row.Expected} expected"
