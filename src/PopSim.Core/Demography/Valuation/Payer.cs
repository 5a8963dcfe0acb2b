using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>Finds when one payment falls due along lives, and books it. One thread uses it.</summary>
internal sealed class Payer<T>
{
    private const double MostDates = 1e7;

    private readonly Payment<T> payment;
    private readonly Population<T> population;
    private readonly Edges starts;
    private readonly Opening<T> opening;
    private readonly double lastDate;
    private readonly Edges dates;
    private readonly double[] factors; // By date. NaN until something is paid on it, since a discount may end with the term.

    public Payer(
        Payment<T> payment,
        Population<T> population,
        Edges starts,
        Discount discount,
        Opening<T> opening,
        bool readsDaily
    )
    {
        this.payment = payment;
        this.population = population;
        this.starts = starts;
        this.opening = opening;
        lastDate = Math.Min(population.Date, payment.LastDate);
        double[] index = [.. Enumerable.Range(0, starts.Count + 1).Select(years => payment.IndexAfter(years))];
        Ledger = new Ledger(starts, discount, index, lastDate);
        Continuous = new ContinuousPayer<T>(payment, Ledger, starts, readsDaily);
        double count = payment.Kind is PaymentKind.InAdvance or PaymentKind.InArrears
            ? (double)starts.Count * payment.TimesAYear
            : 0;
        if (count > MostDates)
            throw new ArgumentException(
                Say(
                    $"The payment falls on {count:N0} dates, and the limit is {MostDates:N0}. Pay less often, or use Payment.whileAlive."
                )
            );
        int skipped = payment.Kind == PaymentKind.InArrears ? 1 : 0;
        dates = new Edges([
            .. Enumerable
                .Range(skipped, (int)count)
                .Select(number => starts[0] + ((double)number / payment.TimesAYear)),
        ]);
        factors = Columns.Filled(double.NaN, dates.Count);
    }

    public Payment<T> Payment => payment;

    public Ledger Ledger { get; }

    public ContinuousPayer<T> Continuous { get; }

    /// <summary>Whether the named event fell on the valuation date for someone, and was left to the period before.</summary>
    public bool HasLeftOutEvent { get; private set; }

    /// <summary>Whether it has been paid to someone whose life has not ended.</summary>
    public bool HasPaidSurvivor { get; private set; }

    /// <summary>Books all that a block's lives are paid, and adds to the value of each for one person.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Pay(LifeBlock<T> block, double[]? values)
    {
        LifeWeights weights = population.Provenance.Weights;
        for (int row = 0; row < block.Count; row++)
        {
            Ledger.StartLife(weights.Of(block.Id(row)));
            if (payment.Kind == PaymentKind.Continuous)
                Continuous.Pay(block, row, starts[0], lastDate);
            else
                PayDated(block, row);
            values?[row] += Ledger.LifeValue;
            HasPaidSurvivor |= (Ledger.LifeValue != 0) & (block.End(row) == double.PositiveInfinity);
        }
    }

    private void PayDated(LifeBlock<T> block, int row)
    {
        // A date of payment, a birthday and the horizon may be one date but for rounding.
        double rounding = Math.Max(
            Spacing.Rounding(starts[0], population.Date),
            Spacing.Rounding(block.Births[row], population.Date - block.Births[row])
        );
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
        {
            Individual<T> individual = block.During(row, spell);
            double from = Math.Max(spell.From, starts[0]);
            double to = Math.Min(spell.To, lastDate);
            switch (payment.Kind)
            {
                case PaymentKind.InAdvance:
                    PayOnDates(
                        individual,
                        dates.Find.RankBelow(from - rounding),
                        dates.Find.RankBelow(to - rounding),
                        to
                    );
                    break;
                case PaymentKind.InArrears:
                    PayOnDates(
                        individual,
                        dates.Rank(from + rounding),
                        dates.Rank(to + rounding),
                        to,
                        early: 4 * rounding
                    );
                    break;
                case PaymentKind.Anniversaries when from < to:
                    PayOnAnniversaries(individual.At(from), to, rounding);
                    break;
                case PaymentKind.Birth or PaymentKind.Entry when spell.IsFirst:
                    if (payment.Kind == (block.Parent(row) >= 0 ? PaymentKind.Birth : PaymentKind.Entry))
                        PayOnce(individual, spell.From, null, rounding);
                    break;
                case PaymentKind.Event or PaymentKind.Death or PaymentKind.Departure when IsEndedByIt(spell):
                    PayOnce(individual, spell.To, population.Provenance.Labels[spell.Label].Name, rounding);
                    break;
                default:
                    break;
            }
        }
    }

    private bool IsEndedByIt(in SpellRecord<T> spell)
    {
        if (!double.IsFinite(spell.To))
            return false;
        Label label = population.Provenance.Labels[spell.Label];
        return payment.Kind == PaymentKind.Event
            ? label.Name == payment.EventName
            : spell.IsLast && label.IsDeparture == (payment.Kind == PaymentKind.Departure);
    }

    /// <summary>The name is that of the event, or null where the life joins.</summary>
    private void PayOnce(in Individual<T> individual, double time, string? name, double rounding)
    {
        if (time < starts[0] - rounding || time > Math.Min(lastDate + rounding, population.Date))
            return;
        bool isPaid =
            time > starts[0] + rounding
            || (name is null ? opening.PaysJoining(individual.Id) : opening.PaysEvent(individual, name));
        if (isPaid)
            Ledger.Book(YearOf(time, rounding), time, payment.AmountAt(individual, time));
        else
            HasLeftOutEvent |= payment.Kind == PaymentKind.Event;
    }

    private int YearOf(double time, double rounding) => (int)(time - starts[0] + rounding);

    // A payment in arrears belongs to the period that it closes: it is booked in that year, and read just before its date.
    [MethodImpl(AggressiveOptimization)]
    private void PayOnDates(in Individual<T> individual, int first, int end, double to, double early = 0)
    {
        for (int number = first; number < end; number++)
        {
            double time = double.MaxNative(individual.Time, double.MinNative(dates[number] - early, to));
            (int year, int period) = Math.DivRem(number, payment.TimesAYear);
            double amount =
                dates[number] - starts[0] < year && period == 0 && early == 0
                    ? Anniversary.Amount(payment, individual, starts[0], year, starts[0])
                    : payment.AmountAt(individual, time);
            if (amount == 0)
                continue;
            if (double.IsNaN(factors[number]))
                factors[number] = Ledger.FactorAt(dates[number]);
            Ledger.BookDiscounted(year, amount, factors[number]);
        }
    }

    private void PayOnAnniversaries(in Individual<T> individual, double to, double rounding)
    {
        double first = payment.FirstDate!(individual);
        if (first == double.PositiveInfinity)
            return;
        if (!double.IsFinite(first))
            throw new ArgumentException(
                Say($"The first date of a payment is {first} for {individual}. Give a date, or infinity for never.")
            );

        for (double number = Math.Max(0, Math.Floor((individual.Time - first) * payment.TimesAYear) - 1); ; number++)
        {
            double time = first + (number / payment.TimesAYear);
            if (time >= to - rounding)
                return;
            if (time < individual.Time - rounding)
                continue;
            double years = number / payment.TimesAYear;
            bool hasRounded = double.IsInteger(years) && time - first != years;
            time = Math.Max(time, individual.Time);
            double amount = hasRounded
                ? Anniversary.Amount(payment, individual, first, years, starts[0])
                : payment.AmountAt(individual, time);
            Ledger.Book(YearOf(time, rounding), time, amount);
        }
    }
}
