using MathNet.Numerics;

namespace PopSim;

/// <summary>A named unknown, with its range and the value from which a search starts.</summary>
public sealed class Parameter
{
    private readonly double low;
    private readonly double high;

    private Parameter(string name, double low, double high, double start)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        if (!(low < start && start < high))
            throw new ArgumentException(
                Say($"The parameter '{name}' starts at {start}. Give a value strictly between {low} and {high}.")
            );
        Name = name;
        Start = start;
        this.low = low;
        this.high = high;
    }

    /// <summary>The name under which its value is read.</summary>
    public string Name { get; }

    /// <summary>The first value tried.</summary>
    public double Start { get; }

    internal double Low => low;

    internal double High => high;

    internal bool IsFree => double.IsInfinity(low);

    /// <summary>The start on the whole line, where searches and intervals work: its logarithm if positive, and its logit if bounded.</summary>
    internal double StartOnLine => OnLine(Start);

    /// <summary>A long step on the line.</summary>
    internal double Size => IsFree && Start != 0 ? Math.Abs(Start) : 1;

    /// <summary>Any number.</summary>
    public static Parameter Free(string name, double start) =>
        new(name, double.NegativeInfinity, double.PositiveInfinity, start);

    /// <summary>A number above zero.</summary>
    public static Parameter Positive(string name, double start) => new(name, 0, double.PositiveInfinity, start);

    /// <summary>A number strictly between two others.</summary>
    public static Parameter Between(string name, double low, double high, double start) =>
        new(
            name,
            Require.Finite(low, "A parameter's lower bound"),
            Require.Finite(high, "A parameter's upper bound"),
            start
        );

    /// <summary>Name, range and start.</summary>
    public override string ToString() => Say($"{Name} in ({low}, {high}), from {Start}");

    /// <summary>
    /// The point of the line that lies a share of the way across its range. An open range is taken to reach a factor of 20
    /// to either side of a positive start, and three times a free one's size, or 3 for a start of zero.
    /// </summary>
    internal double Across(double share) =>
        double.IsFinite(high)
            ? SpecialFunctions.Logit(0.01 + (0.98 * share))
            : StartOnLine + (6 * (share - 0.5) * Size);

    internal bool Holds(double value) => low < value && value < high;

    internal double OnLine(double value) =>
        IsFree ? value
        : double.IsInfinity(high) ? Math.Log(value)
        : SpecialFunctions.Logit((value - low) / (high - low));

    internal double ValueAt(double point) =>
        IsFree ? point
        : double.IsInfinity(high) ? Math.Exp(point)
        : low + ((high - low) * SpecialFunctions.Logistic(point));

    internal double SlopeAt(double point) =>
        IsFree ? 1
        : double.IsInfinity(high) ? Math.Exp(point)
        : (high - low) * SpecialFunctions.Logistic(point) * SpecialFunctions.Logistic(-point);
}
