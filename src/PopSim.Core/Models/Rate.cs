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

    /// <summary>A rate or bound of zero, which no engine evaluates.</summary>
    public abstract bool IsOff { get; }

    public abstract string Keyword { get; }

    [MethodImpl(AggressiveInlining)]
    public double ScaleAt(Census<T> census) => Scale is null ? 1 : ModelFault.CheckedScale(Scale(census));
}

/// <summary>One hazard for everyone, or one chosen by the traits.</summary>
internal sealed record HazardRate<T>(Hazard Shared, Func<T, Hazard>? ByTraits) : Rate<T>
{
    public override bool IsOff => ByTraits is null && Shared is { IsConstant: true, Level: 0 };

    public override string Keyword => ByTraits is null ? $"rate {Shared}" : "rateBy";

    [MethodImpl(AggressiveInlining)]
    public Hazard Of(T traits) => ByTraits is null ? Shared : ByTraits(traits);
}

internal sealed record IntensityRate<T>(double Bound, Func<Individual<T>, double> Intensity) : Rate<T>
{
    public override bool IsOff => Bound == 0;

    public override string Keyword => Say($"intensity ≤ {Bound:G6}");
}

/// <summary>One rate for the whole population. Its clocks all read the date.</summary>
internal sealed record PoissonRate<T>(Hazard Hazard) : Rate<T>
{
    public override bool IsOff => Hazard is { IsConstant: true, Level: 0 };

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
