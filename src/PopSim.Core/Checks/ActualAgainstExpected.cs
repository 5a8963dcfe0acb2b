using PopSim.Core.Checks;

namespace PopSim;

/// <summary>One event's occurrences in a run, beside the integral of its total rate along that run.</summary>
public sealed class EventExperience
{
    internal EventExperience(string name, long actual, double expected, double samplingError)
    {
        Name = name;
        Actual = actual;
        Expected = expected;
        SamplingError = samplingError;
    }

    /// <summary>The event's name.</summary>
    public string Name { get; }

    /// <summary>How often it happened.</summary>
    public long Actual { get; }

    /// <summary>Its integrated intensity. <see cref="Actual"/> minus this has mean zero, and variance about this.</summary>
    public double Expected { get; }

    /// <summary>The standard error of <see cref="Expected"/>; zero where every rate has an exact integral.</summary>
    public double SamplingError { get; }

    /// <summary>Whether actual and expected agree, by Bernstein's inequality for counts.</summary>
    public Verdict Check(double falseAlarmRate)
    {
        double level = Math.Log(2 / Law.Checked(falseAlarmRate));
        double tolerance = (2 * level / 3) + Math.Sqrt(2 * level * (Expected + (SamplingError * SamplingError)));
        double gap = Math.Abs(Actual - Expected);
        return new Verdict(gap <= tolerance, gap, tolerance, falseAlarmRate, ToString());
    }

    /// <summary>Name, actual and expected.</summary>
    public override string ToString() =>
        Say($"'{Name}' happened {Actual:N0} times, against {Expected:N1} expected")
        + (SamplingError > 0 ? Say($" (±{SamplingError:G2})") : "");
}

/// <summary>Compares a run with its own model.</summary>
public static class Experience
{
    /// <summary>
    /// For each event, its occurrences beside its integrated intensity. Varying rates under a scale and sums over all pairs
    /// are sampled, with a seed of their own, and the others integrated. The run must have kept its history of traits.
    /// </summary>
    public static IReadOnlyList<EventExperience> ActualAgainstExpected<T>(this Run<T> run)
    {
        var replay = new Replay<T>(run);
        return
        [
            .. run.Model.Events.Select(entry =>
            {
                (double expected, double variance) = replay.Integrate(entry.Part);
                return new EventExperience(
                    entry.Part.Name,
                    run.Occurrences(entry.Part.Name),
                    expected,
                    Math.Sqrt(variance)
                );
            }),
        ];
    }
}
