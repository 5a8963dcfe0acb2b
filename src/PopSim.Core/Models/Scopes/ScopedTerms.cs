using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>A pair that a scoped rate sees, and the factor on its hazards. For a rate without partners, both are the one at risk.</summary>
internal readonly record struct ScopedTerm<T>(Individual<T> Subject, Individual<T> Partner, double Weight);

/// <summary>What a scoped rate means, worked out by brute force and with no index.</summary>
/// <param name="rate">The rate.</param>
/// <param name="living">Everyone alive. Each is named by its place here.</param>
/// <param name="standings">Their standings.</param>
/// <param name="everyone">Their census.</param>
/// <param name="linkedTo">Those who act on an individual along a kind of link, with the weights.</param>
internal sealed class ScopedTerms<T>(
    Term<T> rate,
    Individual<T>[] living,
    Standing[] standings,
    Census<T> everyone,
    Func<Link, int, IEnumerable<(int Other, double Weight)>> linkedTo
)
{
    private readonly Scope<T> scope = rate.Scope ?? Scope<T>.Everyone;
    private readonly Groups groups = Groups.By(rate.Scope?.Key, living, standings);
    private readonly Groups scaleGroups = Groups.By(rate.GroupScale?.Key, living, standings);
    private readonly bool[] gives =
    [
        .. living.Zip(standings, (other, standing) =>
            rate.HasPartner && !rate.PartnerHazard(other.Traits, standing).IsZero
        ),
    ];

    /// <summary>The terms of one individual's rate, but for a scale that sees everyone. No scale is read where there is none.</summary>
    public List<ScopedTerm<T>> Of(int place)
    {
        Individual<T> subject = living[place];
        if (rate.OwnHazard(subject.Traits, standings[place]).IsZero || groups.Members[place].Count == 0)
            return [];
        (int Other, double Weight)[] seen = [.. scope.Link is { } link ? linkedTo(link, place) : Seen(place)];
        List<ScopedTerm<T>> terms = rate.HasPartner ? new(seen.Length) : [new ScopedTerm<T>(subject, subject, 1)];
        foreach ((int other, double weight) in seen)
        {
            if (weight == 0 || !gives[other] || (other == place && !rate.IncludesSelf))
                continue;
            int heads =
                !rate.IsPerCapita ? 1
                : scope.Link is not null ? seen.Length
                : groups.Members[other].Count + (scope.CountsBothGroups ? groups.Members[place].Count : 0);
            terms.Add(new ScopedTerm<T>(subject, living[other], weight / heads));
        }
        double scale = terms.Count == 0 ? 0 : Scale(place, seen);
        return scale switch
        {
            0 => [],
            1 => terms,
            _ => terms.ConvertAll(term => term with { Weight = term.Weight * scale }),
        };
    }

    private IEnumerable<(int, double)> Seen(int place) =>
        from other in scope.IsLocal ? groups.Members[place] : Enumerable.Range(0, living.Length)
        where groups.Keys[other] is not null
        select (other, Weight(place, other));

    private double Weight(int place, int other) =>
        scope.WeightOf(groups.Keys[place]!, groups.Keys[other]!)
        * (scope.Vicinity?.Between(living[place].Traits, living[other].Traits) ?? 1);

    private double Scale(int place, (int Other, double Weight)[] seen)
    {
        double scale = rate.LocalScale is { } local
            ? ModelFault.CheckedScale(local(CensusOf(seen.Select(pair => pair.Other))))
            : 1;
        if (rate.GroupScale is not { } byGroup)
            return scale;
        return scaleGroups.Keys[place] is { } own
            ? scale * ModelFault.CheckedScale(byGroup.Factor(own, CensusOf(scaleGroups.Members[place]), everyone))
            : 0;
    }

    private Census<T> CensusOf(IEnumerable<int> some)
    {
        T[] traits = [.. some.Select(place => living[place].Traits)];
        var census = new Census<T>(everyone, tally => traits.Sum(tally.TermOf));
        census.SetAlive(traits.Length);
        return census;
    }

    /// <summary>Each one's key, and the members of its group: nobody if it has no key.</summary>
    private sealed record Groups(object?[] Keys, List<int>[] Members)
    {
        public static Groups By(ScopeKey<T>? key, Individual<T>[] living, Standing[] standings)
        {
            key ??= ScopeKey<T>.Everyone;
            object?[] keys = [.. living.Zip(standings, (individual, standing) => key.Of(individual.Traits, standing))];
            var members = new List<int>[keys.Length];
            for (int place = 0; place < keys.Length; place++)
            {
                object? own = keys[place];
                int earlier = own is null
                    ? -1
                    : Array.FindIndex(keys, 0, place, theirs => theirs is not null && key.AreSame(own, theirs));
                members[place] = earlier < 0 ? [] : members[earlier];
                if (own is not null)
                    members[place].Add(place);
            }
            return new Groups(keys, members);
        }
    }
}
