using PopSim.Core.Hazards;

namespace PopSim;

// The dates at which a hazard makes its event certain.
public readonly partial struct Hazard
{
    /// <summary>The first of its exact dates from <paramref name="from"/> on, of those on the given clocks and of the given kinds; or infinity.</summary>
    internal double NextDate(
        in Origins origins,
        double from,
        Clocks among = Clocks.All,
        Lateness kinds = Lateness.Any
    ) => HasDates ? curve!.NextDate(parameters, origins, from, among, kinds) : double.PositiveInfinity;

    /// <summary>The same for a life that starts at <paramref name="from"/> and has not had the event, so that it may be late.</summary>
    internal double FirstDate(in Origins origins, double from)
    {
        double earlier = from - Spacing.Rounding(from, origins.Age);
        if (NextDate(origins, double.MinValue, kinds: Lateness.Refused) < earlier)
            throw new ArgumentException(LateRefused());
        double first = NextDate(origins, double.MinValue, kinds: Lateness.AtOnce);
        return Math.Max(from, Math.Min(first, NextDate(origins, earlier)));
    }

    /// <summary>The same hazard, for a use that cannot take exact dates.</summary>
    internal Hazard WithoutDates(string use) => HasDates ? throw new ModelFault(DatesRefused(use)) : this;

    /// <summary>Why a hazard with exact dates cannot serve the given use.</summary>
    internal string DatesRefused(string use) =>
        $"{use} cannot take the hazard {this}, because Hazard.exactly is a date and not a rate. "
        + "Add it to a hazard last, in a rate or rateBy of its own; for a date of the whole population, use at.";

    /// <summary>Why a life that is past one of its exact dates cannot take it up.</summary>
    internal string LateRefused() =>
        $"The life is already past the date in the hazard {this}, and has not had the event. Say what holds then: "
        + "in place of Hazard.exactly, write Hazard.exactlyOrAtOnce for at once, or Hazard.exactlyOrNever for never.";
}
