using System.Diagnostics;

namespace PopSim;

/// <summary>The payments made along a population's lives, from a valuation date to the population's own.</summary>
[HasSavedForm]
public sealed class Valuation
{
    // The time between readings of a continuous amount: under a month, and under a day where that is cheap or needed.
    private const double LongestStep = 1.0 / 13;
    private const double ShortestStep = 1.0 / 400;
    private const double CheapReadings = 1 << 19;

    private readonly double date;
    private readonly RunOff[] runOffs;
    private readonly string[] untracedEvents;

    private Valuation(double date, CashFlow[] years, RunOff[] runOffs, string[] untracedEvents)
    {
        this.date = date;
        this.runOffs = runOffs;
        this.untracedEvents = untracedEvents;
        Years = years.AsReadOnly();
        PresentValue = years.Sum(year => year.PresentValue);
        Warning?[] warnings = [RunOff.WarningOf(runOffs), UntracedEvents.WarningOf(untracedEvents)];
        Warnings = [.. warnings.OfType<Warning>().Select(warning => warning.Message)];
    }

    /// <summary>The value of everything paid, at the valuation date.</summary>
    public double PresentValue { get; }

    /// <summary>The cash flows, year by year from the valuation date.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<CashFlow> Years { get; }

    /// <summary>What was legal but almost surely not meant, such as a record that ends before the payments do.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    private double End => Years is [.., var last] ? last.To : date;

    /// <summary>The payments of both, year by year. They must start at one date, and end at one date.</summary>
    public static Valuation operator +(Valuation left, Valuation right)
    {
        if (left.date != right.date || left.End != right.End)
        {
            throw new ArgumentException(
                Say($"Valuations from {left.date} to {left.End} and from {right.date} to {right.End} cannot be added. ")
                    + "Value populations of one date, at one date."
            );
        }
        IEnumerable<CashFlow> years = left.Years.Zip(right.Years, (one, other) =>
            new CashFlow(one.From, one.To, one.Amount + other.Amount, one.PresentValue + other.PresentValue)
        );
        return new Valuation(
            left.date,
            [.. years],
            RunOff.Add(left.runOffs, right.runOffs),
            [.. left.untracedEvents.Union(right.untracedEvents)]
        );
    }

    /// <summary>Values the payments at <paramref name="date"/>. Nothing after the population's own date is counted.</summary>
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

    internal static Valuation Restore(SavedValuation saved) =>
        new(
            saved.Date,
            Array.ConvertAll(saved.Years, year => new CashFlow(year.From, year.To, year.Amount, year.PresentValue)),
            saved.RunOffs,
            saved.UntracedEvents ?? []
        );

    internal SavedValuation Save() =>
        new(
            date,
            [.. Years.Select(year => new SavedYear(year.From, year.To, year.Amount, year.PresentValue))],
            runOffs,
            untracedEvents
        );

    private static Valuation Value<T>(
        Population<T> population,
        double date,
        Discount discount,
        Payment<T>[] all,
        Dictionary<LifeBlock<T>, double[]>? byLife
    )
    {
        population.RequireTraitsAt(date);
        string[] eventNames = [.. all.Select(payment => payment.EventName).OfType<string>()];
        foreach (string name in eventNames)
            Label.RequireKnown(population.Provenance.Labels, name);
        if (population.Date - date > 1e6)
            throw new ArgumentException("The valuation spans over a million years. Give a later valuation date.");
        var starts = new Edges([
            .. Enumerable
                .InfiniteSequence(0, 1)
                .Select(year => date + year)
                .TakeWhile(start => start < population.Date - Spacing.Rounding(date, population.Date)),
        ]);

        double step = Math.Clamp((double)population.Count * starts.Count / CheapReadings, ShortestStep, LongestStep);
        Ledger[][] byPayment = Array.ConvertAll(all, payment =>
            starts.Count == 0 ? [] : Pay(payment, population, starts, discount, step, byLife)
        );
        Ledger[] parts = [.. byPayment.SelectMany(ledgers => ledgers)];
        CashFlow[] years =
        [
            .. Enumerable
                .Range(0, starts.Count)
                .Select(year => new CashFlow(
                    starts[year],
                    Math.Min(starts.DateOf(0, year + 1), population.Date),
                    parts.Sum(part => part.Amounts[year]),
                    parts.Sum(part => part.Values[year])
                )),
        ];

        IEnumerable<bool> havePaid = byPayment.Select(ledgers => ledgers.Any(ledger => ledger.HasPaid));
        var runOff = RunOff.Of(population, date, discount, all.Zip(havePaid));
        runOff.Report();
        string[] untraced = UntracedEvents.Among(eventNames, population);
        RunDefaults.Warn(UntracedEvents.WarningOf(untraced));
        return new Valuation(date, years, [runOff], untraced);
    }

    private static Ledger[] Pay<T>(
        Payment<T> payment,
        Population<T> population,
        Edges starts,
        Discount discount,
        double step,
        Dictionary<LifeBlock<T>, double[]>? byLife
    )
    {
        var parts = population.InParts(
            () =>
                (
                    Payer: new Payer<T>(payment, population, starts, discount, step),
                    Values: new List<(LifeBlock<T>, double[])>()
                ),
            (block, part) =>
            {
                double[]? values = byLife is null ? null : new double[block.Count];
                for (int row = 0; row < block.Count; row++)
                {
                    double value = part.Payer.Pay(block, row);
                    values?[row] = value;
                }
                if (values is not null)
                    part.Values.Add((block, values));
            }
        );

        // A window shorter than the step was found in some lives by luck, and so was missed in others.
        double shortest = parts.Aggregate(step, (least, part) => Math.Min(least, part.Payer.ShortestWindow));
        if (shortest < step && step > ShortestStep)
            return Pay(payment, population, starts, discount, Math.Max(0.8 * shortest, ShortestStep), byLife);
        foreach ((LifeBlock<T> block, double[] values) in parts.SelectMany(part => part.Values))
            byLife![block] = [.. byLife[block].Zip(values, (earlier, own) => earlier + own)];
        return Array.ConvertAll(parts, part => part.Payer.Ledger);
    }
}
