/// What a pairing costs, and how well it keeps its rates, in a stationary two-sex population.
module Bench.PairingStudies

open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure
open Bench.Timing

let private spouse: Link = Link.mutual "spouse"
let private mortality: Hazard = Hazard.gompertz 3e-5 0.095
let private survivalTo (age: float) : float = exp -(mortality.Integral(0.0, age))

/// A rate for each year of age from the first to 59, which is a bell in the log of the years since 14.
let private bell (first: int) (peak: float) (height: float) : Hazard =
    let rateAt (age: int) : float = height * exp (-2.0 * log ((float age - 13.5) / (peak - 14.0)) ** 2.0)
    Hazard.step [ for age in first..60 -> float age, (if age < 60 then rateAt age else 0.0) ]

/// The traits say who is a man. Births make up for the deaths.
let private society (size: int) (marriage: Pairing<bool>) : Model<bool> =
    model {
        maxAge 100.0
        death "death" { rate mortality }
        custom "marriage" { pairing marriage }

        entry "birth" {
            poisson (Hazard.constant (float size / List.sumBy survivalTo [ 0.5 .. 99.5 ]))
            newcomer (fun rng _ -> 0.0, rng.Bernoulli 0.5)
        }

        custom "divorce" {
            rateFrom (fun _ -> Hazard.constant 0.005)
            along spouse
            effect (fun _ e everyone -> everyone.Unlink(spouse, e.Individual, e.Partner))
        }
    }

let private fit (men: Hazard) (women: Hazard) (gap: float) (census: Population<bool>) : Pairing<bool> =
    census |> Pairing.fit spouse (id, men) (not, women) (fun years -> Normal.PDF(gap, 4.0, years))

let private over (years: float) (size: int) (marriage: Pairing<bool>) (start: Population<bool>) : Simulation<bool> =
    start |> Simulation.until (start.Date + years) (society size marriage) |> Simulation.seed 1

/// The living after so many years from a start in which nobody is married, and the pairing that made them.
let private settled (size: int) (years: float) : Population<bool> * Pairing<bool> =
    let rng = Rng 1

    let rec drawAge () : float =
        let age = rng.Uniform(0.0, 100.0)
        if rng.NextDouble() < survivalTo age then age else drawAge ()

    let single = Population.init size (fun i -> drawAge (), i % 2 = 0)
    let marriage = single |> fit (bell 18 30.0 0.14) (bell 16 27.0 0.15) 2.5
    (single |> over years size marriage |> Simulation.keep Keep.Living |> Simulation.run).Population, marriage

let private cost () : unit =
    for size in [ 10_000; 100_000; 1_000_000 ] do
        let start, marriage = settled size 15.0
        let ready = start |> over (1e7 / float size) size marriage |> Simulation.keep Keep.Living
        let counts = ready.Run().Log
        let seconds = (bestInTurn 1 [ fun () -> ready.Run() |> ignore ]).Head
        let events = float (counts.Events |> Seq.sumBy _.Accepted)
        let candidates = float counts["marriage"].Proposed / float counts["marriage"].Accepted
        printfn
            $"%9d{size} people: %.1f{1e6 * seconds / events} µs an event, %.0f{1e9 * seconds / 1e7} ns a year of life, %.2f{candidates} candidates a marriage"

/// The realised over the given, for men and then women, in the five years of age from 20, 25, 30 and 35.
let private ratios (rates: PairingRates) : string =
    [ for side, first in List.allPairs [ 1; 2 ] [ 20..5..35 ] do
          let rows = rates.Rows |> Seq.filter (fun row -> row.Side = side && row.Age / 5 = first / 5)
          let total (read: PairingRate -> float) : float = rows |> Seq.sumBy (fun row -> row.Exposure * read row)
          $"%.3f{total _.Realised / total _.Given}" ]
    |> String.concat " "

/// The rates are those observed in the population itself, as a demographer's would be.
let private accuracy () : unit =
    let size = 200_000
    let start, first = settled size 60.0
    let observed = start |> over 30.0 size first |> Simulation.run
    let seen = first |> Pairing.ratesOver observed

    let rateOf (side: int) : Hazard =
        Hazard.step
            [ for row in seen.Rows do
                  if row.Side = side then
                      float row.Age, row.Realised
              60.0, 0.0 ]

    let census = observed.Population
    let marriage = census |> fit (rateOf 1) (rateOf 2) seen.RealisedGap
    let rates = marriage |> Pairing.ratesOver (census |> over 30.0 size marriage |> Simulation.run)
    printfn $"{rates}\nOver 30 years:            {ratios rates}"

    let scarce =
        census
        |> Population.filter (fun life -> not (life.Traits && life.Id % 2 = 0 && census.Date - life.Birth < 30.0))
    printfn $"Half the young men, model: {ratios (Pairing.ratesIn scarce marriage)}"
    printfn
        $"and over the next year:    {ratios (marriage |> Pairing.ratesOver (scarce |> over 1.0 size marriage |> Simulation.run))}"

let study () : unit =
    cost ()
    accuracy ()
