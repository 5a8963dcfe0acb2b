namespace PopSim;

/// <summary>The outcome of a statistical check, with its reasons.</summary>
public sealed class Verdict
{
    private readonly string finding;

    internal Verdict(bool passed, double gap, double tolerance, double falseAlarmRate, string finding)
    {
        Passed = passed;
        Gap = gap;
        Tolerance = tolerance;
        FalseAlarmRate = falseAlarmRate;
        this.finding = finding;
    }

    /// <summary>Whether the data agree with the law.</summary>
    public bool Passed { get; }

    /// <summary>How far the data lie from the law: a difference of means, or of probabilities.</summary>
    public double Gap { get; }

    /// <summary>The largest gap that passes. A true bias of twice this is almost sure to be caught.</summary>
    public double Tolerance { get; }

    /// <summary>The chance that data from the right law fail.</summary>
    public double FalseAlarmRate { get; }

    /// <summary>Throws an <see cref="InvalidOperationException"/> with the explanation, unless the check passed.</summary>
    public void ThrowIfFailed()
    {
        if (!Passed)
            throw new InvalidOperationException(ToString());
    }

    /// <summary>What was expected, what was seen, and the tolerance.</summary>
    public override string ToString() =>
        Say($"{(Passed ? "Passed" : "FAILED")}: {finding}. The gap is {Gap:G4} and the tolerance {Tolerance:G4}, ")
        + Say($"at a false-alarm rate of {FalseAlarmRate:G3}.");
}
