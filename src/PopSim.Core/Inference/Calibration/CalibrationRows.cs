namespace PopSim;

/// <summary>One parameter of a <see cref="CalibrationResult"/>.</summary>
public sealed class CalibratedParameter
{
    internal CalibratedParameter() { }

    /// <summary>The parameter's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The posterior mean. Where there are several modes, it may lie between them.</summary>
    public double Mean { get; internal init; }

    /// <summary>The posterior standard deviation.</summary>
    public double StandardDeviation { get; internal init; }

    /// <summary>The posterior median.</summary>
    public double Median { get; internal init; }

    /// <summary>The value at which the credible interval starts.</summary>
    public double Lower { get; internal init; }

    /// <summary>The value at which it ends.</summary>
    public double Upper { get; internal init; }

    /// <summary>Name, mean and interval.</summary>
    public override string ToString() => Say($"{Name} = {Mean:G4} ({Lower:G4} to {Upper:G4})");
}

/// <summary>A target, beside what the posterior's draws give for it.</summary>
public sealed class TargetFit
{
    internal TargetFit() { }

    /// <summary>The target's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The target's value, on the output's scale.</summary>
    public double Observed { get; internal init; }

    /// <summary>The sampling error of that value.</summary>
    public double StandardError { get; internal init; }

    /// <summary>The mean output.</summary>
    public double Mean { get; internal init; }

    /// <summary>The lower end of the outputs' interval, which leaves out the target's sampling error.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end of that interval.</summary>
    public double Upper { get; internal init; }

    /// <summary>By how many standard errors the mean output lies above the target. For a count, it is the deviance residual.</summary>
    public double Residual { get; internal init; }

    /// <summary>Name, target and outputs.</summary>
    public override string ToString() =>
        Say($"{Name}: {Observed:G4} observed, and {Mean:G4} ({Lower:G4} to {Upper:G4}) fitted");
}

/// <summary>How two parameters vary together in a posterior.</summary>
/// <param name="First">The name of one.</param>
/// <param name="Second">The name of the other.</param>
/// <param name="Correlation">Pearson's correlation.</param>
public sealed record ParameterCorrelation(string First, string Second, double Correlation);
