using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>Estimates the value of what would be paid after the end of a record, by reading the amounts at later dates.</summary>
internal sealed class Remainder<T>(Population<T> population, double date, Discount discount)
{
    // Each life is read at other dates, so that many lives together see as much as one does with many readings.
    private const int ReadingsInAll = 1 << 12;
    private const int FewestReadings = 8;

    // A payment on dates is read on all of them, or monthly, for this many years ahead or until it is found.
    private const double SearchedYears = 50;

    private const double LongestLife = 200;
    private const double NegligibleSurvival = 1e-12;

    private readonly double end = population.Date;
    private readonly double rounding = Spacing.Rounding(date, population.Date);

    private Outlook<T> Outlook => field ??= new Outlook<T>(population, date);

    /// <summary><paramref name="paid"/> is the value of what they have all paid, whatever the signs.</summary>
    public RunOff RunOffOf((Payment<T> Payment, bool HasPaidSurvivor)[] payments, double paid)
    {
        (PaymentStatus Status, double Left)[] each = Array.ConvertAll(payments, entry =>
            OutlastsRecord(entry.Payment)
                ? Of(entry.Payment, entry.HasPaidSurvivor)
                : (new PaymentStatus(entry.Payment.IsRegular, entry.HasPaidSurvivor, IsStillDue: false), 0)
        );
        return new RunOff(
            end,
            TryRead(() => discount.At(end - date)) ?? 0,
            Valued: Array.Exists(payments, entry => OutlastsRecord(entry.Payment)) ? Outlook.Lives : 0,
            population.Alive,
            Array.ConvertAll(each, own => own.Status),
            Paid: paid,
            Left: each.Sum(own => own.Left)
        );
    }

    /// <summary>Null where it fails. The value needs no reading beyond the record, so a schedule that fails there has ended.</summary>
    private static double? TryRead(Func<double> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (OutOfMemoryException or OperationCanceledException))
        {
            return null;
        }
    }

    private bool OutlastsRecord(Payment<T> payment) => payment.LastDate > end + rounding;

    private (PaymentStatus Status, double Left) Of(Payment<T> payment, bool hasPaid)
    {
        int mostReadings = Math.Max(FewestReadings, ReadingsInAll / (population.Alive + 1));
        bool goesOn = false;
        double sum = 0;
        double unpaid = 0;
        int stride = 1; // Failures are slow, so each makes the sample thinner.
        int toSkip = 0;
        foreach (Prospect<T> prospect in Outlook.Prospects(payment))
        {
            if (toSkip-- > 0)
                continue;
            int readings = prospect.People > 0 ? mostReadings : FewestReadings;
            double value = 0;
            bool hasFailed = TryRead(() => Add(payment, prospect, readings, ref value)) is null;
            sum += stride * prospect.People * value;
            goesOn |= value > 0;
            unpaid += prospect.IsSurvivor && value == 0 ? stride : 0;
            toSkip = stride - 1;
            stride += hasFailed ? 1 : 0;
        }
        bool isStillDue = Outlook.MayAwaitEvent(payment);
        hasPaid = hasPaid || (!payment.IsRegular && payment.IsForTheLiving && HasCoveredSurvivor(payment));
        bool hasEnded = hasPaid && sum == 0;
        double waiting = isStillDue && !hasEnded ? unpaid * Outlook.ShareOfSpanLeft : 0;
        return (new PaymentStatus(payment.IsRegular, hasPaid, isStillDue, goesOn, waiting), sum);
    }

    /// <summary>Whether a survivor would have been paid, had the event come as one of its spells began or ended.</summary>
    private bool HasCoveredSurvivor(Payment<T> payment)
    {
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = block.NextUnended(0); row < block.Count; row = block.NextUnended(row + 1))
            {
                foreach (SpellRecord<T> spell in block.SpellsOf(row))
                {
                    Individual<T> survivor = block.During(row, spell);
                    (double from, double to) = (Math.Max(spell.From, date), Math.Min(spell.To, end));
                    bool IsCoveredAt(double time) => TryRead(() => payment.AmountAt(survivor, time)) is not 0;
                    if (from <= to && (IsCoveredAt(from) || IsCoveredAt(to)))
                        return true;
                }
            }
        }
        return false;
    }

    /// <summary>Adds to the value as it goes, so that what was read before a failure counts.</summary>
    private double Add(Payment<T> payment, in Prospect<T> prospect, int readings, ref double value)
    {
        Individual<T> individual = prospect.Individual;
        if (individual.Time > payment.LastDate)
            return value;
        if (!payment.IsForTheLiving)
            return value += prospect.Joining == payment.Kind ? ValueAt(payment, prospect, individual.Time) : 0;
        double timesAYear = payment.IsRegular ? 1 : prospect.Pace;
        if (timesAYear == 0 || (payment.IsLevelFor(individual) && payment.AmountAt(individual, individual.Time) == 0))
            return value;
        double reach = Math.Min(payment.LastDate - individual.Time, LongestLife + (10 * Outlook.Span));
        if (payment.TimesAYear > 0)
            return AddOnDates(payment, prospect, reach, ref value);

        // The readings are evenly spaced in the logarithm of the time ahead.
        double scale = Outlook.Span / 16;
        double step = Math.Log(1 + (reach / scale)) / readings;
        double ratio = Math.Exp(step);
        double scaled = scale * Math.Exp(step * ReadingPhase.Of(individual.Id));
        for (int reading = 0; reading < readings; reading++, scaled *= ratio)
            value += timesAYear * scaled * step * ValueAt(payment, prospect, individual.Time + scaled - scale);
        return value;
    }

    // One date may hold all of a life's value, as for an endowment. Each reading stands for the dates up to the next.
    private double AddOnDates(Payment<T> payment, in Prospect<T> prospect, double reach, ref double value)
    {
        double from = prospect.Individual.Time;
        double firstDate = payment.FirstDate?.Invoke(prospect.Individual) ?? date;
        if (!(firstDate <= from + reach))
            return value;
        double room = Math.Max(rounding, Spacing.Rounding(from + reach, firstDate));
        double early = payment.Kind == PaymentKind.InArrears ? 4 * room : 0;
        double stride = Math.Ceiling(payment.TimesAYear / 12.0);
        double number = Math.Max(0, Math.Ceiling((from + early - room - firstDate) * payment.TimesAYear));
        for (; ; number += stride)
        {
            double due = firstDate + (number / payment.TimesAYear) - early;
            if (due >= from + reach - room)
                return value;
            double own = ValueAt(payment, prospect, due);
            stride += own > 0 || due > from + SearchedYears ? 1 : 0;
            value += own * Math.Min(stride, Math.Ceiling((from + reach - due) * payment.TimesAYear));
        }
    }

    private double ValueAt(Payment<T> payment, in Prospect<T> prospect, double time)
    {
        Individual<T> life = prospect.Individual;
        if (double.IsFinite(prospect.SpellLength))
        {
            double spellStart = time - (Math.Max(0, time - end) % prospect.SpellLength);
            life = new Individual<T>(life.Traits, life.Id, -1, life.Birth, life.Entry, spellStart, life.Time);
        }
        double amount = Math.Abs(payment.AmountAt(life, time));
        if (amount == 0 || Outlook.Survival(life, time) is not (> NegligibleSurvival and var survival))
            return 0;
        return amount * survival * payment.IndexAfter(Math.Floor(time - date)) * discount.At(time - date);
    }
}
