namespace PopSim;

/// <summary>One parameter of a <see cref="FitResult"/>.</summary>
public sealed class ParameterEstimate
{
    internal ParameterEstimate(
        string name,
        EstimateKind kind,
        double value,
        double standardError,
        double lower,
        double upper
    )
    {
        Name = name;
        Kind = kind;
        Value = value;
        StandardError = standardError;
        Lower = lower;
        Upper = upper;
    }

    /// <summary>The parameter's name.</summary>
    public string Name { get; }

    /// <summary>Unless it is regular, the standard error and the interval are NaN. A profile gives an interval for every kind.</summary>
    public EstimateKind Kind { get; }

    /// <summary>Its estimate. At a bound, it is that bound, which may be infinite.</summary>
    public double Value { get; }

    /// <summary>The standard error, from the curvature of the log-likelihood.</summary>
    public double StandardError { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the interval.</summary>
    public double Upper { get; }

    /// <summary>Name, estimate, standard error and interval.</summary>
    public override string ToString() =>
        Kind switch
        {
            EstimateKind.Regular => Say($"{Name} = {Value:G6} ± {StandardError:G4} ({Lower:G4} to {Upper:G4})"),
            EstimateKind.Irregular => Say(
                $"{Name} = {Value:G6}, where the likelihood is far from normal (take its profile for an interval)"
            ),
            _ => Say($"{Name} = {Value:G6}, at a bound (take its profile for an interval)"),
        };
}
