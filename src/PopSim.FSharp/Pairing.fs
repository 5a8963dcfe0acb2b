namespace PopSim.FSharp

open System
open PopSim

/// Two-sex rates at which those without a link are paired. A custom event takes one with the keyword pairing.
[<RequireQualifiedAccess>]
module Pairing =
    /// Fits Schoen's harmonic-mean model to the population that the rates came from. Each side is a test of the traits and a rate
    /// by age in years, among those without the link. The gap is the density of the first's age less the second's.
    let fit
        (link: Link)
        (isFirst: 'T -> bool, first: Hazard)
        (isSecond: 'T -> bool, second: Hazard)
        (gap: float -> float)
        (population: Population<'T>)
        : Pairing<'T> =
        Pairing.Fit(population, link, (Func<_, _> isFirst, first), (Func<_, _> isSecond, second), gap)

    /// The given rates, against those that the pairing has in a population at its date.
    let ratesIn (population: Population<'T>) (pairing: Pairing<'T>) : PairingRates = pairing.RatesIn population

    /// The given rates, against those realised in a run.
    let ratesOver (run: Run<'T>) (pairing: Pairing<'T>) : PairingRates = pairing.RatesOver run
