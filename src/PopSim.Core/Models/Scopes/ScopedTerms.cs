namespace PopSim;

/// <summary>A pair that a scoped rate sees, and the factor on its hazards. For a rate without partners, both are the one at risk.</summary>
internal readonly record struct ScopedTerm<T>(Individual<T> Subject, Individual<T> Partner, double Weight);

/// <summary>What a scoped rate means, worked out by brute force and with no index.</summary>
/// <param name="rate">The rate.</param>
/// <param name="living">Everyone alive.</param>
/// <param name="everyone">Their census.</param>
/// <param name="linkedTo">Those who act on an individual along a kind of link, with the weights.</param>
internal sealed class ScopedTerms<T>(
    Rate<T> rate,
    Individual<T>[] living,
    Census<T> everyone,
    Func<Link, Individual<T>, IEnumerable<(Individual<T> Other, double Weight)>> linkedTo
)
{
    private readonly ScopeKey<T>? key = (rate.Scope as WithinScope<T>)?.Key ?? (rate.Scope as MixingScope<T>)?.Key;

    /// <summary>The terms of one individual's rate, but for a scale that sees everyone. No scale is read where there is none.</summary>
    public List<ScopedTerm<T>> Of(Individual<T> subject)
    {
        List<ScopedTerm<T>> terms = [];
        if (rate.OwnHazard(subject.Traits) is { IsConstant: true, Level: 0 } || (key is not null && key.Of(subject.Traits) is null))
            return terms;
        (Individual<T> Other, double Weight)[] seen = [.. Seen(subject)];
        if (!rate.HasPartner)
            terms.Add(new ScopedTerm<T>(subject, subject, 1));
        foreach ((Individual<T> other, double weight) in rate.HasPartner ? seen : [])
        {
            if (weight == 0 || (other.Id == subject.Id && !rate.IncludesSelf) || rate.PartnerHazard(other.Traits) is { IsConstant: true, Level: 0 })
                continue;
            int heads = !rate.IsPerCapita ? 1 : rate.Scope is MixingScope<T> ? GroupOf(key!, other).Count() : seen.Length;
            terms.Add(new ScopedTerm<T>(subject, other, weight / heads));
        }
        double scale = terms.Count == 0 ? 0 : Scale(subject, seen);
        return scale == 0 ? [] : terms.ConvertAll(term => term with { Weight = term.Weight * scale });
    }

    private IEnumerable<(Individual<T>, double)> Seen(Individual<T> subject) =>
        rate.Scope switch
        {
            WithinScope<T> => GroupOf(key!, subject).Select(other => (other, 1.0)),
            MixingScope<T> mixing => living.Select(other => (other, key!.Of(other.Traits) is { } theirs ? mixing.WeightOf(key.Of(subject.Traits)!, theirs) : 0)),
            AlongScope<T> along => linkedTo(along.Link, subject),
            NearScope<T> near => living.Select(other => (other, near.Proximity.At(near.Space.Distance(subject.Traits, other.Traits)))),
            _ => living.Select(other => (other, 1.0)),
        };

    private double Scale(Individual<T> subject, (Individual<T> Other, double Weight)[] seen)
    {
        double scale = rate.LocalScale is { } local ? ModelFault.CheckedScale(local(CensusOf(seen.Select(pair => pair.Other)))) : 1;
        if (rate.GroupScale is not { } byGroup)
            return scale;
        return byGroup.Key.Of(subject.Traits) is { } own
            ? scale * ModelFault.CheckedScale(byGroup.Factor(own, CensusOf(GroupOf(byGroup.Key, subject)), everyone))
            : 0;
    }

    private IEnumerable<Individual<T>> GroupOf(ScopeKey<T> by, Individual<T> member)
    {
        object own = by.Of(member.Traits)!;
        return living.Where(other => by.Of(other.Traits) is { } theirs && by.AreSame(own, theirs));
    }

    private Census<T> CensusOf(IEnumerable<Individual<T>> some)
    {
        T[] traits = [.. some.Select(individual => individual.Traits)];
        var census = new Census<T>(everyone, tally => traits.Sum(tally.TermOf));
        census.SetAlive(traits.Length);
        return census;
    }
}
