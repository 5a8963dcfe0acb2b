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
    public static Valuation At<T>(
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
                            ledger.Pay(payment, individual, spell);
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

        public void Pay(Payment<T> payment, in Individual<T> individual, in SpellRecord<T> spell)
        {
            (double from, double to) = (Math.Max(spell.From, starts[0]), Math.Min(spell.To, population.Date));
            if (payment.IsContinuous)
            {
                PayContinuously(payment, individual, from, to);
            }
            else if (payment.EventName is null)
            {
                for (int year = starts.Find.RankBelow(from), end = starts.Find.RankBelow(to); year < end; year++)
                    Book(year, starts[year], payment.AmountAt(individual, starts[year]));
            }
            else if (
                starts[0] < spell.To
                && double.IsFinite(spell.To)
                && population.Provenance.Labels[spell.Label].Name == payment.EventName
            )
            {
                Book(starts.Rank(to) - 1, to, payment.AmountAt(individual, to));
            }
        }

        // Stretch by stretch between birthdays and year ends, where amounts most often jump.
        private void PayContinuously(Payment<T> payment, in Individual<T> individual, double from, double to)
        {
            double age = Math.Floor(Ages.At(individual.Birth, from)) + 1;
            for (int year = starts.Rank(from) - 1; from < to; )
            {
                (double birthday, double newYear) = (individual.Birth + age, starts.DateOf(0, year + 1));
                double end = Math.Min(to, Math.Min(birthday, newYear));
                Integrate(payment, individual, year, from, end);
                (from, age, year) = (end, birthday <= end ? age + 1 : age, newYear <= end ? year + 1 : year);
            }
        }

        // Two Gauss points, whose relative error is (force of interest)^4 / 4320. If they and the two ends do not lie on
        // a parabola, the amount jumps in between, as at the end of a deferred period, and halving finds where.
        private void Integrate(Payment<T> payment, in Individual<T> individual, int year, double from, double to)
        {
            const double Gauss = 0.5773502691896258,
                Inside = 1 - 1e-7;
            (double middle, double half) = ((from + to) / 2, (to - from) / 2);
            double first = payment.AmountAt(individual, middle - (half * Inside));
            double early = payment.AmountAt(individual, middle - (half * Gauss));
            double late = payment.AmountAt(individual, middle + (half * Gauss));
            double last = payment.AmountAt(individual, middle + (half * Inside));
            if (
                half > 1e-7
                && Math.Abs((Gauss * (last - first)) - late + early)
                    > 1e-5 * (Math.Abs(first) + Math.Abs(last) + Math.Abs(early) + Math.Abs(late))
            )
            {
                Integrate(payment, individual, year, from, middle);
                Integrate(payment, individual, year, middle, to);
                return;
            }
            Book(year, middle - (half * Gauss), half * early);
            Book(year, middle + (half * Gauss), half * late);
        }

        private void Book(int year, double time, double amount)
        {
            Amounts[year] += amount;
            Values[year] += amount * discount.At(time - starts[0]);
        }
    }
}
