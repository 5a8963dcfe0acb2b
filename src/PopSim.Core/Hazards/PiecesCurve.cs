namespace PopSim;

/// <summary>A different hazard on each class of one clock, and zero before the first unless that reaches back.</summary>
internal sealed class PiecesCurve(Clocks clock, double[] starts, Hazard[] hazards, bool reachesBack = false)
    : Curve(
        hazards.Aggregate(clock, (all, hazard) => all | hazard.Clocks),
        hazards.Any(hazard => hazard.CallsUser),
        TablesOf(clock, starts, hazards),
        hazards.Any(hazard => hazard.HasDates)
    )
{
    private readonly Edges edges = new(starts);
    private readonly Hazard[] pieces = [reachesBack ? hazards[0] : Hazard.Zero, .. hazards];

    public override bool IsStepped { get; } = Array.TrueForAll(hazards, hazard => hazard.IsStepped);

    // Nothing was said about ages before the first piece, so a table there still lacks them.
    public override bool IsBelowTable(in Origins origins, double time)
    {
        int rank = edges.Rank(origins.Of(clock), time);
        return pieces[clock == Clocks.Age ? Math.Max(rank, 1) : rank].IsBelowTable(origins, time);
    }

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        PieceAt(origins, time).At(origins, time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(edges.NextDate(origins.Of(clock), time), PieceAt(origins, time).NextBreak(origins, time));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        PieceAt(origins, from).Ceiling(origins, from, to);

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        PieceAt(origins, from).Integral(origins, from, to);

    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        double origin = origins.Of(clock);
        for (int rank = edges.Rank(origin, from); from < until; rank++)
        {
            double end = Math.Min(until, edges.DateOf(origin, rank));
            double time = pieces[rank].Scaled(scale).NextEvent(origins, from, end, ref stream);
            if (time < end)
                return time;
            from = end;
        }
        return double.PositiveInfinity;
    }

    public override double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among)
    {
        double origin = origins.Of(clock);
        for (int rank = edges.Rank(origin, from); rank < pieces.Length; rank++)
        {
            double date = pieces[rank].NextDate(origins, from, among);
            from = edges.DateOf(origin, rank);
            if (date < from)
                return date;
        }
        return double.PositiveInfinity;
    }

    public override string Describe(in Parameters parameters) =>
        Say($"{edges.Count} pieces by {(clock == Clocks.Age ? "age" : "period")} from {edges[0]}");

    private static TableSource? TablesOf(Clocks clock, double[] starts, Hazard[] hazards)
    {
        TableSource? all = null;
        for (int i = 0; i < hazards.Length; i++)
        {
            if (hazards[i].Source is not { } tables)
                continue;
            bool isCovered = clock == Clocks.Age && i > 0 && tables.FirstAge <= starts[i];
            all = TableSource.Join(all, isCovered ? tables.Covered() : tables);
        }
        return all;
    }

    private ref readonly Hazard PieceAt(in Origins origins, double time) =>
        ref pieces[edges.Rank(origins.Of(clock), time)];
}
