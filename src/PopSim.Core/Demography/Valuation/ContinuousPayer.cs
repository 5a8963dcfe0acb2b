using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>Integrates a continuous payment along spells, into a ledger.</summary>
/// <param name="payment">What is paid.</param>
/// <param name="ledger">Where it is booked.</param>
/// <param name="starts">The start of each year.</param>
/// <param name="readsDaily">Whether an amount that may vary is read on every day, or only in every month.</param>
internal sealed class ContinuousPayer<T>(Payment<T> payment, Ledger ledger, Edges starts, bool readsDaily)
{
    private const double Gauss = 0.5773502691896258;
    private const double Inside = 1 - 1e-7;
    private const double Finest = 1e-7;

    // The longest time for which the amount goes unread: just under a day, or under a month.
    private const double Day = 1.0 / 370;
    private const double Month = 1.0 / 13;

    // A day of one life is under a millionth of a payment that has run for this many years.
    private const double AmpleYears = 10_000;

    // Jumps that are nearer than this are one, and so are lengths.
    private const double Same = 100 * Finest;

    // So many short windows of one length in a row are the payment's own, and no coincidence of a life's dates.
    private const int MostShortWindows = 3;

    private double phase;
    private bool mayHaveVaried;
    private double yearsPaid;
    private double shortestWindow = double.PositiveInfinity;
    private (double Time, double Before) lastJump;
    private (double Length, int Count) shortWindows;

    /// <summary>
    /// Whether monthly readings may have missed something that matters. Each life is read on other days, so they find a
    /// short window unless very few lives have it, and those few count only where little else is paid.
    /// </summary>
    public static bool NeedDailyReadings(ContinuousPayer<T>[] parts) =>
        Array.Exists(parts, part => part.mayHaveVaried)
        && (parts.Sum(part => part.yearsPaid) < AmpleYears || parts.Min(part => part.shortestWindow) < Month);

    /// <summary>Books the part of a life that lies between two dates.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Pay(LifeBlock<T> block, int row, double firstDate, double lastDate)
    {
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
        {
            double from = double.MaxNative(spell.From, firstDate);
            double to = double.MinNative(spell.To, lastDate);
            double level = from < to ? payment.LevelIn(block, row, spell, (from + to) / 2) : 0;
            if (double.IsNaN(level))
                PayVarying(block.During(row, spell), from, to);
            else if (level != 0)
                ledger.BookLevel(from, to, level);
            yearsPaid += Math.Abs(level) > 0 ? to - from : 0;
        }
    }

    // Stretch by stretch between birthdays and year ends, where amounts most often jump.
    [MethodImpl(NoInlining)]
    private void PayVarying(in Individual<T> individual, double from, double to)
    {
        mayHaveVaried = true;
        phase = ReadingPhase.Of(individual.Id);
        lastJump = (double.NegativeInfinity, 0);
        double age = Math.Floor(Ages.At(individual.Birth, from)) + 1;
        int year = starts.Rank(from) - 1;
        while (from < to)
        {
            double birthday = individual.Birth + age;
            double newYear = starts.DateOf(0, year + 1);
            double end = Math.Min(to, Math.Min(birthday, newYear));
            Integrate(individual, year, from, end);
            if (birthday <= end)
                age++;
            if (newYear <= end)
                year++;
            from = end;
        }
    }

    // Two Gauss points, whose relative error is (force of interest)^4 / 4320. If the other readings do not lie on a
    // parabola with them, the amount jumps somewhere, as at the end of a deferred period, and cutting finds where.
    private void Integrate(in Individual<T> individual, int year, double from, double to)
    {
        double middle = (from + to) / 2;
        double half = (to - from) / 2;
        double first = payment.AmountAt(individual, middle - (half * Inside));
        double early = payment.AmountAt(individual, middle - (half * Gauss));
        double late = payment.AmountAt(individual, middle + (half * Gauss));
        double last = payment.AmountAt(individual, middle + (half * Inside));
        double tolerance = 1e-5 * (Math.Abs(first) + Math.Abs(last) + Math.Abs(early) + Math.Abs(late));

        double cut = middle;
        if (
            Math.Abs((Gauss * (last - first)) - late + early) <= tolerance
            && !(tolerance > 0 && DiscountJumps(middle, half))
        )
        {
            double bend = 0.75 * (first + last - early - late);
            var parabola = new Parabola(((early + late) / 2) - (bend / 3), (last - first) / 2, bend);
            cut = FirstDateOff(parabola, individual, middle, half, tolerance);
        }
        if (half > Finest && from < cut && cut < to)
        {
            Integrate(individual, year, from, cut);
            Integrate(individual, year, cut, to);
            return;
        }
        if (!double.IsNaN(cut))
            NoteJump(middle, first, last);
        yearsPaid += early != 0 ? to - from : 0;
        ledger.Book(year, middle - (half * Gauss), half * early);
        ledger.Book(year, middle + (half * Gauss), half * late);
    }

    private bool DiscountJumps(double middle, double half)
    {
        if (!ledger.MayJump)
            return false;
        double At(double x) => ledger.FactorAt(middle + (half * x));
        return Math.Abs((Gauss * (At(Inside) - At(-Inside))) - At(Gauss) + At(-Gauss))
            > 1e-5 * (At(Inside) + At(-Inside));
    }

    /// <summary>Reads the amount at every step. NaN if it keeps to the parabola.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double FirstDateOff(
        Parabola parabola,
        in Individual<T> individual,
        double middle,
        double half,
        double tolerance
    )
    {
        double gap = Math.Min(2, (readsDaily ? Day : Month) / half);
        for (double x = (gap * phase) - 1; x < Inside; x += gap)
        {
            double time = middle + (half * x);
            if (Math.Abs(payment.AmountAt(individual, time) - parabola.At(x)) > tolerance)
                return time;
        }
        return double.NaN;
    }

    // A window shorter than a day is found in some lives by luck, and so is missed in others.
    private void NoteJump(double time, double before, double after)
    {
        double length = time - lastJump.Time;
        if (length <= Same)
            return;
        shortestWindow = Math.Min(shortestWindow, length);
        bool closesWindow = Math.Abs(after - lastJump.Before) < 0.01 * Math.Abs(after - before);
        if (closesWindow && length < Day)
            shortWindows = (length, Math.Abs(length - shortWindows.Length) <= Same ? shortWindows.Count + 1 : 1);
        if (shortWindows.Count == MostShortWindows)
            throw new ArgumentException(
                Say(
                    $"A continuous amount has a window of {length:G3} near time {time:G6}, and one of under a day can be missed. "
                ) + "Write it as two payments: one that starts with the window, less one that starts at its end."
            );
        lastJump = (time, before);
    }

    /// <summary>On [-1, 1], which stands for the stretch.</summary>
    private readonly record struct Parabola(double Level, double Slope, double Bend)
    {
        public double At(double x) => Level + (x * (Slope + (x * Bend)));
    }
}
