// The DARTH group's Sick-Sicker model, on US women's mortality. A eases being sick, and B slows getting sicker.
#r "nuget: PopSim.Plotly"
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.Plotly

let healthy, sick, sicker = 0, 1, 2
let table = RateTable.read $"{__SOURCE_DIRECTORY__}/../data/united-states/mortality-1970-2014.csv"
let mortality = table |> RateTable.forYear 2014 |> RateTable.hazard "female"
let progression = Hazard.weibull 1.1 (0.08 ** (-1.0 / 1.1)) |> Hazard.overDuration
let move name from (hazard: Hazard) target =
    swap name {
        rateBy (fun state -> if state = from then hazard else Hazard.zero)
        becomes (fun _ _ -> target)
    }
let years = [ for state in 0..2 -> Payment.inState (fun own -> if own = state then 1.0 else 0.0) ]
let events = [ Payment.on "onset" (fun _ -> 1.0); Payment.onDeath (fun _ -> 1.0) ]
let units = years @ events |> List.mapi (fun place one -> string place, [ Payment.until 75.0 one ])

let solve (p: ParameterValues) (slowing: float) = // Gives the discounted years in each state, onsets and deaths.
    let disease =
        model {
            move "onset" healthy (Hazard.constant p["onset"]) sick
            move "recovery" sick (Hazard.constant p["recovery"]) healthy
            move "progression" sick (slowing * progression) sicker
            death "death" { rateBy (fun state -> List.item state [ 1.0; 3.0; 10.0 ] * mortality) }
        }
    let solved = Population.ofAges [ (25.0, healthy) ] |> Simulation.until 75.0 disease |> Expected.solveWithin 0.01
    solved |> Expected.valuesByName (Discount.flat (exp 0.03 - 1.0)) units |> Map.values

let outcome (p: ParameterValues) =
    let usual, slowed = solve p 1.0, solve p p["hazard ratio of B"] // The four strategies share these.
    fun (strategy: string) _ ->
        let a, utility = if strategy.Contains 'A' then 12e3, p["utility on A"] else 0.0, p["utility if sick"]
        let b, amounts = if strategy.Contains 'B' then 13e3, slowed else 0.0, usual
        let total (each: float list) = Seq.map2 (*) each amounts |> Seq.sum
        total [ 2e3; 4e3 + a + b; 15e3 + a + b; 1e3; 2e3 ], total [ 1.0; utility; 0.5; -0.01; 0.0 ]

let priors =
    [ Prior.ofDistribution "onset" (Gamma(30.0, 200.0))
      Prior.ofDistribution "recovery" (Gamma(60.0, 120.0))
      Prior.ofDistribution "hazard ratio of B" (LogNormal(log 0.6, 0.1))
      Prior.ofDistribution "utility if sick" (Beta(135.0, 45.0))
      Prior.uniform "utility on A" 0.92 0.98 ]
let decision = Decision.ofPriors [ "Usual care"; "A"; "B"; "AB" ] priors outcome
let run ensemble = ensemble |> Ensemble.seed 1 |> Ensemble.run |> Ensemble.values
let appraisal, thresholds = decision |> Decision.draws 1000 |> run |> Appraisal.ofDraws, [ 0.0..5e3..2e5 ]

[ appraisal |> Appraisal.means 0.95 |> Plot.means
  appraisal |> Appraisal.outcomes |> Plot.plane "Usual care"
  appraisal |> Appraisal.frontier |> Plot.frontier
  appraisal |> Appraisal.netBenefit 0.95 thresholds "Usual care" |> Plot.netBenefit
  appraisal |> Appraisal.acceptability thresholds |> Plot.acceptability
  appraisal |> Appraisal.evpi thresholds |> Plot.evpi
  appraisal |> Appraisal.evppi 1e5 |> Plot.evppi
  decision |> Decision.tornadoDraws 0.95 |> run |> Sensitivity.tornado 1e5 "AB" "B" |> Plot.tornado
  decision |> Decision.sobolDraws 60 |> run |> Sensitivity.sobol 1e5 "AB" "B" |> Plot.sobol ]
|> Report.save $"{__SOURCE_DIRECTORY__}/../artifacts/cost-effectiveness.html" "Treating Sick-Sicker"
