using System.Collections.Concurrent;

namespace PopSim.Core.Checks;

/// <summary>The census of some stretches of lives, at any date. Safe to share between threads.</summary>
internal sealed class CensusHistory<T>(Stretch<T>[] members)
{
    private readonly ConcurrentDictionary<Tally<T>, Steps> tallies = new(1, 1);

    public Stretch<T>[] Members => members;

    public Steps Alive => field ??= Steps.Sum(members.Select(member => (member.From, member.To, 1.0)));

    /// <summary>The census at the date of a glance. <paramref name="variables"/> shows their values then.</summary>
    public Census<T> Through(Glance glance, Census<T> variables, RateContext context)
    {
        double Read(Steps total)
        {
            context.RequireOthers();
            return glance.Read(total);
        }
        var census = new Census<T>(variables, tally => Read(Of(tally, variables)));
        census.Recount(() => (int)Read(Alive));
        return census;
    }

    private Steps Of(Tally<T> tally, Census<T> owner)
    {
        if (tallies.TryGetValue(tally, out Steps? known))
            return known;
        owner.Admit(tally);
        return tallies[tally] = Steps.Sum(
            members.Select(member => (member.From, member.To, tally.TermOf(member.Traits)))
        );
    }
}
