namespace PopSim;

/// <summary>A curve made of two hazards, which breaks wherever either does.</summary>
internal abstract class PairCurve(Hazard left, Hazard right)
    : Curve(
        left.Clocks | right.Clocks,
        left.CallsUser || right.CallsUser,
        TablesOf(left, right),
        left.HasDates || right.HasDates
    )
{
    protected readonly Hazard Left = left;
    protected readonly Hazard Right = right;

    public override bool IsStepped => Left.IsStepped && Right.IsStepped;

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(Left.NextBreak(origins, time), Right.NextBreak(origins, time));

    private static TableSource? TablesOf(Hazard left, Hazard right)
    {
        TableSource? tables = TableSource.Join(left.Source, right.Source);
        return left.HasDates || right.HasDates ? tables?.Closed() : tables;
    }
}

internal sealed class SumCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Left.At(origins, time) + Right.At(origins, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Ceiling(origins, from, to) + Right.Ceiling(origins, from, to);

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Integral(origins, from, to) + Right.Integral(origins, from, to);

    public override bool IsBelowTable(in Origins origins, double time) =>
        (Left.IsBelowTable(origins, time) && TableGap.IsZero(Right, origins, time))
        || (Right.IsBelowTable(origins, time) && TableGap.IsZero(Left, origins, time));

    public override double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among) =>
        Math.Min(Left.NextDate(origins, from, among), Right.NextDate(origins, from, among));

    // The first event of a sum is the earlier of its terms' first events.
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        double first = Left.Scaled(scale).NextEvent(origins, from, until, ref stream);
        return Math.Min(first, Right.Scaled(scale).NextEvent(origins, from, Math.Min(first, until), ref stream));
    }

    public override string Describe(in Parameters parameters) => $"({Left} + {Right})";
}

internal sealed class ProductCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Times(Left.At(origins, time), Right.At(origins, time));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Times(Left.Ceiling(origins, from, to), Right.Ceiling(origins, from, to));

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.IsStepped ? Times(Left.At(origins, from), Right.Integral(origins, from, to))
        : Right.IsStepped ? Times(Right.At(origins, from), Left.Integral(origins, from, to))
        : base.SmoothIntegral(parameters, origins, from, to);

    // A factor that is zero by design switches the table off.
    public override bool IsBelowTable(in Origins origins, double time) =>
        Left.IsBelowTable(origins, time)
            ? Right.IsBelowTable(origins, time) || !TableGap.IsZero(Right, origins, time)
            : Right.IsBelowTable(origins, time) && !TableGap.IsZero(Left, origins, time);

    public override string Describe(in Parameters parameters) => $"({Left}) × ({Right})";

    // A factor of zero switches off even an infinite one.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}

/// <summary>A different hazard on each class of one clock, and zero before the first.</summary>
internal sealed class PiecesCurve(Clocks clock, double[] starts, Hazard[] hazards)
    : Curve(
        hazards.Aggregate(clock, (all, hazard) => all | hazard.Clocks),
        hazards.Any(hazard => hazard.CallsUser),
        TablesOf(clock, starts, hazards),
        hazards.Any(hazard => hazard.HasDates)
    )
{
    private readonly Edges edges = new(starts);
    private readonly Hazard[] pieces = [Hazard.Zero, .. hazards];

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
