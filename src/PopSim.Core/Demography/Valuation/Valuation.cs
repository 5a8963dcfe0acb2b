using System.Diagnostics;

namespace PopSim;

/// <summary>The payments made along a population's lives, from a valuation date to the population's own.</summary>
[HasSavedForm]
public sealed class Valuation
{
    private const double LongestSpan = 1e6;

    private readonly SavedValuation figures;

    private Valuation(SavedValuation figures)
    {
        this.figures = figures;
        Years = [.. figures.Years.Select(year => new CashFlow(year.From, year.To, year.Amount, year.PresentValue))];
        PresentValue = figures.Years.Sum(year => year.PresentValue);
    }

    /// <summary>The value of everything paid, at the valuation date.</summary>
    public double PresentValue { get; }

    /// <summary>The cash flows, year by year from the valuation date.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<CashFlow> Years { get; }

    /// <summary>What is right but may surprise, such as an event on the valuation date that belongs to the period before.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => [.. figures.Warnings ?? []];

    private double Date => figures.Date;

    private double End => Years is [.., var last] ? last.To : Date;

    /// <summary>The payments of both, year by year. They must start at one date, and end at one date.</summary>
    public static Valuation operator +(Valuation left, Valuation right)
    {
        if (left.Date != right.Date || left.End != right.End)
        {
            throw new ArgumentException(
                Say($"Valuations from {left.Date} to {left.End} and from {right.Date} to {right.End} cannot be added. ")
                    + "Value populations of one date, at one date."
            );
        }
        IEnumerable<SavedYear> years = left.Years.Zip(right.Years, (one, other) =>
            new SavedYear(one.From, one.To, one.Amount + other.Amount, one.PresentValue + other.PresentValue)
        );
        return Of(left.Date, years, [.. left.Warnings.Union(right.Warnings)]);
    }

    /// <summary>
    /// Values the payments at <paramref name="date"/>. It is refused if what would be paid after the population's own date
    /// could pass 0.1% of the value. <see cref="Payment{T}.Until"/> states a term.
    /// </summary>
    public static Valuation At<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<Payment<T>> payments
    ) => Value(population, date, discount, [.. payments], byLife: null);

    /// <summary>The same with the value of each life, for totals by group and a standard error.</summary>
    public static LifeValues<T> ByLife<T>(
        Population<T> population,
        double date,
        Discount discount,
        params IEnumerable<Payment<T>> payments
    )
    {
        Dictionary<LifeBlock<T>, double[]> values = new(ReferenceEqualityComparer.Instance);
        foreach (LifeBlock<T> block in population.Blocks)
            values[block] = new double[block.Count];
        Valuation total = Value(population, date, discount, [.. payments], values);
        return new LifeValues<T>(population, date, total, Array.ConvertAll(population.Blocks, block => values[block]));
    }

    /// <summary>The present value and the span.</summary>
    public override string ToString() => Say($"Present value {PresentValue:N2}, of payments over {Years.Count} years");

    internal static Valuation Restore(SavedValuation saved) => new(saved);

    internal SavedValuation Save() => figures;

    private static Valuation Of(double date, IEnumerable<SavedYear> years, string[] warnings) =>
        new(new SavedValuation(date, [.. years], warnings.Length == 0 ? null : warnings));

    private static Valuation Value<T>(
        Population<T> population,
        double date,
        Discount discount,
        Payment<T>[] all,
        Dictionary<LifeBlock<T>, double[]>? byLife
    )
    {
        population.RequireTraitsAt(date);
        foreach (Payment<T> payment in all)
            RequireFits(payment, population, date);
        double outset = population.Outset.Date;
        if (Era.DatingOf(date) == Dating.FromZero && Era.DatingOf(outset) == Dating.InYears)
            throw new ArgumentException(
                Say(
                    $"The valuation date is {date}, but the population's record begins in {outset}. Value at a date of that record."
                )
            );
        if (population.Date - date > LongestSpan)
            throw new ArgumentException("The valuation spans over a million years. Give a later valuation date.");
        var starts = new Edges([
            .. Enumerable
                .InfiniteSequence(0, 1)
                .Select(year => date + year)
                .TakeWhile(start => start < population.Date - Spacing.Rounding(date, population.Date)),
        ]);

        var opening = new Opening<T>(population, date);
        Payer<T>[] PayersOf(Payment<T> payment) =>
            Pay(
                population,
                readsDaily => new Payer<T>(payment, population, starts, discount, opening, readsDaily),
                byLife
            );
        Payer<T>[][] byPayment = Array.ConvertAll(all, payment => starts.Count == 0 ? [] : PayersOf(payment));
        IEnumerable<double> paid = byPayment.Select(payers => payers.Sum(payer => payer.Ledger.GrossValue));
        new Remainder<T>(population, date, discount).RunOffOf([.. all.Zip(paid)]).Report();

        Payer<T>[] parts = [.. byPayment.SelectMany(payers => payers)];
        IEnumerable<SavedYear> years = Enumerable
            .Range(0, starts.Count)
            .Select(year => new SavedYear(
                starts[year],
                Math.Min(starts.DateOf(0, year + 1), population.Date),
                parts.Sum(part => part.Ledger.Amounts[year]),
                parts.Sum(part => part.Ledger.Values[year])
            ));
        Warning? warning = Array.Exists(parts, part => part.HasLeftOutEvent) ? Opening<T>.LeftOut(date) : null;
        RunDefaults.Warn(warning);
        return Of(date, years, warning is null ? [] : [warning.Message]);
    }

    private static void RequireFits<T>(Payment<T> payment, Population<T> population, double date)
    {
        if (payment.EventName is { } name)
            CustomEvent.RequireCountable(population.Provenance.Labels, population.Provenance.CustomEvents, name);
        if (payment.LastDate < date && payment.LastDate < population.Outset.Date)
            throw new ArgumentException(
                Say(
                    $"A payment's term ends at {payment.LastDate}, before the population's record begins at {population.Outset.Date}. "
                ) + "Give Payment.until a date, and not a number of years."
            );
    }

    private static Payer<T>[] Pay<T>(
        Population<T> population,
        Func<bool, Payer<T>> newPayer,
        Dictionary<LifeBlock<T>, double[]>? byLife
    )
    {
        // Each pass starts from the values of the earlier payments.
        Dictionary<LifeBlock<T>, double[]>? earlier = byLife?.ToDictionary(
            own => own.Key,
            own => own.Value.ToArray(),
            byLife.Comparer
        );
        Payer<T>[] Pass(bool readsDaily) =>
            population.InParts(
                () => newPayer(readsDaily),
                (block, payer) =>
                {
                    (double[]? values, double[]? before) = (byLife?[block], earlier?[block]);
                    for (int row = 0; row < block.Count; row++)
                    {
                        double value = payer.Pay(block, row);
                        values?[row] = before![row] + value;
                    }
                }
            );
        Payer<T>[] monthly = Pass(readsDaily: false);
        bool needDaily = ContinuousPayer<T>.NeedDailyReadings(Array.ConvertAll(monthly, payer => payer.Continuous));
        return needDaily ? Pass(readsDaily: true) : monthly;
    }
}
