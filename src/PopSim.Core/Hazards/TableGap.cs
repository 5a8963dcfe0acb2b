namespace PopSim;

/// <summary>Finds where a life has no rate only because it is younger than a table's first age.</summary>
internal static class TableGap
{
    /// <summary>A few days short of the first age do not count: ages worked out from calendar dates can be.</summary>
    public const double Grace = 0.01;

    /// <summary>Whether the life is in such a gap at <paramref name="from"/>, or would be before it is old enough.</summary>
    public static bool IsMet(in Hazard hazard, in Origins origins, double from, double until)
    {
        if (hazard.Curve?.Source is not { } source)
            return false;
        double last = Math.Min(until, origins.Age + source.FirstAge) - Grace;
        return from < last && (hazard.IsBelowTable(origins, from) || hazard.IsBelowTable(origins, last));
    }

    /// <summary>Whether the hazard is zero for a moment from this date. No user's function is called.</summary>
    public static bool IsZero(in Hazard hazard, in Origins origins, double time) =>
        hazard.Ceiling(origins, time, Math.Min(time + Grace, hazard.NextBreak(origins, time))) == 0;

    public static string Cure(double firstAge) =>
        Say(
            $"Use a table that covers those ages, or say what holds there: Hazard.piecesByAge [ 0.0, younger; {firstAge:0.0###}, table ], "
        ) + "where younger may be Hazard.zero.";
}
