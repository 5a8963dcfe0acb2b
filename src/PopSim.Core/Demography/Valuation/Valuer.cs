using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Running;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>Values lists of payments in one pass over a population's lives. Each list is judged on its own.</summary>
internal sealed class Valuer<T>
{
    private const double LongestSpan = 1e6;

    private readonly Population<T> population;
    private readonly double date;
    private readonly Discount discount;
    private readonly Edges starts;
    private readonly Opening<T> opening;
    private readonly Remainder<T> remainder;

    public Valuer(Population<T> population, double date, Discount discount)
    {
        population.RequireTraitsAt(date);
        double outset = population.Outset.Date;
        if (Era.DatingOf(date) == Dating.FromZero && Era.DatingOf(outset) == Dating.InYears)
            throw new ArgumentException(
                Say(
                    $"The valuation date is {date}, but the population's record begins in {outset}. Value at a date of that record."
                )
            );
        if (population.Date - date > LongestSpan)
            throw new ArgumentException("The valuation spans over a million years. Give a later valuation date.");
        this.population = population;
        this.date = date;
        this.discount = Require.Given(discount);
        double end = population.Date - Spacing.Rounding(date, population.Date);
        IEnumerable<double> anniversaries = Enumerable.InfiniteSequence(1, 1).Select(year => date + year);
        starts = new Edges([date, .. anniversaries.TakeWhile(start => start < end)]);
        opening = new Opening<T>(population, date);
        remainder = new Remainder<T>(population, date, discount);
    }

    public Valuation[] Totals(Payment<T>[][] lists) => Value(lists, byLife: null);

    public LifeValues<T>[] ByLife(Payment<T>[][] lists)
    {
        Dictionary<LifeBlock<T>, double[][]> values = new(ReferenceEqualityComparer.Instance);
        foreach (LifeBlock<T> block in population.Blocks)
            values[block] = new double[lists.Length][];
        return
        [
            .. Value(lists, values)
                .Select(
                    (total, list) =>
                        new LifeValues<T>(
                            population,
                            date,
                            total,
                            Array.ConvertAll(population.Blocks, block => values[block][list])
                        )
                ),
        ];
    }

    private Valuation[] Value(Payment<T>[][] lists, Dictionary<LifeBlock<T>, double[][]>? byLife)
    {
        foreach (Payment<T> payment in lists.SelectMany(list => list))
            RequireFits(payment);
        Payer<T>[][][] payers = Pass(lists, readDaily: [], byLife);
        Payment<T>[] readDaily =
        [
            .. from parts in payers.SelectMany(list => list)
            where ContinuousPayer<T>.NeedDailyReadings(Array.ConvertAll(parts, part => part.Continuous))
            select parts[0].Payment,
        ];
        return Array.ConvertAll(readDaily.Length > 0 ? Pass(lists, readDaily, byLife) : payers, Total);
    }

    /// <summary>The payers by list, payment and part of the population.</summary>
    private Payer<T>[][][] Pass(
        Payment<T>[][] lists,
        Payment<T>[] readDaily,
        Dictionary<LifeBlock<T>, double[][]>? byLife
    )
    {
        Payer<T> NewPayer(Payment<T> payment) =>
            new(payment, population, starts, discount, opening, readDaily.Contains(payment));
        Payer<T>[][][] parts = population.InParts(
            () => Array.ConvertAll(lists, list => Array.ConvertAll(list, NewPayer)),
            (block, part) =>
            {
                for (int list = 0; list < lists.Length; list++)
                {
                    double[]? values = byLife is null ? null : byLife[block][list] = new double[block.Count];
                    Array.ForEach(part[list], payer => payer.Pay(block, values));
                }
            }
        );
        Payer<T>[] PartsOf(int list, int payment) => Array.ConvertAll(parts, part => part[list][payment]);
        return [.. lists.Select((payments, list) => payments.Select((_, payment) => PartsOf(list, payment)).ToArray())];
    }

    private Valuation Total(Payer<T>[][] byPayment)
    {
        Payer<T>[] all = [.. byPayment.SelectMany(parts => parts)];
        Array.ForEach(all, payer => payer.Ledger.Close());
        (Payment<T>, bool)[] payments = Array.ConvertAll(byPayment, parts =>
            (parts[0].Payment, Array.Exists(parts, part => part.HasPaidSurvivor))
        );
        remainder.RunOffOf(payments, paid: all.Sum(payer => payer.Ledger.GrossValue)).Report();

        IEnumerable<SavedYear> years = Enumerable
            .Range(0, starts.Count)
            .Select(year => new SavedYear(
                starts[year],
                Math.Min(starts.DateOf(0, year + 1), population.Date),
                all.Sum(payer => payer.Ledger.Amounts[year]),
                all.Sum(payer => payer.Ledger.Values[year])
            ))
            .Where(year => year.From < year.To || year.Amount != 0);
        Warning? warning = Array.Exists(all, payer => payer.HasLeftOutEvent) ? Opening<T>.LeftOut(date) : null;
        RunDefaults.Warn(warning);
        return Valuation.Of(date, years, warning is null ? [] : [warning.Message]);
    }

    private void RequireFits(Payment<T> payment)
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
}
