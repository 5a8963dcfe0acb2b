namespace PopSim;

/// <summary>How a sum over partners is simulated. Both ways have the same law.</summary>
public enum Summation
{
    /// <summary>Each candidate looks at one partner, drawn uniformly. Nearly always the faster.</summary>
    Randomized,

    /// <summary>Each candidate sums over the living until its outcome is decided.</summary>
    Full,
}

/// <summary>One term of an event's rate.</summary>
internal abstract record Rate<T>
{
    public Func<Census<T>, double>? Scale { get; init; }

    public Scope<T>? Scope { get; init; }

    public GroupScale<T>? GroupScale { get; init; }

    public bool IsPerCapita { get; init; }

    /// <summary>Null unless the rate is being aligned.</summary>
    public IMarks<T>? Marks { get; init; }

    /// <summary>Whether it needs groups, links or cells. Its term for a pair is the product of the three methods below, and the scope's weight.</summary>
    public bool IsScoped => Scope is not null || GroupScale is not null || this is SourceRate<T>;

    /// <summary>Its scale, if that sees the census of a group or of those linked.</summary>
    public Func<Census<T>, double>? LocalScale => Scope is WithinScope<T> or AlongScope<T> ? Scale : null;

    /// <summary>Its scale, if that sees everyone.</summary>
    public Func<Census<T>, double>? WholeScale => LocalScale is null ? Scale : null;

    public bool HasPartner => this is PairRate<T> or SourceRate<T>;

    public bool IncludesSelf => this is PairRate<T> { ExcludesSelf: false };

    /// <summary>A rate or bound of zero, which has no candidates.</summary>
    public abstract bool IsOff { get; }

    /// <summary>Whether it is known to hold a function under a bound of the user's. A hazard that the traits give may hold one too.</summary>
    public virtual bool CallsUser => false;

    public abstract string Keyword { get; }

    [MethodImpl(AggressiveInlining)]
    public double ScaleAt(Census<T> census) => Scale is null ? 1 : ModelFault.CheckedScale(Scale(census));

    /// <summary>The factor on the clocks of the one at risk.</summary>
    public Hazard OwnHazard(T traits) =>
        WithoutDates(
            this switch
            {
                SourceRate<T> source => source.SusceptibilityOf(traits),
                HazardRate<T> own => own.Of(traits),
                PairRate<T> pair => Hazard.Constant(pair.Bound),
                _ => Hazard.Constant(((IntensityRate<T>)this).Bound),
            },
            this is SourceRate<T> ? "susceptibilityBy" : "scaledBy"
        );

    /// <summary>The factor on the partner's clocks.</summary>
    public Hazard PartnerHazard(T traits) =>
        this is SourceRate<T> source ? WithoutDates(source.From(traits), "rateFrom") : Hazard.Constant(1);

    /// <summary>The value of a function of the user's, as a share of its bound. Without a partner, the second is ignored.</summary>
    public double Share(in Individual<T> individual, in Individual<T> partner) =>
        this switch
        {
            PairRate<T> pair => pair.Between(individual, partner) / pair.Bound,
            IntensityRate<T> given => ModelFault.CheckedRate(given.Intensity(individual), given.Bound) / given.Bound,
            _ => 1,
        };

    /// <summary>Reads the user's functions of one life, which fails if one is above its bound.</summary>
    public virtual void Check(in Individual<T> individual) { }

    protected static void Check(in Hazard hazard, in Individual<T> individual)
    {
        if (hazard.CallsUser)
            hazard.At(individual.Origins, individual.Time);
    }

    private static Hazard WithoutDates(Hazard hazard, string use) =>
        hazard.HasDates ? throw new ModelFault(hazard.DatesRefused(use)) : hazard;
}

/// <summary>One hazard for everyone, or one chosen by the traits.</summary>
internal sealed record HazardRate<T>(Hazard Shared, Func<T, Hazard>? ByTraits) : Rate<T>
{
    public override bool IsOff => ByTraits is null && Shared.IsZero;

    public override bool CallsUser => Shared.CallsUser;

    public override string Keyword => ByTraits is null ? $"rate {Shared}" : "rateBy";

    public override void Check(in Individual<T> individual) => Check(Of(individual.Traits), individual);

    [MethodImpl(AggressiveInlining)]
    public Hazard Of(T traits) => ByTraits is null ? Shared : ByTraits(traits);
}

/// <summary>A hazard that each other individual gives, on its own clocks.</summary>
internal sealed record SourceRate<T>(Func<T, Hazard> From) : Rate<T>
{
    public Func<T, double>? Susceptibility { get; init; }

    public Func<T, Hazard>? SusceptibilityBy { get; init; }

    public override bool IsOff => false;

    public override string Keyword => "rateFrom";

    public override void Check(in Individual<T> individual)
    {
        Check(From(individual.Traits), individual);
        Check(SusceptibilityOf(individual.Traits), individual);
    }

    public Hazard SusceptibilityOf(T traits)
    {
        double factor = Susceptibility?.Invoke(traits) ?? 1;
        if (!(factor >= 0 && double.IsFinite(factor)))
            throw new ModelFault(Say($"The susceptibility is {factor}. Make it finite, and zero or more."));
        return factor == 0 || SusceptibilityBy is null
            ? Hazard.Constant(factor)
            : SusceptibilityBy(traits).Scaled(factor);
    }
}

internal sealed record IntensityRate<T>(double Bound, Func<Individual<T>, double> Intensity) : Rate<T>
{
    public override bool IsOff => Bound == 0;

    public override bool CallsUser => true;

    public override string Keyword => Say($"intensity ≤ {Bound:G6}");

    public override void Check(in Individual<T> individual) => ModelFault.CheckedRate(Intensity(individual), Bound);
}

/// <summary>One rate for the whole population. Its clocks all read the date.</summary>
internal sealed record PoissonRate<T>(Hazard Hazard) : Rate<T>
{
    public override bool IsOff => Hazard.IsZero;

    public override bool CallsUser => Hazard.CallsUser;

    public override string Keyword => $"poisson {Hazard}";
}

/// <summary>A sum over partners.</summary>
internal abstract record PairRate<T>(double Bound) : Rate<T>
{
    public bool ExcludesSelf { get; init; }

    public Summation Summation { get; init; }

    public override bool IsOff => Bound == 0;

    /// <summary>The pair's rate, checked against the bound.</summary>
    public abstract double Between(in Individual<T> individual, in Individual<T> partner);
}

internal sealed record InteractionRate<T>(double Bound, Func<Individual<T>, Individual<T>, double> Interaction)
    : PairRate<T>(Bound)
{
    public override bool CallsUser => true;

    public override string Keyword => Say($"interaction ≤ {Bound:G6}");

    [MethodImpl(AggressiveInlining)]
    public override double Between(in Individual<T> individual, in Individual<T> partner) =>
        ModelFault.CheckedRate(Interaction(individual, partner), Bound);
}

internal sealed record CompetitionRate<T>(Competition<T> Competition) : PairRate<T>(Competition.Strength)
{
    public override string Keyword => $"competition {Competition}";

    public override double Between(in Individual<T> individual, in Individual<T> partner) =>
        Bound
        * Competition.Kernel.At(
            Competition.CoordinateAt(individual, individual.Time) - Competition.CoordinateAt(partner, individual.Time)
        );
}
