using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>A different hazard on each class of one clock, and zero before the first unless that reaches back.</summary>
internal sealed class PiecesCurve : Curve
{
    private readonly Clocks clock;
    private readonly Edges edges;
    private readonly Hazard[] pieces;

    public PiecesCurve(Clocks clock, double[] starts, Hazard[] hazards, bool reachesBack = false)
        : base(
            hazards.Aggregate(clock, (all, hazard) => all | hazard.Clocks),
            Array.ConvertAll(hazards, hazard => hazard.Curve)
        )
    {
        this.clock = clock;
        edges = new(starts);
        pieces = [reachesBack ? hazards[0] : Hazard.Zero, .. hazards];
        IsStepped = Array.TrueForAll(hazards, hazard => hazard.IsStepped);
        Coverage = clock == Clocks.Time ? Coverage.Dated : CoverageByAge().WithAge(starts[^1]);
    }

    public override bool IsStepped { get; }

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading)
    {
        double origin = origins.Of(clock);
        Gap? misdated =
            clock == Clocks.Time ? reading.OfEdges(origin, edges, from) : reading.OfAges(origins, edges, from);
        if (misdated is not null)
            return misdated;

        // Nothing was said about ages before the first piece, so a table there still lacks them.
        int lowest = clock == Clocks.Age ? 1 : 0;
        for (int rank = Math.Max(edges.Rank(origin, from), lowest); from < to; rank++)
        {
            double start = rank > lowest ? edges.DateOf(origin, rank - 1) : double.NegativeInfinity;
            double end = edges.DateOf(origin, rank);
            if (pieces[rank].NextGap(origins, from, Math.Min(to, end), reading) is { } gap)
                return new Gap(Math.Max(gap.From, start), Math.Min(gap.To, end), gap.Message);
            from = end;
        }
        return null;
    }

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    ) => PieceAt(origins, from).AddPulses(origins, from, to, dates);

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        PieceAt(origins, time).At(origins, time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(edges.NextDate(origins.Of(clock), time), PieceAt(origins, time).NextBreak(origins, time));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        PieceAt(origins, from).Ceiling(origins, from, to);

    public override double Integral(in Parameters parameters, in Origins origins, double from, double to)
    {
        double sum = 0;
        while (from < to)
        {
            double end = Math.Min(to, edges.NextDate(origins.Of(clock), from));
            sum += PieceAt(origins, from).Integral(origins, from, end);
            from = end;
        }
        return sum;
    }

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

    public override double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    )
    {
        double origin = origins.Of(clock);
        for (int rank = edges.Rank(origin, from); rank < pieces.Length; rank++)
        {
            double date = pieces[rank].NextDate(origins, from, among, kinds);
            from = edges.DateOf(origin, rank);
            if (date < from)
                return date;
        }
        return double.PositiveInfinity;
    }

    public override string Describe(in Parameters parameters) =>
        Say($"{edges.Count} pieces by {(clock == Clocks.Age ? "age" : "period")} from {edges[0]}");

    private Coverage CoverageByAge()
    {
        Coverage all = Coverage.Whole;
        for (int rank = 1; rank < pieces.Length; rank++)
        {
            Coverage own = pieces[rank].Curve?.Coverage ?? Coverage.Whole;
            double start = rank > 1 ? edges[rank - 1] : double.NegativeInfinity;
            double end = edges.DateOf(0, rank);
            if (own.FirstAge >= end && rank > 1)
                own = own with { FirstAge = start, EndAge = start };
            own = own with
            {
                FirstAge = own.FirstAge <= start ? double.NegativeInfinity : Math.Min(own.FirstAge, end),
                EndAge = own.EndAge >= end ? double.PositiveInfinity : Math.Max(own.EndAge, start),
            };
            all = all.And(own);
        }
        return all;
    }

    private ref readonly Hazard PieceAt(in Origins origins, double time) =>
        ref pieces[edges.Rank(origins.Of(clock), time)];
}
