using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>The firings of a run's actions and triggers that are over, on top of those that it started with.</summary>
internal sealed class FiringLog(Firings before)
{
    private readonly List<ActionInForce> recent = [];
    private Firings earlier = before;
    private int sweepAt;

    /// <summary>Whether no earlier date can be resumed from, so that only the latest firings matter.</summary>
    public bool ForgetsPast { get; init; }

    /// <summary>Whether a firing covers no date that the run can be resumed from.</summary>
    public Predicate<ActionInForce>? IsOfNoUse { get; init; }

    public void Add(ActionInForce firing)
    {
        if (IsOfNoUse is not null && recent.Count >= sweepAt)
        {
            recent.RemoveAll(IsOfNoUse);
            sweepAt = (2 * recent.Count) + 16;
        }
        recent.Add(firing);
    }

    public Firings All(double now)
    {
        earlier = ForgetsPast ? Firings.None.With(earlier.With(recent).At(now)) : earlier.With(recent);
        recent.Clear();
        return earlier;
    }
}
