using System.Numerics;
using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>A user's formula of the gap, with a bound that intervals have proved. Every value is still checked as it is read.</summary>
internal sealed class GapFormula
{
    // It is bounded on gaps up to Far, short of where powers overflow. If it has grown since Near, it grows for ever.
    private const double Near = 1e12;
    private const double Far = 1e24;
    private const double MostGrowth = 1.5;

    private const double CloseEnough = 1.1; // A bound over the largest value seen.
    private const double Loosest = 100;
    private const int MostSplits = 10_000;

    /// <summary>For vectors, whose exponentials may differ in their last digits.</summary>
    private const double Headroom = 1 + 1e-9;

    private readonly Expression expression;
    private readonly double inverseBound;

    public GapFormula(Func<Formula, Formula> formula)
    {
        expression = Expression.Record(formula);
        SeekNegative();
        Bound = Headroom * BoundWithin(Far);
        if (Bound > MostGrowth * BoundWithin(Near))
            throw Refusal("grows without bound with the gap. Cap it with Formula.Min, or write it as an interaction.");
        inverseBound = Bound > 0 ? 1 / Bound : 0;
    }

    public double Bound { get; }

    /// <summary>The value as a share of the bound.</summary>
    public double ShareAt(double gap)
    {
        double value = expression.At(gap);
        return value >= 0 && value <= Bound
            ? Math.Min(value * inverseBound, 1)
            : throw new ModelFault(Fault(gap, value));
    }

    /// <summary>The same for several gaps, which the caller must check.</summary>
    public Vector<double> ShareAt(Vector<double> gaps) => expression.At(gaps) * inverseBound;

    public override string ToString() => expression.ToString();

    /// <summary>Halves a range of one sign by its count of doubles, so that any scale is reached in 64 steps.</summary>
    private static double Middle(Interval gaps)
    {
        long one = BitConverter.DoubleToInt64Bits(Math.Abs(gaps.Low));
        long other = BitConverter.DoubleToInt64Bits(Math.Abs(gaps.High));
        return Math.CopySign(BitConverter.Int64BitsToDouble(one + ((other - one) / 2)), gaps.Low + gaps.High);
    }

    private double BoundWithin(double reach)
    {
        (double bound, double seen, double gap) = Search(reach, range => range.High);
        return bound <= Loosest * seen
            ? bound
            : throw Refusal(
                Say($"has no bound that can be proved near the gap {gap:G6}. ")
                    + "Remove any pole there, or cap it with Formula.Min, or write it as an interaction."
            );
    }

    // The search reads the formula wherever intervals allow a value below zero, and so is refused if it meets one.
    private void SeekNegative() => Search(Far, range => -range.Low);

    /// <summary>
    /// Splits the range of gaps whose height is greatest, until that is close to the height of a single value, or to 0.
    /// Gives both heights, and a gap in that range.
    /// </summary>
    private (double Bound, double Seen, double Gap) Search(double reach, Func<Interval, double> heightOf)
    {
        var ranges = new PriorityQueue<Interval, double>();
        double seen = 0;
        void Add(Interval gaps)
        {
            foreach (double end in (ReadOnlySpan<double>)[gaps.Low, gaps.High])
            {
                double value = expression.At(end);
                if (!(value >= 0 && double.IsFinite(value)))
                    throw new ArgumentException(Fault(end, value));
                seen = Math.Max(seen, heightOf(new Interval(value, value)));
            }
            ranges.Enqueue(gaps, -heightOf(expression.On(gaps)));
        }

        Add(new Interval(-reach, 0));
        Add(new Interval(0, reach));
        for (int splits = 0; ; splits++)
        {
            ranges.TryDequeue(out Interval top, out double depth);
            double middle = Middle(top);
            bool canSplit = splits < MostSplits && top.Low < middle && middle < top.High;
            if (-depth <= CloseEnough * seen || !canSplit)
                return (-depth, seen, middle);
            Add(top with { High = middle });
            Add(top with { Low = middle });
        }
    }

    private ArgumentException Refusal(string cause) => new($"The competition {this} {cause}");

    private string Fault(double gap, double value) =>
        Say($"The competition {this} is {value:G6} at the gap {gap:G6}. ")
        + (
            value < 0 ? "A rate cannot be negative: take Formula.Max with 0 if that is what the model means."
            : double.IsNaN(value)
                ? "Look for 0/0, the logarithm or root of a negative gap, or a ratio of exponentials that overflow."
            : "It must be bounded at every gap: cap it with Formula.Min, or write it as an interaction."
        );
}
