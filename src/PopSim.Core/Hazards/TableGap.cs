namespace PopSim;

/// <summary>Finds where a life has no rate only because it is younger than a table's first age.</summary>
internal static class TableGap
{
    public const double Grace = Gap.Grace;

    public static bool IsMet(in Hazard hazard, in Origins origins, double from, double until) =>
        from < Math.Min(until, origins.Age + hazard.Curve?.Source?.FirstAge - Grace ?? from);

    public static string Cure(double firstAge) =>
        Say(
            $"Use a table that covers those ages, or say what holds there: Hazard.piecesByAge [ 0.0, younger; {firstAge:0.0###}, table ], "
        ) + "where younger may be Hazard.zero.";
}
