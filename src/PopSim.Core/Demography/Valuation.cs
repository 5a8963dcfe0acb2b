using System.Diagnostics;

namespace PopSim;

/// <summary>What was paid in one year, on [From, To).</summary>
public sealed class CashFlow
{
    internal CashFlow(double from, double to, double amount, double presentValue) =>
        (From, To, Amount, PresentValue) = (from, to, amount, presentValue);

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

/// <summary>The payments made along a population's lives, from a valuation date to the population's own.</summary>
public sealed class Valuation
{
    private Valuation(CashFlow[] years) =>
        (Years, PresentValue) = (years.AsReadOnly(), years.Sum(year => year.PresentValue));

    /// <summary>The value of everything paid, at the valuation date.</summary>
    public double PresentValue { get; }

    /// <summary>The cash flows, year by year from the valuation date.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<CashFlow> Years { get; }

    /// <summary>Values the payments at <paramref name="date"/>. Nothing after the population's own date is counted.</summary>
    public static Valuation Of<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<Payment<T>> payments
    )
    {
        population.RequireTraitsAt(date);
        Payment<T>[] all = [.. payments];
        foreach (string name in all.Select(payment => payment.EventName).OfType<string>())
            Label.RequireKnown(population.Provenance.Labels, name);
        if (population.Date - date > 1e6)
            throw new ArgumentException("The valuation spans over a million years. Give a later valuation date.");
        var starts = new Edges([
            .. Enumerable
                .InfiniteSequence(0, 1)
                .Select(year => date + year)
                .TakeWhile(start => start < population.Date),
        ]);

        Ledger<T>[] parts = population.InParts(
            () => new Ledger<T>(population, starts, discount),
            (block, ledger) =>
            {
                for (int row = 0; row < block.Count && starts.Count > 0; row++)
                {
                    foreach (SpellRecord<T> spell in block.SpellsOf(row))
                    {
                        Individual<T> individual = block.During(row, spell);
                        foreach (Payment<T> payment in all)
                            ledger.Pay(payment, ref individual, spell);
                    }
                }
            }
        );
        return new Valuation([
            .. Enumerable
                .Range(0, starts.Count)
                .Select(year => new CashFlow(
                    starts[year],
                    Math.Min(starts.DateOf(0, year + 1), population.Date),
                    parts.Sum(part => part.Amounts[year]),
                    parts.Sum(part => part.Values[year])
                )),
        ]);
    }

    /// <summary>The present value and the span.</summary>
    public override string ToString() => Say($"Present value {PresentValue:N2}, of payments over {Years.Count} years");

    private sealed class Ledger<T>(Population<T> population, Edges starts, Discount discount)
    {
        public readonly double[] Amounts = new double[starts.Count];
        public readonly double[] Values = new double[starts.Count];

        public void Pay(Payment<T> payment, ref Individual<T> individual, in SpellRecord<T> spell)
        {
            (double from, double to) = (Math.Max(spell.From, starts[0]), Math.Min(spell.To, population.Date));
            if (payment.IsContinuous)
            {
                PayContinuously(payment, ref individual, from, to);
            }
            else if (payment.EventName is null)
            {
                for (int year = starts.RankBelow(from), end = starts.RankBelow(to); year < end; year++)
                    Book(year, starts[year], payment.AmountAt(ref individual, starts[year]));
            }
            else if (
                starts[0] < spell.To
                && double.IsFinite(spell.To)
                && population.Provenance.Labels[spell.Label].Name == payment.EventName
            )
            {
                Book(starts.Rank(to) - 1, to, payment.AmountAt(ref individual, to));
            }
        }

        // Two Gauss points on each stretch between birthdays and year ends: the relative error is (force of interest)^4 / 4320.
        private void PayContinuously(Payment<T> payment, ref Individual<T> individual, double from, double to)
        {
            double age = Math.Floor(Ages.At(individual.Birth, from)) + 1;
            for (int year = starts.Rank(from) - 1; from < to; )
            {
                (double birthday, double newYear) = (individual.Birth + age, starts.DateOf(0, year + 1));
                double end = Math.Min(to, Math.Min(birthday, newYear));
                (double middle, double half) = ((from + end) / 2, (end - from) / 2);
                foreach (
                    double time in (ReadOnlySpan<double>)
                        [middle - (half / Math.Sqrt(3)), middle + (half / Math.Sqrt(3))]
                )
                    Book(year, time, half * payment.AmountAt(ref individual, time));
                (from, age, year) = (end, birthday <= end ? age + 1 : age, newYear <= end ? year + 1 : year);
            }
        }

        private void Book(int year, double time, double amount)
        {
            Amounts[year] += amount;
            Values[year] += amount * discount.At(time - starts[0]);
        }
    }
}
