using System.Runtime.Intrinsics;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>The yearly sums of one payment, over some of a population's lives.</summary>
/// <param name="starts">The start of each year.</param>
/// <param name="discount">From each payment's date to the first start.</param>
/// <param name="index">What amounts are multiplied by in each year, and on the date that closes the last.</param>
/// <param name="lastDate">Where the payment or the record ends.</param>
internal sealed class Ledger(Edges starts, Discount discount, double[] index, double lastDate)
{
    public readonly double[] Amounts = new double[starts.Count];
    public readonly double[] Values = new double[starts.Count];

    private readonly double start = starts[0];
    private readonly DiscountedTime time = new(discount, index, lastDate - starts[0]);
    private readonly Vector128<double>[] levelSteps = new Vector128<double>[starts.Count];
    private readonly int lastYear = Math.Max(0, starts.Rank(lastDate - Spacing.Rounding(starts[0], lastDate)) - 1);

    private double weight;

    /// <summary>The present value of all that is booked, with premiums counted as positive.</summary>
    public double GrossValue { get; private set; }

    /// <summary>The present value of what the current life has been paid, for one person.</summary>
    public double LifeValue { get; private set; }

    public bool MayJump => discount.MayJump;

    public void StartLife(double lifeWeight)
    {
        weight = lifeWeight;
        LifeValue = 0;
    }

    public double FactorAt(double date) => discount.At(Math.Max(0, date - start));

    public void Book(int year, double date, double amount)
    {
        if (amount != 0)
            BookDiscounted(year, amount, FactorAt(date));
    }

    [MethodImpl(AggressiveInlining)]
    public void BookDiscounted(int year, double amount, double factor)
    {
        amount *= index[year];
        Add(Math.Min(year, Amounts.Length - 1), amount, amount * factor);
        Credit(amount * factor);
    }

    /// <summary>
    /// Books an amount a year from one date to another. The years from that of the first date up to that of the second
    /// are booked whole, by <see cref="Close"/>, and the two ends are put right here.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public void BookLevel(double from, double to, double amount)
    {
        int last = Math.Min(lastYear, double.ConvertToIntegerNative<int>(Math.Ceiling(to - start)) - 1);
        int first = Math.Min(last, double.ConvertToIntegerNative<int>(from - start));
        double closing = to - start - last;
        double value = amount * time.Within(last, closing);
        Add(last, amount * index[last] * closing, value);
        if (from > start)
        {
            double opening = from - start - first;
            double unpaid = amount * time.Within(first, opening);
            Add(first, -amount * index[first] * opening, -unpaid);
            value -= unpaid + (amount * time.Before(first));
        }
        Vector128<double> step = RunningTotal.StepOf(weight * amount);
        levelSteps[first] += step;
        levelSteps[last] -= step;
        Credit(value + (amount * time.Before(last)));
    }

    /// <summary>Call it once, after the last life.</summary>
    public void Close()
    {
        RunningTotal level = default;
        for (int year = 0; year < Amounts.Length; year++)
        {
            double amount = level.Next(levelSteps[year]);
            if (amount == 0)
                continue;
            Amounts[year] += amount * index[year];
            Values[year] += amount * time.Of(year);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Add(int year, double amount, double value)
    {
        Amounts[year] += weight * amount;
        Values[year] += weight * value;
    }

    [MethodImpl(AggressiveInlining)]
    private void Credit(double value)
    {
        GrossValue += Math.Abs(weight * value);
        LifeValue += value;
    }
}
