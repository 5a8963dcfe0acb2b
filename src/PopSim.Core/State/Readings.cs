using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.State;

/// <summary>How events and populations read their hazards.</summary>
internal static class Readings
{
    extension(Reading)
    {
        public static Use UseOf(Effect effect) =>
            effect switch
            {
                Effect.Death or Effect.Departure => Use.Ending,
                Effect.Birth => Use.Birth,
                _ => Use.Other,
            };
    }

    extension(Era)
    {
        /// <summary>That of a population's record.</summary>
        public static Era Of<T>(Population<T> population) => new(population.Outset.Date, population.Date);
    }

    /// <summary>Refuses an event's rate for a whole population, if it has a gap between a date and the era's end.</summary>
    public static void RequireRatesOverTime(this Hazard hazard, string eventName, double from, Era era)
    {
        if (hazard.GapOverTime(from, era.End, era) is { } gap)
            throw RunErrors.For(new ModelFault(gap.Message), eventName, Math.Max(from, gap.From), null);
    }
}
