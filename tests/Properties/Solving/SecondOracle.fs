/// Random models, solved and simulated. The solver draws nothing, and shares no sampler with any engine.
module Tests.SecondOracle

open Expecto
open PopSim
open PopSim.FSharp
open Tests.RandomModels

let private interest = Discount.flat 0.1
let private kinds = [ for kind in 0..2 -> Tally.count ((=) kind) ]

let private payments =
    [ Payment.inState (fun kind -> float kind - 0.5)
      Payment.every 2 (fun i -> if i.Traits = 1 then 0.5 else 0.0)
      Payment.onDeath (fun i -> float i.Traits)
      Payment.onBirth (fun _ -> 1.0)
      Payment.onEntry (fun _ -> -1.0) ]
    |> List.map (Payment.until horizon)

/// The mean is held to 6 standard errors. An event may be too rare to show its spread, so some 16 of them in the whole
/// sample are let pass: so many are expected and none is seen with a chance of alpha.
let hasMean (figure: string) (mean: float) (sample: float[]) =
    let verdict = Law.hasMean alpha mean sample
    let unseen = -log alpha / float sample.Length
    Expect.isTrue (verdict.Passed || abs (Array.average sample - mean) <= unseen) $"{figure}: {verdict}"

/// With 500 runs, each figure is held to about a quarter of its standard deviation.
let enginesMatch (rng: Rng) (built: Model<int>) (start: Population<int>) (expected: Expected<int>) =
    let dates = [ 1.25; horizon ]
    let events = Expected.events expected

    let solved =
        [ for kind, counts in expected |> Expected.talliesOver dates kinds |> Array.indexed do
              for date, count in Seq.zip dates counts -> $"kind {kind} at {date}", count
          for row in events -> $"event {row.Name}", row.Occurrences
          yield "value", expected |> Expected.value interest payments ]

    let simulated (run: Run<int>) =
        [| yield! run.Population |> Population.talliesOver dates kinds |> Array.concat
           for row in events -> float (run.Occurrences row.Name)
           yield (run.Population |> Valuation.at start.Date interest payments).PresentValue |]

    for engine in everyEngine do
        let samples = replicates 500 engine rng horizon built start simulated |> Array.transpose

        for (figure, mean), sample in Seq.zip solved samples do
            hasMean $"{figure} on {engine}" mean sample

/// A refusal fails too. One start in three is a run's survivors, some of whom have just had an exact date.
[<Tests>]
let tests =
    propertyOf "every engine has the solver's means" (casesOf 5 60) ModelGenerators.solvable (fun rng specs ->
        let built = build specs
        let start = if rng.Next 3 = 0 then (runOn Engine.Lifelines rng 0.5 built start).Population else start
        start |> Simulation.until horizon built |> Expected.solveWithin 1e-3 |> enginesMatch rng built start)
