/// Iterated filtering (IF2 of Ionides and others, 2015) for measles in Consett, written by hand, to measure `ParticleFit` against.
module Bench.IteratedFiltering

open System
open MathNet.Numerics
open PopSim
open PopSim.FSharp

/// The parameters are on the whole line: the log of beta, and the logits of rho and eta.
[<Struct>]
type private Particle = { Beta: float; Rho: float; Eta: float; Well: float; Ill: float; Recovered: float }

let private afterWeek (rng: Rng) (particle: Particle) : Particle =
    let contact = exp particle.Beta / Consett.people
    let before = struct (particle.Well, particle.Ill)
    let struct (well, ill) = PlainEpidemic.advance rng.Exponential rng.NextDouble contact 2.0 before

    { particle with
        Well = well
        Ill = ill
        Recovered = particle.Well + particle.Ill - well - ill }

/// Systematic resampling. Where no particle could give the report, all go on.
let private resampled (rng: Rng) (logWeights: float[]) (particles: Particle[]) : Particle[] =
    let largest = Array.max logWeights

    if Double.IsNegativeInfinity largest then
        particles
    else
        let reached = Array.scan (fun sum log -> sum + exp (log - largest)) 0.0 logWeights
        let offset, step = rng.NextDouble(), Array.last reached / float particles.Length
        Array.init particles.Length (fun i -> particles[~~~Array.BinarySearch(reached, (float i + offset) * step) - 1])

/// Beta and rho take a random step each week, and eta one at each start. The steps begin at 0.02, and halve in 50 passes.
let fit (seed: int) (size: int) (passes: int) (startOf: Rng -> ParameterValues) : ParameterValues =
    let rng = Rng seed
    let densities = Array.map Consett.logDensity (Consett.reports ())

    let pass (particles: Particle[]) (number: int) : Particle[] =
        let moved (value: float) : float = rng.Normal(value, 0.02 * 0.5 ** (float number / 50.0))

        let started (particle: Particle) : Particle =
            let eta = moved particle.Eta
            { particle with
                Eta = eta
                Well = round (SpecialFunctions.Logistic eta * Consett.people)
                Ill = 1.0 }

        let week (particles: Particle[]) (density: float -> float) : Particle[] =
            let next =
                [| for own in particles -> afterWeek rng { own with Beta = moved own.Beta; Rho = moved own.Rho } |]
            resampled rng [| for own in next -> density (SpecialFunctions.Logistic own.Rho * own.Recovered) |] next

        Array.fold week (Array.map started particles) densities

    let first (start: ParameterValues) : Particle =
        { Beta = log start["beta"]
          Rho = SpecialFunctions.Logit start["rho"]
          Eta = SpecialFunctions.Logit start["eta"]
          Well = 0.0
          Ill = 0.0
          Recovered = 0.0 }

    let last = Seq.fold pass (Array.init size (fun _ -> first (startOf rng))) (Seq.init passes id)

    Parameter.values
        [ "beta", exp (Array.averageBy _.Beta last)
          "rho", SpecialFunctions.Logistic(Array.averageBy _.Rho last)
          "eta", SpecialFunctions.Logistic(Array.averageBy _.Eta last) ]
