// The natural history of a cancer, calibrated to a registry's incidence and a first screen's prevalence, both by age.
// The counts are made up from known values. The model is solved some 11,000 times.
#r "nuget: PopSim.FSharp"

open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

type Stage =
    | Healthy
    | Hidden

let ages = [ 40.0; 50.0; 60.0; 70.0; 80.0 ]
let yearsWatched, screened = 200_000.0, 20_000 // in each class of age
let cohort = Population.ofAges [ (30.0, Healthy) ]

/// A tumour starts at a rate that grows with age, and stays hidden for some years. Other deaths change no rate or share.
let history (p: ParameterValues) =
    let onset = Hazard.gompertz (p["onset at 60"] * exp (-60.0 * p["growth"])) p["growth"]
    let surfacing = Hazard.constant (1.0 / p["stay"])

    model {
        swap "onset" {
            rateBy (fun stage -> if stage = Healthy then onset else Hazard.zero)
            becomes (fun _ _ -> Hidden)
        }
        death "diagnosis" { rateBy (fun stage -> if stage = Hidden then surfacing else Hazard.zero) }
    }

/// For each class of age, the expected diagnoses, and the share with a hidden tumour.
let figures (p: ParameterValues) =
    let expected = cohort |> Simulation.until 50.0 (history p) |> Expected.solveWithin 1e-4
    let tables = expected |> Expected.lexisByPeriodAndGroup ages [ 0.0; infinity ] id
    let all = tables.Total
    let incidence = all.RatesOf("diagnosis").Column 0
    let prevalence = tables[Hidden].Exposure().Column(0).PointwiseDivide(all.Exposure().Column 0)
    List.ofSeq (yearsWatched * incidence), List.ofSeq prevalence

let truth = Parameter.values [ "onset at 60", 0.003; "growth", 0.05; "stay", 3.0 ]

let targets =
    let rng, (diagnoses, shares) = Rng 1, figures truth

    [ for age, mean in Seq.zip ages diagnoses do
          Target.poisson $"diagnosed from {age}" (rng.Poisson mean)
      for age, share in Seq.zip ages shares do
          Target.binomial $"found from {age}" (rng.Binomial(screened, share)) screened ]

let priors =
    [ Prior.uniform "onset at 60" 0.0 0.01
      Prior.uniform "growth" 0.0 0.1
      Prior.ofDistribution "stay" (LogNormal(1.0, 0.5)) ]

let posterior =
    Calibration.create priors targets (fun p -> figures p ||> List.append)
    |> Calibration.seed 1
    |> Calibration.run

printfn $"{posterior}\nThe truth: {truth}"

for fit in posterior.Targets 0.95 do
    printfn $"{fit}"

for estimate in posterior.Estimates 0.99 do
    if not (estimate.Lower < truth[estimate.Name] && truth[estimate.Name] < estimate.Upper) then
        failwith $"The 99%% interval of {estimate} misses the truth."
