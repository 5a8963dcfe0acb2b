namespace PopSim.Core.Inference;

/// <summary>Particles that are running simulations. An ancestor goes on as its first descendant, and is forked for the others.</summary>
internal sealed class ForkSwarm<TView>(int size, int threads, Func<int, Particle<TView>> start, ClearedFigures cleared)
    : Swarm<TView>(size, threads)
{
    private readonly WarningLog warnings = new();
    private Particle<TView>[]? particles;
    private double now = double.NegativeInfinity;

    public override Warning[] Warnings => warnings.ToArray();

    public override void Advance(int[] ancestors, double date, FigureReader<TView> read, Figures figures)
    {
        Particle<TView>[] next = particles is null ? Started(ancestors.Length) : Descendants(particles, ancestors);
        particles = next;
        if (cleared.MomentBeforeActions(now, date) is { } moment)
        {
            Dictionary<object, double>[] before = Readings(next, moment, read, figures);
            cleared.Compare(moment, date, before, Readings(next, date, read, figures));
        }
        else
        {
            ForEach(i =>
            {
                next[i].AdvanceTo(date);
                next[i].Show(view => figures.Take(i, read, view));
            });
        }
        ForEach(i => next[i].MarkObserved());
        now = date;

        // A particle that is about to be dropped has counted in the likelihood too.
        foreach (Particle<TView> particle in next)
            Array.ForEach(particle.Warnings.ToArray(), warnings.Add);
        Work = Math.Max(Work, next.Max(particle => particle.Candidates));
    }

    public override object StateOf(int particle) => particles![particle].State;

    public override void RequireNothingCleared() => cleared.RequireNone();

    // The first particle pays for whatever is made once, so the second shows what each one needs.
    private Particle<TView>[] Started(int count)
    {
        var started = new Particle<TView>[count];
        int measured = Math.Min(2, started.Length);
        long bytes = 0;
        for (int i = 0; i < measured; i++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            started[i] = start(i);
            bytes = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        FilterPass.RequireRoom(started.Length, bytes);
        ForEach(i => started[i] ??= start(i));
        return started;
    }

    private Particle<TView>[] Descendants(Particle<TView>[] last, int[] ancestors)
    {
        var next = new Particle<TView>[ancestors.Length];
        ForEach(i =>
            next[i] = i > 0 && ancestors[i] == ancestors[i - 1] ? last[ancestors[i]].Fork(i) : last[ancestors[i]]
        );
        return next;
    }

    private Dictionary<object, double>[] Readings(
        Particle<TView>[] all,
        double date,
        FigureReader<TView> read,
        Figures figures
    )
    {
        var readings = new Dictionary<object, double>[all.Length];
        ForEach(i =>
        {
            all[i].AdvanceTo(date);
            all[i].Show(view => figures.Take(i, read, view), readings[i] = []);
            for (int figure = 0; figure < figures.Values.Length; figure++)
                readings[i][figure] = figures.Values[figure][i];
        });
        return readings;
    }

    private void ForEach(Action<int> job) =>
        InShares(
            (first, end) =>
            {
                for (int i = first; i < end; i++)
                    job(i);
            }
        );
}
