/// Competitions with a susceptibility or a formula, against closed forms.
module Tests.Competitions

open System
open Expecto
open PopSim
open PopSim.FSharp

let private gaussian = Competition.gaussian 0.5 0.7 id
let private written = Competition.formula (fun gap -> 0.5 * exp (-gap * gap / 0.98)) id
let private pairRate (x: float) (y: float) = 0.5 * exp (-(x - y) * (x - y) / 0.98)

/// Two of these share a band of the sampler, and one is immune.
let private places = [| 0.0; 0.3; 0.5; 1.2 |]
let private frailty (x: float) = if x = 0.3 then 0.0 else 1.0 + x * x * x * 2.0

let private dying (kernel: Competition<float>) = Events.Death<float>("d").Competition(kernel)
let private modelOf (event: ModelEvent<float>) = model { event }
let private atPlaces (xs: float[]) = Population.init xs.Length (fun i -> 0.0, xs[i])

/// The first death falls on each life in proportion to its rate, after an exponential wait.
let private firstDeathFollows (rates: float[]) (event: ModelEvent<float>) engine rng =
    let untilOne =
        model {
            event
            stopWhen (fun now -> now.Alive < 4.0)
        }
    let deaths =
        replicates 2000 engine rng 1e6 untilOne (atPlaces places) (fun run ->
            livesOf run |> Array.findIndex _.HasEnded, run.End)
    let total = Array.sum rates
    deaths |> Array.map fst |> frequenciesAre 0.063 [ for rate in rates -> rate / total ]
    deaths |> Array.map (fun (_, time) -> total * time) |> meanIs 0.14 1.0

/// Dieckmann and Doebeli's model, in which no two lives have the same trait.
let private evolving (event: ModelEvent<float>) =
    model {
        birth "b" {
            rate (Hazard.constant 1.0)
            child (fun rng e -> rng.Normal(e.Traits, 0.1))
        }
        event.Susceptibility(fun x -> exp (x * x / 2.0) / 100.0)
    }

let private refusesFormula words (formula: Formula -> Formula) =
    refuses<ArgumentException, _> words (fun () -> Competition.formula formula (fun (x: float) -> x))

