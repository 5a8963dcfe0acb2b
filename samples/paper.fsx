// Figures of Giorgi, Kaakai and Lemaire (arXiv:2303.06183): an insurer's portfolio, and the cost of competition.
// Mortality is forecast from American men's, in place of the paper's England and Wales.
// dotnet fsi samples/paper.fsx [runs]: the paper has 50 runs of each size.
#r "nuget: PopSim.Plotly"

open System.IO
open Plotly.NET
open PopSim
open PopSim.FSharp
open PopSim.Plotly

let file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", name)
let rates = RateTable.read (file "data/united-states/mortality-1970-2014.csv") |> RateTable.forAges 65.0 100.0
let men = RateTable.matrix "male" rates
let forecast =
    LeeCarter.fit rates.Ages rates.Years (1e5 * men) (men.Map(fun _ -> 1e5))
    |> LeeCarter.centralHazard 30
let mortality (smoker: bool) : Hazard = (if smoker then 1.2 else 0.8) * forecast
let riskClass (smoker: bool) : string = if smoker then "Smokers" else "Non-smokers"

let portfolio =
    model {
        maxAge 110.0

        entry "sale" {
            poisson (Hazard.constant 30_000.0)
            newcomer (fun rng _ -> rng.Uniform(65.0, 70.0), rng.Bernoulli 0.5)
        }

        death "death" { rateBy mortality }
        departure "lapse" { rateBy (fun smoker -> Hazard.constant (if smoker then 0.001 else 0.06)) }
    }

let book =
    Population.initAt 2015.0 30_000 (fun i -> 65.0, i % 2 = 0)
    |> Simulation.until 2045.0 portfolio
    |> Simulation.seed 1
    |> Simulation.run

let evolution (fecundity: float) (strength: float) (algorithm: Summation) : Model<float> =
    model {
        maxAge 2.0

        birth "birth" {
            rateBy (fun size -> Hazard.constant (fecundity * (4.0 - size)))
            child (fun rng e -> if rng.Bernoulli 0.03 then max 0.0 (min 4.0 (rng.Normal(e.Traits, 0.1))) else e.Traits)
        }

        death "competition" {
            competition (Competition.logistic strength 1.2 4.0 id |> Competition.growing 1.0)
            summation algorithm
        }
    }

let runs: int = fsi.CommandLineArgs |> Array.tryItem 1 |> Option.map int |> Option.defaultValue 4

/// The size of one population at time 500, and the seconds that each sum takes for 10 units of time from there.
let measure (fecundity: float, strength: float) : int * float * float =
    let run (horizon: float) (algorithm: Summation) (start: Population<float>) : Run<float> =
        start
        |> Simulation.until horizon (evolution fecundity strength algorithm)
        |> Simulation.keep Keep.Living
        |> Simulation.run

    let founders = Population.init 900 (fun i -> float i / 450.0, 1.06)
    let evolved =
        Ensemble.init runs (fun _ -> (run 500.0 Randomized founders).Population)
        |> Ensemble.seed 1
        |> Ensemble.run
        |> Ensemble.values
    let seconds (algorithm: Summation) : float =
        List.min [ for _ in 1..3 -> (run 510.0 algorithm evolved[0]).Log.Elapsed.TotalSeconds ]
    let randomized, full = seconds Randomized, seconds Full
    let size = Summary.mean 0.95 [ for population in evolved -> float population.Alive ]
    printfn $"{size} alive: the full sum takes {full / randomized:F1} times as long as the randomized"
    evolved[0].Alive, randomized, full

// The largest goes first, since it gives the runtime time to optimise the code.
let costs = List.map measure [ 2.0, 1.0 / 300.0; 1.5, 1.0 / 300.0; 1.0, 1.0 / 300.0; 1.0, 2.0 / 300.0 ]

[ book.Population |> Pyramid.ofPopulation [ 65.0 .. 100.0 ] id |> Plot.pyramid riskClass
  book.Population
  |> Lexis.byPeriod [ 65.0 .. 95.0 ] [ 2044.0; 2045.0 ]
  |> Plot.ratesAgainst [ for smoker in [ true; false ] -> riskClass smoker, mortality smoker ]
  Chart.combine
      [ Chart.Line([ for size, seconds, _ in costs -> size, seconds ], Name = "Randomized", ShowMarkers = true)
        Chart.Line([ for size, _, seconds in costs -> size, seconds ], Name = "Full", ShowMarkers = true) ]
  |> Chart.withTitle "Time against population size"
  |> Chart.withXAxisStyle (TitleText = "Alive", AxisType = StyleParam.AxisType.Log)
  |> Chart.withYAxisStyle (TitleText = "Seconds for 10 units of time", AxisType = StyleParam.AxisType.Log) ]
|> Report.save (file "artifacts/paper.html") "The paper's figures"
