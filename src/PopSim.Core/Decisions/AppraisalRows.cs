namespace PopSim;

/// <summary>A strategy's cost and effect in one draw, which is numbered from 0.</summary>
public sealed record OutcomeRow(int Draw, string Strategy, double Cost, double Effect);

/// <summary>A strategy's mean cost and effect, each with its standard error and the central range of its uncertainty.</summary>
public sealed record MeanRow(
    string Strategy,
    double Cost,
    double CostError,
    double CostLower,
    double CostUpper,
    double Effect,
    double EffectError,
    double EffectLower,
    double EffectUpper
);

/// <summary>Whether a strategy is on the efficient frontier.</summary>
public enum Dominance
{
    /// <summary>It is on the frontier.</summary>
    Efficient,

    /// <summary>Another costs no more and does no less, and is better in one of the two.</summary>
    Dominated,

    /// <summary>A mix of two others costs less and does as much.</summary>
    ExtendedlyDominated,
}

/// <summary>
/// A strategy's mean cost and effect. The increments and their ratio are over the efficient strategy before it, and are
/// NaN for the cheapest and for one that is dominated.
/// </summary>
public sealed record FrontierRow(
    string Strategy,
    double Cost,
    double Effect,
    Dominance Status,
    double IncrementalCost,
    double IncrementalEffect,
    double Icer
);

/// <summary>
/// A strategy's mean of threshold × effect − cost. Its gain over the comparator has a standard error, and the central
/// range of its uncertainty.
/// </summary>
public sealed record NetBenefitRow(
    double Threshold,
    string Strategy,
    double NetBenefit,
    string Comparator,
    double Incremental,
    double StandardError,
    double Lower,
    double Upper
);

/// <summary>
/// The chance that a strategy has the highest net benefit, with a 95% interval. The one with the highest mean is on the frontier.
/// </summary>
public sealed record AcceptabilityRow(
    double Threshold,
    string Strategy,
    double Probability,
    double Lower,
    double Upper,
    bool IsOnFrontier
);

/// <summary>The expected value of knowing every parameter, in units of cost, with a 95% interval.</summary>
public sealed record EvpiRow(double Threshold, double Evpi, double StandardError, double Lower, double Upper);

/// <summary>The expected value of knowing a parameter or a group, in units of cost, with a 95% interval.</summary>
public sealed record EvppiRow(
    double Threshold,
    string Name,
    double Evppi,
    double StandardError,
    double Lower,
    double Upper
);

/// <summary>A strategy's net benefit over a comparator's, with a parameter at its low value, its median and its high value.</summary>
public sealed record TornadoRow(
    double Threshold,
    string Strategy,
    string Comparator,
    string Parameter,
    double Low,
    double High,
    double AtLow,
    double AtMedian,
    double AtHigh
);

/// <summary>
/// The shares of the variance of a strategy's net benefit over a comparator's that a parameter accounts for alone, and
/// with all its interactions. Each has its standard error.
/// </summary>
public sealed record SobolRow(
    double Threshold,
    string Strategy,
    string Comparator,
    string Parameter,
    double FirstOrder,
    double FirstOrderError,
    double Total,
    double TotalError
);
