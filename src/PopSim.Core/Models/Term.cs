using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>
/// One rate of an event, in the one form that every engine and every check reads. The rate of a life I is
/// own(I) × the sum over partners J of from(J) × share(I, J) × the scope's weight, times the scales. Without partners there is no sum.
/// </summary>
/// <param name="Keyword">How the model wrote it. Only messages and the builder read this.</param>
/// <param name="Own">The factor on the clocks of the one at risk. Under a share it is that function's bound, times any susceptibility.</param>
internal sealed record Term<T>(string Keyword, Factor<T> Own)
{
    /// <summary>Whether it is one rate for the whole population, whose clocks all read the date.</summary>
    public bool IsTotal { get; init; }

    /// <summary>The factor on each partner's clocks. Null where there is no sum.</summary>
    public Factor<T>? From { get; init; }

    /// <summary>A function of the one at risk, which lies under the bound.</summary>
    public Func<Individual<T>, double>? Intensity { get; init; }

    /// <summary>A function of the pair, which lies under the bound.</summary>
    public PairFunction<T>? Pair { get; init; }

    public bool IncludesSelf { get; init; }

    public Summation Summation { get; init; }

    public Scope<T>? Scope { get; init; }

    public bool IsPerCapita { get; init; }

    public Func<Census<T>, double>? Scale { get; init; }

    public GroupScale<T>? GroupScale { get; init; }

    /// <summary>Null unless the term is being aligned.</summary>
    public IMarks<T>? Marks { get; init; }

    /// <summary>The keywords that have modified it, of those that may do so only once.</summary>
    public string[] Modifiers { get; init; } = [];

    public double Bound => Pair?.Bound ?? Own.Shared.Level;

    public bool HasPartner => From is not null;

    public bool HasShare => Intensity is not null || Pair is not null;

    /// <summary>Whether it is nothing but a hazard of each life, before any scale.</summary>
    public bool IsHazard => !IsTotal && !HasPartner && !HasShare;

    /// <summary>Whether it needs groups, links or cells, or partners with hazards of their own.</summary>
    public bool IsScoped => Scope is not null || GroupScale is not null || (HasPartner && Pair is null) || CountsLinks;

    /// <summary>Whether either factor is scaled by a number of links.</summary>
    public bool CountsLinks => Own.LinkScale is not null || From?.LinkScale is not null;

    /// <summary>A rate or bound of zero, which has no candidates.</summary>
    public bool IsOff => Own is { ByTraits: null, Shared.IsZero: true };

    /// <summary>Whether it is known to hold a function under a bound of the user's. A hazard that the traits give may hold one too.</summary>
    public bool CallsUser => Intensity is not null || Pair?.CallsUser == true || Own.Shared.CallsUser;

    /// <summary>Its scale, if that sees the census of a group or of those linked.</summary>
    public Func<Census<T>, double>? LocalScale => Scope is { IsLocal: true } ? Scale : null;

    /// <summary>Its scale, if that sees everyone.</summary>
    public Func<Census<T>, double>? WholeScale => LocalScale is null ? Scale : null;

    [MethodImpl(AggressiveInlining)]
    public double ScaleAt(Census<T> census) => Scale is null ? 1 : ModelFault.CheckedScale(Scale(census));

    /// <summary>What it reads of a life besides its traits and its clocks.</summary>
    public Gauge[] Gauges() =>
        [.. (Own.LinkScale?.Gauges ?? []).Union(From?.LinkScale?.Gauges ?? []).Union(Scope?.Key.Gauges ?? [])];

    /// <summary>The kinds of link that it goes along or counts.</summary>
    public IEnumerable<Link> Links() =>
        Gauges().OfType<LinkCount>().Select(count => count.Link).Prepend(Scope?.Link).OfType<Link>();

    /// <summary>False for a life that is in none of its scope's groups, and whose hazards are therefore never read.</summary>
    public bool Reaches(T traits, Standing standing) => Scope is null || Scope.Key.Of(traits, standing) is not null;

    /// <summary>The own factor, for a use that cannot take exact dates.</summary>
    public Hazard OwnHazard(T traits, Standing standing) => Own.Of(traits, standing).WithoutDates("scaledBy");

    /// <summary>What multiplies a function of pairs, for someone with this own factor.</summary>
    public double Susceptibility(in Hazard own) => Own.ByTraits is null ? 1 : own.Level / Bound;

    public Hazard PartnerHazard(T traits, Standing standing) => From?.Of(traits, standing) ?? Hazard.Constant(1);

    /// <summary>A partner's clocks, for a link that was made on this date. Only a term along links has that clock.</summary>
    public Origins PartnerOrigins(in Origins own, double linkStart) =>
        Scope?.Link is null ? own : own with { LinkAge = linkStart };

    /// <summary>The value of its function as a share of the bound, against which it is checked. Without a partner, the second is ignored.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Share(in Individual<T> individual, in Individual<T> partner) =>
        HasShare ? Read(individual, partner) / Bound : 1;

    /// <summary>Reads the user's functions of one life, which fails if one is above its bound.</summary>
    /// <param name="individual">The life.</param>
    /// <param name="standing">Its standing.</param>
    /// <param name="linkStart">The date of one of its links, or NaN.</param>
    public void Check(in Individual<T> individual, Standing standing, double linkStart = double.NaN)
    {
        Hazard own = Own.Of(individual.Traits, standing);
        if (Intensity is not null && (Own.LinkScale is null || !own.IsZero))
            Read(individual, individual);
        if (own.CallsUser)
            own.At(individual.Origins, individual.Time);
        Hazard given = PartnerHazard(individual.Traits, standing);
        if (given.CallsUser && !(given.ReadsLinkAge && double.IsNaN(linkStart)))
            given.At(PartnerOrigins(individual.Origins, linkStart), individual.Time);
    }

    /// <summary>The checked value of its function.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Read(in Individual<T> individual, in Individual<T> partner) =>
        ModelFault.CheckedRate(Pair?.Between(individual, partner) ?? Intensity!(individual), Bound);

    /// <summary>The term times a constant.</summary>
    public Term<T> Times(double factor)
    {
        Term<T> scaled = this with { Own = Own.Select(hazard => hazard.Scaled(factor)) };
        return Pair is not null ? throw new InvalidOperationException("A function of pairs is scaled by a scale.")
            : Intensity is null ? scaled
            : scaled with { Intensity = individual => factor * Read(individual, individual) };
    }

    public override string ToString() =>
        Keyword
        + (
            Pair?.Describe()
            ?? (
                HasShare ? Say($" ≤ {Bound:G6}")
                : Own.ByTraits is null && !HasPartner ? $" {Own.Shared}"
                : ""
            )
        )
        + (Scope is null ? "" : $" {Scope.Keyword}")
        + string.Concat(Scope?.Key.Gauges.OfType<AgeBands>().Select(bands => $" from the ages {bands}") ?? [])
        + (CountsLinks ? " scaledByLinks" : "")
        + (Scale is null ? "" : " scaledBy");
}
