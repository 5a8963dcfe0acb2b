namespace PopSim.Core.Inference;

/// <summary>The particles of one pass of a filter.</summary>
/// <typeparam name="TView">What a particle shows to the user's functions.</typeparam>
internal abstract class Swarm<TView>(int size, int threads)
{
    protected const int Share = 64;

    /// <summary>What its runs warn of.</summary>
    public abstract Warning[] Warnings { get; }

    /// <summary>The most candidates that any of its runs has counted against its limit.</summary>
    public long Work { get; protected set; }

    /// <summary>Replaces each particle by a continuation of its ancestor up to the date, and shows it. Ancestors come in order.</summary>
    /// <param name="ancestors">The particle from which each goes on.</param>
    /// <param name="date">The date of the observation.</param>
    /// <param name="read">Gives the figures of a view.</param>
    /// <param name="figures">Takes them, particle by particle.</param>
    public abstract void Advance(int[] ancestors, double date, FigureReader<TView> read, Figures figures);

    /// <summary>What a run can resume from: the particle's counts, or its population.</summary>
    public abstract object StateOf(int particle);

    /// <summary>Call it after the last step. It refuses a pass in which actions kept the observations from seeing a counter.</summary>
    public virtual void RequireNothingCleared() { }

    /// <summary>Calls the job with ranges of particles.</summary>
    protected void InShares(Action<int, int> job) =>
        Workers.Run((size + Share - 1) / Share, threads, (_, share) =>
            job(share * Share, Math.Min(size, (share + 1) * Share))
        );
}

/// <summary>The figure with this number: the log-density is the first, and the tracked ones follow.</summary>
internal delegate double FigureReader<in TView>(int figure, TView view);

/// <summary>The figures of every particle at one date.</summary>
internal sealed class Figures(int count, int particles)
{
    public double[][] Values { get; } = [.. Enumerable.Range(0, count).Select(_ => new double[particles])];

    public void Take<TView>(int particle, FigureReader<TView> read, TView view)
    {
        for (int figure = 0; figure < count; figure++)
            Values[figure][particle] = read(figure, view);
    }
}
