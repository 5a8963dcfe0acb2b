using PopSim.Core.Hazards;

namespace PopSim;

// Where a hazard says nothing. Its value there is never an answer: every reader asks first, and refuses.
public readonly partial struct Hazard
{
    /// <summary>
    /// The same hazard, whose dates are meant as they stand. Without this, one that counts in calendar years is refused
    /// in a run from 0, and one that counts from 0 in a run in calendar years.
    /// </summary>
    public Hazard OnAnyDate() => IsConstant ? this : Of(new AnyDateCurve(this));

    /// <summary>A step function that says nothing below its first age.</summary>
    internal static Hazard OfTable(double[] ages, double[] rates) =>
        Of(new StepCurve(ages, rates, new TableStart(ages, rates)));

    /// <summary>A piece that says nothing. Whoever reaches it is refused with the message, which names the cure.</summary>
    internal static Hazard Unknown(string message) => Of(new UnknownCurve(message));

    /// <summary>The first gap that a life meets in [from, to), or at <paramref name="from"/> if that range is empty.</summary>
    [MethodImpl(AggressiveInlining)]
    internal Gap? GapOn(in Origins origins, double from, double to, in Reading reading) =>
        curve is null || curve.Coverage.For(reading.Use, reading.Era.Dating).Holds(from - origins.Age, to - origins.Age)
            ? null
            : Search(origins, from, to, reading with { CalendarOrigin = origins.Time });

    /// <summary>The gap at a moment that the user gives.</summary>
    internal Gap? GapAt(in Origins moment) => GapOn(moment, 0, 0, Reading.Outright);

    /// <summary>The first gap of the rate of a whole population, all of whose clocks read the date.</summary>
    internal Gap? GapOverTime(double from, double to, Era era) =>
        Search(default, from, to, new Reading(Use.Other, era) { AgeIsDate = true });

    /// <inheritdoc cref="Curve.NextGap"/>
    internal Gap? NextGap(in Origins origins, double from, double to, in Reading reading) =>
        curve?.NextGap(this, origins, from, to, reading);

    private Gap? Search(in Origins origins, double from, double to, in Reading reading)
    {
        to = Math.Max(to, Math.BitIncrement(from));
        while (from < to && NextGap(origins, from, to, reading) is { } gap)
        {
            if (Math.Max(from, gap.From + reading.Grace) < Math.Min(to, gap.To - reading.Grace))
                return gap;
            from = gap.To;
        }
        return null;
    }
}
