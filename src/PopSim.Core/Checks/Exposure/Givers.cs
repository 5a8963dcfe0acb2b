using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>
/// The spells that act on others through a rate. Where many give constant hazards that nothing else weighs, their sum is one
/// step function, and those at risk need not meet them one by one.
/// </summary>
internal sealed record Givers<T>(Stretch<T>[] All)
{
    private const int FewestPooled = 16;

    /// <summary>Those who are not in the pool.</summary>
    public Stretch<T>[] Apart { get; private init; } = All;

    public Stretch<T>[] Pooled { get; private init; } = [];

    /// <summary>The sum of the pooled hazards; null if there is no pool.</summary>
    public Steps? Pool { get; private init; }

    /// <summary>For spells that act alike on all who see them.</summary>
    public static Givers<T> Pooling(Term<T> rate, Stretch<T>[] all)
    {
        Hazard HazardOf(Stretch<T> spell) => rate.PartnerHazard(spell.Traits, spell.Standing);
        ILookup<bool, Stretch<T>> byIsConstant = all.ToLookup(spell => HazardOf(spell).IsConstant);
        Stretch<T>[] pooled = [.. byIsConstant[true]];
        return rate.HasShare || pooled.Length < FewestPooled
            ? new(all)
            : new(all)
            {
                Apart = [.. byIsConstant[false]],
                Pooled = pooled,
                Pool = Steps.Sum(pooled.Select(spell => (spell.From, spell.To, HazardOf(spell).Level))),
            };
    }
}
