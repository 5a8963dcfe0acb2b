namespace PopSim.Core.Hazards;

/// <summary>The first age of a table, below which it says nothing. A table of fertility needs to say nothing there.</summary>
/// <param name="ages">The starts of its classes.</param>
/// <param name="largest">The largest rate in each, over all periods.</param>
internal sealed class TableStart(double[] ages, double[] largest)
{
    /// <summary>Nobody gives birth younger, so a table of fertility that starts by this age lacks nothing.</summary>
    public const double FirstAgeOfFertility = 15;

    private const double LastAgeOfFertility = 60;

    private readonly double first = ages[0];
    private readonly bool fallsAway = ages[^1] <= LastAgeOfFertility && largest[^1] < largest.Max() / 2;

    public Coverage Coverage => new(first, double.PositiveInfinity);

    private string Message =>
        field ??=
            Say($"The hazard comes from a table that starts at age {first}, and has no rate for someone younger. ")
            + (
                first > 0
                    ? Say(
                        $"Use a table that covers those ages, or say what holds there: Hazard.piecesByAge [ 0.0, younger; {first:0.0###}, table ], where younger may be Hazard.zero."
                    )
                    : "If it has been moved by some years, say what holds until then: Hazard.splice years younger moved."
            );

    /// <summary>The gap of a life born at <paramref name="origin"/>, if it is not over by <paramref name="from"/>.</summary>
    public Gap? GapFrom(double origin, double from, Use use)
    {
        bool isFertility = first <= FirstAgeOfFertility && (use == Use.Birth || (use == Use.Other && fallsAway));
        return from < origin + first && !isFertility ? new Gap(double.NegativeInfinity, origin + first, Message) : null;
    }
}
