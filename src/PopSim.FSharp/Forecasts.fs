namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// The hidden states that a filter leaves. A run may resume from any of them.
[<RequireQualifiedAccess>]
module FilteredParticles =
    /// The counts of each particle.
    let counts (particles: FilteredParticles<CountView>) : CountState list =
        List.ofSeq (FilteredParticles.Counts particles)

    /// The population of each particle. It holds only the living, unless lives have weights of their own.
    let populations (particles: FilteredParticles<Census<'T>>) : Population<'T> list =
        List.ofSeq (FilteredParticles.Populations particles)

/// Forecasts from filtered particles.
[<RequireQualifiedAccess>]
module Forecast =
    /// Runs each particle on, and reads the filter's tracked figures at the dates, which come after the last observation.
    let create (dates: seq<float>) (particles: FilteredParticles<'View>) : Forecast<'View> =
        Forecast.Create<'View>(particles, dates)

    /// Goes on under another model of the same individuals, as a resumed run would.
    let under (model: Model<'T>) (forecast: Forecast<Census<'T>>) : Forecast<Census<'T>> =
        Forecast.Under<'T>(forecast, model)

    /// The same for counts.
    let underCounts (model: CountModel) (forecast: Forecast<CountView>) : Forecast<CountView> =
        Forecast.Under(forecast, model)

    /// Keeps a further figure. Its Occurrences count from the forecast's previous date, or from the last observation.
    let track (name: string) (read: 'View -> float) (forecast: Forecast<'View>) : Forecast<'View> =
        forecast.Track(name, read)

    /// Draws other futures for the same particles. Without it, the filter's seed fixes the forecast too.
    let seed (seed: int) (forecast: Forecast<'View>) : Forecast<'View> = forecast.WithSeed seed

    /// The most threads to use; by default, the filter's. It never changes the result.
    let threads (threads: int) (forecast: Forecast<'View>) : Forecast<'View> = forecast.WithThreads threads

    /// Reports the share of the dates done.
    let progress (progress: IProgress<float>) (forecast: Forecast<'View>) : Forecast<'View> =
        forecast.WithProgress progress

    /// Lets the token end the work with an OperationCanceledException.
    let cancellation (token: CancellationToken) (forecast: Forecast<'View>) : Forecast<'View> =
        forecast.WithCancellation token

    /// Draws one path from each particle.
    let run (forecast: Forecast<'View>) : ForecastResult = forecast.Run()
