namespace PopSim.Core.Hazards;

/// <summary>A curve made of two hazards, which breaks wherever either does.</summary>
internal abstract class PairCurve(Hazard left, Hazard right)
    : Curve(left.Clocks | right.Clocks, left.Curve, right.Curve)
{
    protected readonly Hazard Left = left;
    protected readonly Hazard Right = right;

    public override bool IsStepped => Left.IsStepped && Right.IsStepped;

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(Left.NextBreak(origins, time), Right.NextBreak(origins, time));

    public override double EndOfWindow(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(Left.EndOfWindow(origins, time), Right.EndOfWindow(origins, time));

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        Gap.Earlier(GapOf(Left, Right, origins, from, to, reading), GapOf(Right, Left, origins, from, to, reading));

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    )
    {
        Left.AddPulses(origins, from, to, dates);
        Right.AddPulses(origins, from, to, dates);
    }

    /// <summary>Whether the hazard is zero from one date to another, with no break between. No user's function is called.</summary>
    protected static bool IsZero(in Hazard hazard, in Origins origins, double from, double to) =>
        hazard.Ceiling(origins, from, to) == 0;

    /// <summary>What is left, from <paramref name="from"/> on, of a gap in one hazard, given the other.</summary>
    protected abstract Gap? Beside(
        Gap gap,
        in Hazard other,
        in Origins origins,
        double from,
        double to,
        in Reading reading
    );

    private Gap? GapOf(in Hazard own, in Hazard other, in Origins origins, double from, double to, in Reading reading)
    {
        while (from < to && own.NextGap(origins, from, to, reading) is { } gap)
        {
            if (Beside(gap, other, origins, Math.Max(from, gap.From), to, reading) is { } left)
                return left;
            from = gap.To;
        }
        return null;
    }
}
