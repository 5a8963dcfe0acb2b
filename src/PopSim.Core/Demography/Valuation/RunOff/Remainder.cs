namespace PopSim;

/// <summary>Estimates the value of what would be paid after the end of a record, by reading the amounts at later dates.</summary>
internal sealed class Remainder<T>(Population<T> population, double date, Discount discount)
{
    // Each life is read at other dates, so that many lives together see as much as one does with many readings.
    private const int ReadingsInAll = 1 << 12;
    private const int FewestReadings = 8;

    private const double LongestLife = 200;
    private const double NegligibleSurvival = 1e-12;

    private readonly double end = population.Date;
    private readonly double rounding = Spacing.Rounding(date, population.Date);

    private Outlook<T> Outlook => field ??= new Outlook<T>(population, date);

    /// <summary>Each payment comes with the value of what it has paid, whatever the signs.</summary>
    public RunOff RunOffOf((Payment<T> Payment, double Paid)[] payments)
    {
        (PaymentStatus Status, double Left)[] each = Array.ConvertAll(payments, entry =>
            OutlastsRecord(entry.Payment)
                ? Of(entry.Payment, hasPaid: entry.Paid > 0)
                : (new PaymentStatus(entry.Payment.IsRegular, entry.Paid > 0, IsStillDue: false), 0)
        );
        return new RunOff(
            end,
            TryRead(() => discount.At(end - date)) ?? 0,
            Valued: Array.Exists(payments, entry => OutlastsRecord(entry.Payment)) ? Outlook.Lives : 0,
            population.Alive,
            Array.ConvertAll(each, own => own.Status),
            Paid: payments.Sum(entry => entry.Paid),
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
            toSkip = stride - 1;
            stride += hasFailed ? 1 : 0;
        }
        bool isStillDue = Outlook.MayAwaitEvent(payment);
        int waiting = isStillDue && !hasPaid ? population.Alive : 0;
        return (new PaymentStatus(payment.IsRegular, hasPaid, isStillDue, goesOn, waiting), sum);
    }

    /// <summary>Adds to the value as it goes, so that what was read before a failure counts.</summary>
    private double Add(Payment<T> payment, in Prospect<T> prospect, int readings, ref double value)
    {
        Individual<T> individual = prospect.Individual;
        if (individual.Time > payment.LastDate)
            return value;
        if (!payment.IsForTheLiving)
            return value += prospect.Joining == payment.Kind ? ValueAt(payment, prospect, individual.Time) : 0;
        double timesAYear = payment.IsRegular ? Math.Max(1, payment.TimesAYear) : prospect.Pace;
        double firstDate = payment.FirstDate?.Invoke(individual) ?? date;

        // The readings are evenly spaced in the logarithm of the time ahead, out to the last period of the term.
        double scale = Outlook.Span / 16;
        double period = payment.TimesAYear > 0 ? 1.0 / payment.TimesAYear : 0;
        double reach = Math.Min(payment.LastDate + period - individual.Time, LongestLife + (10 * Outlook.Span));
        double step = Math.Log(1 + (reach / scale)) / readings;
        double ratio = Math.Exp(step);
        double scaled = scale * Math.Exp(step * ReadingPhase.Of(individual.Id));
        for (int reading = 0; reading < readings && timesAYear > 0; reading++, scaled *= ratio)
        {
            double time = individual.Time + scaled - scale;
            double due = period > 0 ? DueBy(payment, firstDate, individual.Time, time) : time;
            if (!double.IsNaN(due))
                value += timesAYear * scaled * step * ValueAt(payment, prospect, due);
        }
        return value;
    }

    /// <summary>When the amount is read for the last date of payment up to a time. NaN if that date is past, or beyond the term.</summary>
    private double DueBy(Payment<T> payment, double firstDate, double from, double time)
    {
        double number = Math.Floor((time - firstDate) * payment.TimesAYear);
        double due = firstDate + (number / payment.TimesAYear);
        double room = Math.Max(rounding, Spacing.Rounding(due, firstDate));
        if (payment.Kind == PaymentKind.InArrears)
            due -= 4 * room;
        return number >= 0 && due >= from - room && due < payment.LastDate - room ? due : double.NaN;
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
