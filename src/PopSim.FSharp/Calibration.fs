namespace PopSim.FSharp

open System
open System.Threading
open MathNet.Numerics.Distributions
open PopSim

/// What is believed of a parameter before a calibration.
[<RequireQualifiedAccess>]
module Prior =
    /// Every value between two others is equally likely.
    let uniform (name: string) (low: float) (high: float) : Prior = Prior.Uniform(name, low, high)

    /// Any continuous law of Math.NET, such as LogNormal(1.0, 0.5).
    let ofDistribution (name: string) (distribution: IContinuousDistribution) : Prior =
        Prior.FromDistribution(name, distribution)

/// Observed figures, each of which one output of a model should explain.
[<RequireQualifiedAccess>]
module Target =
    /// A measurement with a normal error. The output is its mean.
    let normal (name: string) (value: float) (standardError: float) : Target = Target.Normal(name, value, standardError)

    /// So many successes in so many trials. The output is the probability of one.
    let binomial (name: string) (successes: int) (trials: int) : Target = Target.Binomial(name, successes, trials)

    /// A count of events. The output is the expected count, such as a rate times the exposure.
    let poisson (name: string) (count: int) : Target = Target.Poisson(name, count)

/// Posteriors by sequential Monte Carlo: Calibration.create priors targets outputs |> Calibration.seed 1 |> Calibration.run.
[<RequireQualifiedAccess>]
module Calibration =
    /// The function gives one output for each target, in their order, as a list or an array. It may solve or simulate,
    /// is called on several threads at once, and needs no seed for its simulations.
    let create (priors: seq<Prior>) (targets: seq<Target>) (outputs: ParameterValues -> #seq<float>) : Calibration =
        Calibration.Create(priors, targets, (fun values -> outputs values :> seq<float>))

    /// Calibrates to any log-likelihood, or to the logarithm of an unbiased estimate of a likelihood, such as a filter's.
    let ofLogLikelihood (priors: seq<Prior>) (logLikelihood: ParameterValues -> float) : Calibration =
        Calibration.FromLogLikelihood(priors, logLikelihood)

    /// The size of the population, and so of the posterior sample; by default 1,000, and at least 100.
    let draws (count: int) (calibration: Calibration) : Calibration = calibration.WithDraws count

    /// Fixes the result. Without a seed, a run takes its checkpoint's, or draws one and reports it.
    let seed (seed: int) (calibration: Calibration) : Calibration = calibration.WithSeed seed

    /// The most calls to make at once; by default, one for each core. It never changes the result.
    let threads (threads: int) (calibration: Calibration) : Calibration = calibration.WithThreads threads

    /// Reports an estimate of the share done, in place of the bar on a terminal.
    let progress (progress: IProgress<float>) (calibration: Calibration) : Calibration =
        calibration.WithProgress progress

    /// Lets the token end the work with an OperationCanceledException.
    let cancellation (token: CancellationToken) (calibration: Calibration) : Calibration =
        calibration.WithCancellation token

    /// Saves each call's result in a folder, from which the same calibration resumes. Another one is refused.
    let checkpoint (folder: string) (calibration: Calibration) : Calibration = calibration.WithCheckpoint folder

    /// Takes draws from the priors to the posterior. A FitException says why, if that cannot be done.
    let run (calibration: Calibration) : CalibrationResult = calibration.Run()
