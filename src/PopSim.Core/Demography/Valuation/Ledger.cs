namespace PopSim;

/// <summary>The yearly sums of one payment, over some of a population's lives.</summary>
/// <param name="starts">The start of each year.</param>
/// <param name="discount">From each payment's date to the first start.</param>
internal sealed class Ledger(Edges starts, Discount discount)
{
    public readonly double[] Amounts = new double[starts.Count];
    public readonly double[] Values = new double[starts.Count];

    private double weight;

    public bool HasPaid { get; private set; }

    /// <summary>The present value of what the current life has been paid, for one person.</summary>
    public double LifeValue { get; private set; }

    public void StartLife(double lifeWeight)
    {
        weight = lifeWeight;
        LifeValue = 0;
    }

    public bool MayJump => discount.MayJump;

    public double FactorAt(double time) => discount.At(time - starts[0]);

    public void Book(int year, double time, double amount)
    {
        if (amount != 0)
            BookDiscounted(year, amount, FactorAt(time));
    }

    [MethodImpl(AggressiveInlining)]
    public void BookDiscounted(int year, double amount, double factor)
    {
        HasPaid = true;
        Amounts[year] += weight * amount;
        Values[year] += weight * amount * factor;
        LifeValue += amount * factor;
    }
}
