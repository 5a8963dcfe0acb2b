namespace PopSim.Core.Demography;

/// <summary>
/// Reads an amount on an anniversary that has rounded, so that the date less the first date is not a whole number. From
/// 2025.2, for one, 2055.2 − 2025.2 is below 30, and an amount that counts years by subtraction would be a year late.
/// </summary>
internal static class Anniversary
{
    // Far beyond rounding, and near enough to show the slope of a smooth amount.
    private const double Near = 1e-6;

    /// <summary>The amount so many whole years after a first date.</summary>
    [MethodImpl(NoInlining)]
    public static double Amount<T>(Payment<T> payment, in Individual<T> life, double first, double years, double date)
    {
        double time = Math.Max(life.Moment, first + years);

        // An entry can take the same rounding, unless it is the valuation date, with which the amount may compare it.
        if (first != date && first == life.Entry)
        {
            double entry = first + years - years;
            var rounded = life.EnteredAt(entry).At(time);
            return payment.AmountAt(rounded, time);
        }
        double amount = payment.AmountAt(life, time);
        if (time - first >= years)
            return amount;
        double next = payment.AmountAt(life, Math.BitIncrement(time));
        double jump = Math.Abs(next - amount);
        if (jump <= 1e-9 * Math.Abs(amount))
            return amount;
        double drift =
            Math.Abs(amount - payment.AmountAt(life, Math.Max(life.Moment, time - Near)))
            + Math.Abs(payment.AmountAt(life, time + Near) - next);
        return jump <= drift
            ? amount
            : throw new ArgumentException(
                Say($"Rounding decides whether a payment at {time:G10} is {amount:G6} or {next:G6}, ")
                    + Say($"because that date less {first:G10} is just under {years}. ")
                    + "Use Payment.indexed, Payment.until or the age, or compare dates in the form i.Time < start + years."
            );
    }
}
