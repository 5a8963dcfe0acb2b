using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.State;

/// <summary>
/// Where events draw their dates apart and the earliest wins, dates that round together leave the winner to chance of
/// rounding. That is harmless unless two of the rates are steep: fast enough to fire, one time in a thousand, within
/// the spacing of dates. Engines ask here only about dates that are close, which a right model almost never has.
/// </summary>
internal static class Ties
{
    private const double Closeness = 1e-15; // Four to nine doubles.
    private const double SteepRisk = 1e-3;

    /// <summary>The spacings to look ahead, since two clocks can round the same jump to neighbouring dates.</summary>
    private const int Reach = 16;

    [MethodImpl(AggressiveInlining)]
    public static bool AreClose(double earlier, double later) => later - earlier <= Closeness * Math.Abs(earlier);

    public static bool IsSteep(double rate, double time) => rate * Spacing.At(time) >= SteepRisk;

    /// <summary>Fails if two events are steep for the individual now. The census is needed only where rates are scaled.</summary>
    public static void RequireNoRace<T>(Model<T> model, in Individual<T> individual, Census<T>? census)
    {
        string? steep = null;
        foreach ((_, ModelEvent<T> modelEvent) in model.Events)
        {
            foreach (Term<T> rate in modelEvent.Terms)
            {
                if (rate.IsTotal || SteepRate(rate, individual, individual.Time, census) == 0)
                    continue;
                if (steep is not null && steep != modelEvent.Name)
                    throw LimitFault.Race(steep, modelEvent.Name);
                steep = modelEvent.Name;
            }
        }
    }

    /// <summary>About the rate just after the date, if that is steep, and otherwise 0. A Poisson rate needs nobody.</summary>
    public static double SteepRate<T>(Term<T> rate, in Individual<T> individual, double time, Census<T>? census)
    {
        if (rate.IsScoped)
            return 0;

        // Waits are added to ages as well as to dates, so the coarser of the two counts.
        double size = Math.Max(Math.Abs(time), rate.IsHazard ? individual.Age : 0);
        double until = time + (Reach * Spacing.At(size));
        double unscaled = Largest(
            rate.Own.Of(individual.Traits),
            rate.IsTotal ? default : individual.Origins,
            time,
            until
        );
        double scaled = unscaled == 0 ? 0 : unscaled * rate.ScaleAt(census!);
        return IsSteep(scaled, size) ? scaled : 0;
    }

    // At a pole, the mean stands in for the bound.
    private static double Largest(in Hazard hazard, in Origins origins, double from, double to)
    {
        double supremum = Envelope.Supremum(hazard, origins, from, to);
        if (double.IsFinite(supremum) || hazard.CallsUser)
            return supremum;
        double mean = hazard.Integral(origins, from, to) / (to - from);
        return double.IsNaN(mean) ? double.PositiveInfinity : mean; // The cumulative hazard has overflowed.
    }
}
