using MathNet.Numerics.Distributions;
using PopSim.Core.Hazards;
using PopSim.Core.Inference;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>What an <see cref="EstimatedCurve"/> estimates.</summary>
public enum CurveKind
{
    /// <summary>The chance of no event yet.</summary>
    Survival,

    /// <summary>The integral of the hazard.</summary>
    CumulativeHazard,

    /// <summary>The chance of having had one event before its rivals.</summary>
    Incidence,

    /// <summary>The chance of being in a state.</summary>
    State,
}

/// <summary>A curve just after the events of one time.</summary>
public sealed class CurvePoint
{
    internal CurvePoint() { }

    /// <summary>The age, date or duration.</summary>
    public double Time { get; internal init; }

    /// <summary>The number at risk just before.</summary>
    public int AtRisk { get; internal init; }

    /// <summary>The number of events then, competing ones included.</summary>
    public int Events { get; internal init; }

    /// <summary>The estimate.</summary>
    public double Value { get; internal init; }

    /// <summary>Its standard error.</summary>
    public double StandardError { get; internal init; }

    /// <summary>The lower end of its interval.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end of its interval.</summary>
    public double Upper { get; internal init; }

    /// <summary>Time, estimate and interval.</summary>
    public override string ToString() => Say($"{Time:G6}: {Value:G6} ({Lower:G4} to {Upper:G4})");
}

/// <summary>A step function estimated from observed lives. Immutable.</summary>
public sealed class EstimatedCurve
{
    private readonly CurveStep[] steps;
    private readonly Edges times;

    internal EstimatedCurve(CurveKind kind, TimeScale scale, double start, CurveStep[] steps)
    {
        Kind = kind;
        Scale = scale;
        Start = start;
        StartValue = kind == CurveKind.Survival ? 1 : 0;
        this.steps = steps;
        times = new Edges(Array.ConvertAll(steps, step => step.Time));
    }

    /// <summary>What it estimates.</summary>
    public CurveKind Kind { get; }

    /// <summary>Its clock.</summary>
    public TimeScale Scale { get; }

    /// <summary>The time from which it runs.</summary>
    public double Start { get; }

    internal double StartValue { get; init; }

    /// <summary>The estimate at a time, with the events of that very time. After the last event it stays level.</summary>
    public double At(double time) =>
        times.Rank(Require.Finite(time, "The time")) is > 0 and int rank ? steps[rank - 1].Value : StartValue;

    /// <summary>One row for each time of an event. Intervals hold at one time each, and are normal in log(−log) of a chance and in log of a hazard.</summary>
    public IReadOnlyList<CurvePoint> Points(double level = 0.95)
    {
        double z = Normal.InvCDF(0, 1, (1 + Require.Level(level)) / 2);
        double End(CurveStep step, double errors) =>
            step.Value == 0 || step.Variance == 0 ? step.Value
            : Kind == CurveKind.CumulativeHazard ? step.Value * Math.Exp(errors * Math.Sqrt(step.Variance) / step.Value)
            : Math.Pow(step.Value, Math.Exp(errors * Math.Sqrt(step.Variance) / (step.Value * Math.Log(step.Value))));
        return Array.ConvertAll(steps, step => new CurvePoint
        {
            Time = step.Time,
            AtRisk = step.AtRisk,
            Events = step.Events,
            Value = step.Value,
            StandardError = Math.Sqrt(step.Variance),
            Lower = End(step, -z),
            Upper = End(step, z),
        });
    }

    /// <summary>
    /// What the curve would be at each time under a hazard on its clock. For an incidence, the competing hazard is the sum of
    /// the rivals'. The times must increase from <see cref="Start"/>.
    /// </summary>
    public double[] Expected(IEnumerable<double> times, Hazard hazard, Hazard competing = default)
    {
        if (Kind == CurveKind.State)
            throw new InvalidOperationException(
                "The chance of a state follows from no one hazard. Compare it with the same curve of a simulated population."
            );
        double[] all = Require.Increasing(times, "The times");
        double Density(double time) =>
            hazard.At(time) * Math.Exp(-hazard.Integral(Start, time) - competing.Integral(Start, time));
        double[] values = new double[all.Length];
        for (int i = 0; i < all.Length; i++)
        {
            double cumulative = hazard.Integral(Start, all[i]);
            values[i] = Kind switch
            {
                CurveKind.Survival => Math.Exp(-cumulative),
                CurveKind.CumulativeHazard => cumulative,
                _ => (i > 0 ? values[i - 1] : 0)
                    + Quadrature.Integrate(Density, i > 0 ? all[i - 1] : Start + 1e-12, all[i], 1e-6),
            };
        }
        return values;
    }

    /// <summary>The kind, the scale and the last value.</summary>
    public override string ToString() =>
        Say($"{Kind} by {Scale} from {Start:G6}, in {steps.Length:N0} steps")
        + (steps is [.., var last] ? Say($", to {last.Value:G4} at {last.Time:G6}") : "");
}
