namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// Maximum likelihood for a particle filter.
[<RequireQualifiedAccess>]
module ParticleFit =
    /// Fits the parameters of a filter. The function is called on several threads at once.
    let create (parameters: seq<Parameter>) (filterOf: ParameterValues -> ParticleFilter<'View>) : ParticleFit =
        ParticleFit.Create<'View>(parameters, filterOf)

    /// The number of fresh passes behind each log-likelihood that is reported; by default 20, and from 5 to 10,000.
    let replicates (count: int) (fit: ParticleFit) : ParticleFit = fit.WithReplicates count

    /// Fixes the result, and its profiles.
    let seed (seed: int) (fit: ParticleFit) : ParticleFit = fit.WithSeed seed

    /// The most threads to use; by default, all cores. It never changes the result.
    let threads (threads: int) (fit: ParticleFit) : ParticleFit = fit.WithThreads threads

    /// Reports a guess at the share done, of the fit and then of each profile.
    let progress (progress: IProgress<float>) (fit: ParticleFit) : ParticleFit = fit.WithProgress progress

    /// Lets the token end the fit, or a profile, with an OperationCanceledException.
    let cancellation (token: CancellationToken) (fit: ParticleFit) : ParticleFit = fit.WithCancellation token

    /// Searches from across the parameters' ranges, and then estimates the log-likelihood afresh.
    let run (fit: ParticleFit) : ParticleFitResult = fit.Run()

    /// Fits the other parameters with this one held at each of 8 to 1,000 increasing values. The profile's Interval allows for Monte Carlo error.
    let profile (name: string) (values: seq<float>) (fit: ParticleFitResult) : ParticleProfile =
        fit.Profile(name, values)
