namespace PopSim;

/// <summary>What was paid in one year, on [From, To).</summary>
public sealed class CashFlow
{
    internal CashFlow(double from, double to, double amount, double presentValue)
    {
        From = from;
        To = to;
        Amount = amount;
        PresentValue = presentValue;
    }

    /// <summary>The first date.</summary>
    public double From { get; }

    /// <summary>The end of the year, or the population's date if that is sooner.</summary>
    public double To { get; }

    /// <summary>The sum paid.</summary>
    public double Amount { get; }

    /// <summary>Its value at the valuation date, each payment discounted from its own date.</summary>
    public double PresentValue { get; }

    /// <summary>Date, amount and present value.</summary>
    public override string ToString() => Say($"{From}: {Amount:N2}, worth {PresentValue:N2}");
}
