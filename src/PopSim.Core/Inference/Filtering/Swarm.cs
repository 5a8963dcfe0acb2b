namespace PopSim;

/// <summary>The particles of one run of a filter.</summary>
/// <typeparam name="TView">What a particle shows to the user's functions.</typeparam>
internal abstract class Swarm<TView>(int size, int threads)
{
    private const int Share = 64;

    /// <summary>What its runs warn of.</summary>
    public abstract Warning[] Warnings { get; }

    /// <summary>Replaces each particle by a continuation of its ancestor up to the date, and shows it. Ancestors come in order.</summary>
    public abstract void Advance(int[] ancestors, double date, Action<int, TView> look);

    /// <summary>Calls the job with ranges of particles.</summary>
    protected void InShares(Action<int, int> job) =>
        Workers.Run((size + Share - 1) / Share, threads, (_, share) =>
            job(share * Share, Math.Min(size, (share + 1) * Share))
        );
}
