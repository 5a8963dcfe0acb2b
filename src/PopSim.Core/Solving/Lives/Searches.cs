using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>
/// Where one state's functions have been searched for jumps. What a function of several things does for one cohort says
/// little of another, but a search costs far more than a course. So courses that stand for a range of cohorts share
/// their searches with their neighbours in birth and entry, and a founder who is solved alone shares with nobody.
/// </summary>
internal sealed class Searches(Neighbourhoods neighbourhoods, double slack)
{
    private readonly Dictionary<(Reads, Neighbourhood), Searched> shared = [];
    private (long Course, Reads Reads) latest = (-1, Reads.None);
    private Searched inHand = null!;
    private bool jumpsByCohort;

    /// <summary>What counts as searched for a course.</summary>
    [MethodImpl(AggressiveInlining)]
    public Searched For(long course, Reads reads, in Cohort cohort, bool standsForOthers)
    {
        if (latest != (course, reads))
            (latest, inHand) = ((course, reads), Find(reads, cohort, standsForOthers));
        return inHand;
    }

    /// <summary>A jump on no clock lies elsewhere for each cohort, so each must search. True if some may have missed it.</summary>
    public bool StopSharing()
    {
        bool hasShared = !jumpsByCohort && shared.Count > 0;
        jumpsByCohort = true;
        return hasShared;
    }

    private Searched Find(Reads reads, in Cohort cohort, bool standsForOthers)
    {
        if (int.IsPow2((int)reads))
            return SharedAt(reads, default);
        return standsForOthers && !jumpsByCohort && neighbourhoods.Of(cohort) is { } near
            ? SharedAt(reads, near)
            : Nothing(reads);
    }

    private Searched SharedAt(Reads reads, Neighbourhood near) =>
        shared.GetValueOrDefault((reads, near)) ?? (shared[(reads, near)] = Nothing(reads));

    private Searched Nothing(Reads reads) => new(new(reads, slack), new(reads & ~Reads.Duration, slack));
}

/// <summary>What has been searched along the paths of lives, and across the starts of their spells.</summary>
internal sealed record Searched(Coverage Paths, Coverage Starts);