[<Tests>]
let tests =
    testList
        "Competitions"
        [ for algorithm, alone in [ Full, true; Randomized, false; Randomized, true ] do
              onEach oneClockEngines $"{algorithm}, {alone}: a susceptibility multiplies the sum" (fun engine rng ->
                  let sumOn x = places |> Array.sumBy (fun y -> if alone && x = y then 0.0 else pairRate x y)
                  let event = (dying (if alone then written else gaussian)).Susceptibility(frailty).Summation algorithm
                  let rates = places |> Array.map (fun x -> frailty x * sumOn x)
                  firstDeathFollows rates (if alone then event.ExcludeSelf() else event) engine rng)

          onEach oneClockEngines "a susceptibility goes with groups" (fun engine rng ->
              let side x = x > 0.4
              let sumOn x = places |> Array.sumBy (fun y -> if side x = side y then pairRate x y else 0.0)
              let rates = places |> Array.map (fun x -> frailty x * sumOn x)
              firstDeathFollows rates ((dying gaussian).Within(side).Susceptibility frailty) engine rng)

          for algorithm in [ Full; Randomized ] do
              seeded $"{algorithm}: a formula reads the gap from the one at risk" (fun rng ->
                  let larger = Competition.formula (fun gap -> 2.0 * Formula.Step(-gap - 0.1)) id
                  firstDeathFollows [| 6.0; 4.0; 2.0; 0.0 |] ((dying larger).Summation algorithm) Engine.Coupled rng)

              seeded $"{algorithm}: traits that never repeat die as often as expected" (fun rng ->
                  let run =
                      allOf 200 0.0 |> runOn Engine.Coupled rng 50.0 (evolving ((dying written).Summation algorithm))
                  for row in Experience.ActualAgainstExpected run do
                      row.Check alpha |> within (0.07 * row.Expected))

          seeded "one great susceptibility does not set the cost of the others" (fun rng ->
              // The first sees almost nobody, so it lives on. Under its susceptibility, all would have 1e6 candidates.
              let event = (dying gaussian).ExcludeSelf().Susceptibility(fun x -> if x > 0.0 then 2.0 else 1e-6)
              let start = Population.init 1000 (fun i -> 0.0, (if i = 0 then 100.0 else 0.0))
              let run = start |> runOn Engine.Coupled rng 1.0 (modelOf event)
              Expect.isLessThan (run.Log.Events |> Seq.sumBy _.Proposed) 1300L "About 1,000 candidates")

          seeded "the likelihood has the susceptibility, and a formula's is the built-in kernel's" (fun rng ->
              let susceptible kernel = modelOf ((dying kernel).Susceptibility frailty)
              let lives = (atPlaces places |> runOn Engine.Coupled rng 1.0 (susceptible gaussian)).Population
              let all = Array.ofSeq (lives.Lives())
              let rateOf (life: Life<float>) (other: Life<float>) =
                  frailty life.Traits * pairRate life.Traits other.Traits
              let termOf (life: Life<float>) =
                  let atEnd =
                      all |> Array.sumBy (fun other -> if other.End >= life.End then rateOf life other else 0.0)
                  let exposure = all |> Array.sumBy (fun other -> rateOf life other * min 1.0 (min life.End other.End))
                  (if life.HasEnded then log atEnd else 0.0) - exposure
              Expect.exists all _.HasEnded "Someone dies"
              for kernel in [ gaussian; written ] do
                  close 1e-8 (Array.sumBy termOf all) (Likelihood.ofPopulation (susceptible kernel) lives))

          test "the mean field grows logistically to K(x)" {
              let capacity x = 1000.0 * exp (-x * x / 2.0)
              for kernel in [ gaussian; written ] do
                  let logistic =
                      model {
                          birth "b" { rate (Hazard.constant 1.0) }
                          (dying kernel).Susceptibility(fun x -> 2.0 / capacity x)
                      }
                  let solved = allOf 100 1.0 |> Simulation.until 2.0 logistic |> Expected.meanField
                  close
                      1e-5
                      (capacity 1.0 / (1.0 + (capacity 1.0 / 100.0 - 1.0) * exp -2.0))
                      (Expected.alive 2.0 solved)
          }

          test "a formula's bound is close to its largest value" {
              let formulas: (float * (Formula -> Formula)) list =
                  [ 0.5, (fun gap -> 0.5 * exp (-1e8 * (gap - 3.0) ** 2.0))
                    exp -1.0, (fun gap -> gap * gap * exp (-(gap * gap)))
                    1.0, (fun gap -> gap * gap / (1.0 + gap * gap))
                    2.0, (fun gap -> (1.0 + cos gap) * exp (-abs gap))
                    1.0, (fun gap -> 1.0 - 1.0 / (1.0 + 1.2 * exp (-4.0 * gap)))
                    3.0, (fun gap -> 3.0 * Formula.Step(gap - 7.0) * Formula.Step(7.000001 - gap))
                    0.0, (fun gap -> 0.0 * gap) ]
              for largest, formula in formulas do
                  let bound = (Competition.formula formula (fun (x: float) -> x)).Strength
                  Expect.isTrue (largest <= bound && bound <= 1.11 * largest) $"{bound} against {largest}"
          }

          test "a formula that is negative or unbounded is refused" {
              refusesFormula [ "negative"; "Formula.Max" ] (fun gap -> 1.0 - gap * gap)
              refusesFormula [ "negative" ] (fun gap -> 1.0 - 1.01 * exp (-((gap - 2.0) ** 2.0) * 1e6))
              refusesFormula [ "without bound"; "Formula.Min" ] (fun gap -> log (1.0 + abs gap))
              refusesFormula [ "bounded" ] (fun gap -> 1.0 / abs (gap - 0.3))
              refusesFormula [ "no bound"; "1.41421" ] (fun gap -> 1.0 / (gap * gap - 2.0) ** 2.0)
              refusesFormula [ "NaN" ] (fun gap -> exp (-sqrt gap))
          }

          onEach oneClockEngines "a bad susceptibility is refused" (fun engine rng ->
              refuses<ModelException, _> [ "'d'"; "susceptibility is -1" ] (fun () ->
                  atPlaces places |> runOn engine rng 1.0 (modelOf ((dying gaussian).Susceptibility(fun _ -> -1.0))))) ]
