using PopSim.Core.Hazards;
using PopSim.Core.Randomness;

namespace PopSim.Core.Checks;

/// <summary>
/// Integrates a user's function along many lives, which is seen only where it is read. Reading every life every day would
/// make a fit too slow. So each life has a coarse grid at an offset of its own, and some of them meet any narrow window.
/// If events came just after a rise, all lives are read again where a few of those fell. If a window, or further such
/// events, show that others can have been missed, all are read again on a finer grid.
/// Safe to share between threads.
/// </summary>
internal sealed class FunctionGrid
{
    private const int ReadingsPerPanel = 17;
    private const double WidestGap = 0.104; // Between readings, as a share of a panel.
    private const double LongestInUnits = 256; // A longer spell, as on a clock in days, has wider panels instead of more.

    // In panels to a unit of time: readings 19 days apart, a little under a day, and 4 minutes.
    private const double Coarsest = 2;
    private const double Daily = 48;
    private const double Finest = 16_384;

    private const double AlwaysAfforded = 16;
    private const double CheapReadings = 1e5;
    private const double CheapReadingsOfPairs = 1e4; // Each pair has its own offset, so few lives make many grids.
    private const double MostReadings = 6e7;

    private readonly string eventName;
    private readonly double exposure;
    private Sightings sighted = new();
    private Sightings? followed;
    private double density;
    private volatile bool hasMissed;
    private int eventsAtRise;
    private int eventsAfterRise;

    private FunctionGrid(string eventName, double exposure, double bound, bool hasPairs)
    {
        this.eventName = eventName;
        this.exposure = exposure;

        // Few lives cannot cover for each other, but are cheap to read: so closely that the bound leaves room for no
        // more than a hundredth of an event between two readings.
        double wanted = Math.Clamp(100 * WidestGap * bound, Daily, Finest);
        double cheap = hasPairs ? CheapReadingsOfPairs : CheapReadings;
        density = Math.Clamp(cheap / ReadingsPerPanel / exposure, Coarsest, wanted);
    }

    private bool HasSightingsToFollow => followed is null && !sighted.IsEmpty;

    private bool IsTooCoarse => hasMissed || HasSightingsToFollow || eventsAtRise > eventsAfterRise;

    /// <summary>A grid for all the rates of an event.</summary>
    public static FunctionGrid For<T>(ModelEvent<T> modelEvent, LivedTime lived) =>
        new(
            modelEvent.Name,
            modelEvent.Terms.Any(rate => rate is { Pair: not null, Scope: null }) ? lived.OfPairs : lived.OfLives,
            modelEvent.Terms.Where(rate => rate.Intensity is not null).Sum(rate => rate.Bound),
            modelEvent.Terms.Any(rate => rate.Pair is not null)
        );

    /// <summary>The length of a spell, for <see cref="LivedTime"/>.</summary>
    public static double Counted(double length) => Math.Clamp(length, 0, LongestInUnits);

    /// <summary>Repeats a walk that uses the grids until none of them is too coarse.</summary>
    public static TResult Settle<TResult>(FunctionGrid[] grids, Func<TResult> walk)
    {
        while (true)
        {
            Array.ForEach(grids, grid => grid.Forget());
            TResult result = walk();
            FunctionGrid[] coarse = Array.FindAll(grids, grid => grid.IsTooCoarse);
            if (coarse.Length == 0)
                return result;
            Array.ForEach(coarse, grid => grid.Refine());
        }
    }

    /// <summary>The key decides the offset of the grid.</summary>
    public double Integrate(Func<double, double> function, double from, double to, in Origins origins, ulong key)
    {
        // This walk will be repeated, so the rest of it only hears of events.
        if (hasMissed || HasSightingsToFollow)
            return 0;
        var offsets = new RandomStream(Keys.Derive(key, BitConverter.DoubleToInt64Bits(from)));
        double width = WidthFor(to - from);
        double[] cuts = followed?.DatesFor(origins) ?? [];
        double area = InPanels(function, from, to, cuts, offsets.NextDouble() * width, width, out bool isPlain);
        if (isPlain)
            return area;

        // If a grid of half the density finds all that this one does, in every life, then this one has room to spare.
        double offset = offsets.NextDouble() * Math.Min(2 * width, to - from);
        double rough = InPanels(function, from, to, cuts, offset, 2 * width, out _);
        if (Math.Abs(area - rough) > (1e-5 * area) + 1e-9)
            hasMissed = true;
        return area;
    }

    /// <summary>
    /// Hears of an event, at which the function has the given value. After a plain step up, events fall evenly over the gap
    /// between two readings. In a window too narrow for any grid to have met, they all fall right at the rise.
    /// An event in a window that every life is now read in shows nothing more.
    /// </summary>
    public void NoteEvent(Func<double, double> function, in Origins origins, double from, double date, double value)
    {
        double gap = WidestGap * WidthFor(date - from);
        bool WasLower(double earlier) => function(Math.Max(from, date - earlier)) < value / 2;
        if (!(date - gap > from && WasLower(gap)))
            return;
        sighted.Add(value, origins, date);
        bool IsRead(double cut) =>
            Math.Abs(cut - date) < gap / 16 && cut > from && function(Math.Min(cut, date)) >= value / 2;
        if (followed is null || !Array.Exists(followed.DatesFor(origins), IsRead))
            Interlocked.Increment(ref WasLower(gap / 16) ? ref eventsAtRise : ref eventsAfterRise);
    }

    private static double InPanels(
        Func<double, double> function,
        double from,
        double to,
        ReadOnlySpan<double> cuts,
        double offset,
        double width,
        out bool isPlain
    )
    {
        double sum = 0;
        double start = from;
        isPlain = true;
        for (int number = 0; start < to; number++)
        {
            double end = Math.Min(to, from + offset + (number * width));
            while (cuts is [var passed, ..] && !(passed > start))
                cuts = cuts[1..];
            if (cuts is [var cut, ..] && cut < end)
                (end, number) = (cut, number - 1);
            if (end <= start)
                continue;
            double? plain = Jumps.PlainArea(function, start, end);
            sum += plain ?? Jumps.AreaAcross(function, start, end);
            isPlain &= plain is not null;
            start = end;
        }
        return sum;
    }

    private double WidthFor(double length) => Math.Max(1, length / LongestInUnits) / density;

    private void Forget()
    {
        hasMissed = false;
        eventsAtRise = eventsAfterRise = 0;
        sighted = new();
    }

    private void Refine()
    {
        if (HasSightingsToFollow)
        {
            followed = sighted;
            return;
        }
        double gap = WidestGap / density;
        density *= 2;
        if (density > Finest || (density > AlwaysAfforded && ReadingsPerPanel * density * exposure > MostReadings))
            throw ModelException.In(
                eventName,
                Say(
                    $"has a function with a window narrower than about {2 * gap:G2}, which cannot be found along so many lives. "
                ) + "Write that rate as a Hazard.step, in rate or rateBy, which is integrated exactly."
            );
    }
}
