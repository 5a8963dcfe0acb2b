// Is a drug that prevents strokes worth its price? A multi-state model in years, with made-up figures.
#r "nuget: PopSim.Plotly"

open PopSim
open PopSim.FSharp
open PopSim.Plotly

type State =
    | Well
    | FirstYear // A tunnel: exactly one year after a stroke, dearer and more dangerous than those that follow.
    | Later

type Inputs = { StrokeRate: float; RiskRatio: float; FirstYearCost: float; LaterUtility: float }

let draw (rng: Rng) : Inputs =
    { StrokeRate = rng.Gamma(40.0, 2000.0)
      RiskRatio = exp (rng.Normal(log 0.7, 0.1))
      FirstYearCost = rng.Gamma(16.0, 16.0 / 25_000.0)
      LaterUtility = MathNet.Numerics.Distributions.Beta.Sample(rng, 60.0, 40.0) }

let mortality = Hazard.gompertz 3e-5 0.095
let price, threshold = 600.0, 30_000.0

let strokes (strokeRate: float) : Model<State> =
    model {
        maxAge 110.0
        death "death" {
            rateBy (fun state ->
                (if state = Well then 1.0
                 elif state = FirstYear then 6.0
                 else 2.0)
                * mortality)
        }

        swap "stroke" {
            rateBy (fun state -> Hazard.constant (if state = Well then strokeRate else 0.0))
            becomes (fun _ _ -> FirstYear)
        }

        swap "stable" {
            rateBy (fun state -> if state = FirstYear then Hazard.exactly 1.0 |> Hazard.overDuration else Hazard.zero)
            becomes (fun _ _ -> Later)
        }
    }

let cohort = Population.init 2000 (fun _ -> 65.0, Well)

/// The discounted cost and QALYs of one patient. One seed gives both arms the same luck.
let arm (inputs: Inputs) (seed: int) (isTreated: bool) : float * float =
    let strokeRate = inputs.StrokeRate * (if isTreated then inputs.RiskRatio else 1.0)
    let lives =
        cohort
        |> Simulation.until 45.0 (strokes strokeRate)
        |> Simulation.seed seed
        |> Simulation.run
        |> Run.population

    let value (well: float) (firstYear: float) (later: float) : float =
        let amount (state: State) : float =
            match state with
            | Well -> well
            | FirstYear -> firstYear
            | Later -> later

        (lives |> Valuation.at 0.0 (Discount.flat 0.035) [ Payment.inState amount ]).PresentValue
        / float cohort.Count

    value (if isTreated then price else 0.0) inputs.FirstYearCost 4000.0, value 0.85 0.45 inputs.LaterUtility

let differences =
    Ensemble.init 100 (fun replicate ->
        let inputs, seed = draw replicate.Rng, replicate.Rng.Next()
        let (cost, qalys), (treatedCost, treatedQalys) = arm inputs seed false, arm inputs seed true
        treatedQalys - qalys, treatedCost - cost)
    |> Ensemble.seed 1
    |> Ensemble.run
    |> Ensemble.values

let gain, extra = Array.averageBy fst differences, Array.averageBy snd differences
let worthIt = differences |> Seq.map (fun (qalys, cost) -> threshold * qalys > cost) |> Summary.probability 0.95
printfn $"%.3f{gain} QALYs for %.0f{extra}, or %.0f{extra / gain} a QALY. Worth it at {threshold}: {worthIt}"

let page = System.IO.Path.Combine(__SOURCE_DIRECTORY__, "..", "artifacts", "cost-effectiveness.html")
[ Plot.points "QALYs gained" "Extra cost" differences ]
|> Report.save page "The cost-effectiveness plane"
