namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// Bootstrap particle filters, for (date, observation) pairs that see a simulation through noise.
[<RequireQualifiedAccess>]
module ParticleFilter =
    /// A filter over individuals. The function gives the log-density of an observation, given the census at its date,
    /// in which `now.Occurrences name` counts an event since the last observation. Particles run on past a stopWhen.
    let ofSimulation
        (observations: seq<float * 'Seen>)
        (logDensity: 'Seen -> Census<'T> -> float)
        (simulation: Simulation<'T>)
        : ParticleFilter<Census<'T>> =
        ParticleFilter.Create<'T, 'Seen>(simulation, Tuples.toStructs observations, logDensity)

    /// The same over counts.
    let ofCounts
        (observations: seq<float * 'Seen>)
        (logDensity: 'Seen -> CountView -> float)
        (simulation: CountSimulation)
        : ParticleFilter<CountView> =
        ParticleFilter.Create<'Seen>(simulation, Tuples.toStructs observations, logDensity)

    /// The number of particles; by default 1,000, and at most 10 million.
    let particles (count: int) (filter: ParticleFilter<'View>) : ParticleFilter<'View> = filter.WithParticles count

    /// Keeps a figure of each particle at each date, for the result's Bands and for forecasts.
    let track (name: string) (read: 'View -> float) (filter: ParticleFilter<'View>) : ParticleFilter<'View> =
        filter.Track(name, read)

    /// Fixes the result; by default, the simulation's seed does.
    let seed (seed: int) (filter: ParticleFilter<'View>) : ParticleFilter<'View> = filter.WithSeed seed

    /// The most threads to use; by default, all cores. It never changes the result.
    let threads (threads: int) (filter: ParticleFilter<'View>) : ParticleFilter<'View> = filter.WithThreads threads

    /// Reports the share of the observations done.
    let progress (progress: IProgress<float>) (filter: ParticleFilter<'View>) : ParticleFilter<'View> =
        filter.WithProgress progress

    /// Lets the token end the work with an OperationCanceledException.
    let cancellation (token: CancellationToken) (filter: ParticleFilter<'View>) : ParticleFilter<'View> =
        filter.WithCancellation token

    /// Takes the particles through the observations, resampling after each.
    let run (filter: ParticleFilter<'View>) : FilterResult = filter.Run()

    /// The same, keeping the particles as they stand after the last observation, from which to forecast.
    let runToParticles (filter: ParticleFilter<'View>) : FilteredParticles<'View> = filter.RunToParticles()

/// Particle marginal Metropolis–Hastings.
[<RequireQualifiedAccess>]
module ParticleMcmc =
    /// Samples the parameters of a filter, under a prior whose log-density is given on their own scales.
    let create
        (parameters: seq<Parameter>)
        (logPrior: ParameterValues -> float)
        (filterOf: ParameterValues -> ParticleFilter<'View>)
        : ParticleMcmc =
        ParticleMcmc.Create<'View>(parameters, logPrior, filterOf)

    /// The number of chains; by default 4.
    let chains (count: int) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithChains count

    /// The steps of each chain: those that explore, tune its proposals and are thrown away, and those kept. By default 500 and 1,000.
    let steps (warmUp: int) (kept: int) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithSteps(warmUp, kept)

    /// Fixes the result.
    let seed (seed: int) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithSeed seed

    /// The most threads to use; by default, all cores. It never changes the result.
    let threads (threads: int) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithThreads threads

    /// Reports the share of the steps done.
    let progress (progress: IProgress<float>) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithProgress progress

    /// Lets the token end the work with an OperationCanceledException.
    let cancellation (token: CancellationToken) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithCancellation token

    /// Appends every 25 steps of each chain to a file, and goes on from what it already holds, to the result of an unbroken run.
    let checkpoint (path: string) (sampler: ParticleMcmc) : ParticleMcmc = sampler.WithCheckpoint path

    /// Runs the chains, from points across the parameters' ranges.
    let run (sampler: ParticleMcmc) : Posterior = sampler.Run()
