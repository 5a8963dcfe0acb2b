using System.Diagnostics;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>One point of a filter's profile likelihood.</summary>
/// <param name="Value">The value at which the parameter was held.</param>
/// <param name="LogLikelihood">The log-likelihood at the best values of the others, from fresh passes.</param>
/// <param name="StandardError">Its Monte Carlo standard error.</param>
/// <param name="Smoothed">The height of the smooth curve through all the points.</param>
public sealed record ParticleProfilePoint(double Value, double LogLikelihood, double StandardError, double Smoothed);

/// <summary>The profile likelihood of one parameter of a filter.</summary>
public sealed class ParticleProfile
{
    private readonly Parameter held;
    private readonly SmoothedProfile curve;

    internal ParticleProfile(
        Parameter held,
        double[] values,
        MeanHeight[] heights,
        ParameterValues[] fitted,
        IReadOnlyList<string> warnings
    )
    {
        this.held = held;
        curve = new SmoothedProfile(Array.ConvertAll(values, held.OnLine), heights);
        Points =
        [
            .. values.Zip(heights, (value, own) =>
                new ParticleProfilePoint(value, own.Height, own.StandardError, curve.HeightAt(held.OnLine(value)))
            ),
        ];
        Fitted = fitted.AsReadOnly();
        Warnings = warnings;
    }

    /// <summary>One row for each value.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<ParticleProfilePoint> Points { get; }

    /// <summary>All the parameters at each point.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<ParameterValues> Fitted { get; }

    /// <summary>A filter that is too noisy, and whatever the runs at the points warn of.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>
    /// The top of the smooth curve, and the values that a likelihood-ratio test does not reject, allowing for Monte Carlo error.
    /// An end is NaN if it lies beyond the profile's values.
    /// </summary>
    public ProfileInterval Interval(double level = 0.95)
    {
        (double lower, double upper) = curve.Ends(Require.Level(level));
        return new ProfileInterval(held.Name, held.ValueAt(curve.Top), held.ValueAt(lower), held.ValueAt(upper));
    }

    /// <summary>The 95% interval.</summary>
    public override string ToString()
    {
        ProfileInterval interval = Interval();
        string lower = double.IsNaN(interval.Lower) ? Say($"below {Points[0].Value:G4}") : Say($"{interval.Lower:G4}");
        string upper = double.IsNaN(interval.Upper) ? Say($"above {Points[^1].Value:G4}") : Say($"{interval.Upper:G4}");
        return Say($"{held.Name} = {interval.Value:G4} (95% from {lower} to {upper})");
    }
}
