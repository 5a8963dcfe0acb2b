namespace PopSim;

/// <summary>The yearly sums of one payment, over some of a population's lives.</summary>
/// <param name="starts">The start of each year.</param>
/// <param name="discount">From each payment's date to the first start.</param>
/// <param name="index">What amounts are multiplied by in each year, and on the date that closes the last.</param>
internal sealed class Ledger(Edges starts, Discount discount, double[] index)
{
    public readonly double[] Amounts = new double[starts.Count];
    public readonly double[] Values = new double[starts.Count];

    private double weight;

    /// <summary>The present value of all that is booked, with premiums counted as positive.</summary>
    public double GrossValue { get; private set; }

    /// <summary>The present value of what the current life has been paid, for one person.</summary>
    public double LifeValue { get; private set; }

    public void StartLife(double lifeWeight)
    {
        weight = lifeWeight;
        LifeValue = 0;
    }

    public bool MayJump => discount.MayJump;

    public double FactorAt(double time) => discount.At(Math.Max(0, time - starts[0]));

    public void Book(int year, double time, double amount)
    {
        if (amount != 0)
            BookDiscounted(year, amount, FactorAt(time));
    }

    [MethodImpl(AggressiveInlining)]
    public void BookDiscounted(int year, double amount, double factor)
    {
        amount *= index[year];
        year = Math.Min(year, Amounts.Length - 1);
        Amounts[year] += weight * amount;
        Values[year] += weight * amount * factor;
        GrossValue += Math.Abs(weight * amount * factor);
        LifeValue += amount * factor;
    }
}
