namespace PopSim;

/// <summary>The yearly sums of one payment, over some of a population's lives.</summary>
/// <param name="payment">What is paid.</param>
/// <param name="population">Whose date ends the last year.</param>
/// <param name="starts">The start of each year.</param>
/// <param name="discount">From each payment's date to the first start.</param>
/// <param name="step">The longest time for which a continuous amount goes unread.</param>
internal sealed class Ledger<T>(
    Payment<T> payment,
    Population<T> population,
    Edges starts,
    Discount discount,
    double step
)
{
    private const double Gauss = 0.5773502691896258;
    private const double Inside = 1 - 1e-7;
    private const double Finest = 1e-7;

    public readonly double[] Amounts = new double[starts.Count];
    public readonly double[] Values = new double[starts.Count];

    private double phase;
    private double lastJump;

    public bool HasPaid { get; private set; }

    /// <summary>The shortest time found between two jumps of a continuous amount.</summary>
    public double ShortestWindow { get; private set; } = double.PositiveInfinity;

    public void Pay(in Individual<T> individual, in SpellRecord<T> spell)
    {
        double from = Math.Max(spell.From, starts[0]);
        double to = Math.Min(spell.To, population.Date);
        if (payment.IsContinuous)
        {
            PayContinuously(individual, from, to);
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
    private void PayContinuously(in Individual<T> individual, double from, double to)
    {
        // Each life is read at other moments, by the golden ratio, so together they find windows far shorter than the step.
        phase = 0.01 + (0.98 * unchecked((uint)(individual.Id + 1) * 2654435769u) / uint.MaxValue);
        lastJump = double.NegativeInfinity;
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
        if (Math.Abs((Gauss * (last - first)) - late + early) <= tolerance)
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
            NoteJump(middle);
        Book(year, middle - (half * Gauss), half * early);
        Book(year, middle + (half * Gauss), half * late);
    }

    /// <summary>Reads the amount at every step. NaN if it keeps to the parabola.</summary>
    private double FirstDateOff(
        Parabola parabola,
        in Individual<T> individual,
        double middle,
        double half,
        double tolerance
    )
    {
        double gap = Math.Min(2, step / half);
        for (double x = (gap * phase) - 1; x < Inside; x += gap)
        {
            double time = middle + (half * x);
            if (Math.Abs(payment.AmountAt(individual, time) - parabola.At(x)) > tolerance)
                return time;
        }
        return double.NaN;
    }

    private void NoteJump(double time)
    {
        if (time - lastJump > 100 * Finest) // Anything nearer is the same jump.
            ShortestWindow = Math.Min(ShortestWindow, time - lastJump);
        lastJump = time;
    }

    private void Book(int year, double time, double amount)
    {
        if (amount == 0)
            return;
        HasPaid = true;
        Amounts[year] += amount;
        Values[year] += amount * discount.At(time - starts[0]);
    }

    /// <summary>On [-1, 1], which stands for the stretch.</summary>
    private readonly record struct Parabola(double Level, double Slope, double Bend)
    {
        public double At(double x) => Level + (x * (Slope + (x * Bend)));
    }
}
