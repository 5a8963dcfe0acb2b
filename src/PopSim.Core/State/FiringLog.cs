namespace PopSim;

/// <summary>The firings of a run's actions and triggers that are over, on top of those that it started with.</summary>
internal sealed class FiringLog(Firings before)
{
    private readonly List<ActionInForce> recent = [];
    private Firings earlier = before;

    /// <summary>Whether no earlier date can be resumed from, so that only the latest firings matter.</summary>
    public bool ForgetsPast { get; init; }

    public void Add(ActionInForce firing)
    {
        if (ForgetsPast && recent is [.., var last] && last.To < Math.BitDecrement(firing.To))
            recent.Clear();
        recent.Add(firing);
    }

    public Firings All(double now)
    {
        earlier = ForgetsPast ? Firings.None.With(earlier.With(recent).At(now)) : earlier.With(recent);
        recent.Clear();
        return earlier;
    }
}
