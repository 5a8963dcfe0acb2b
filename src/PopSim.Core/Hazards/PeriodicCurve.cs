using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>
/// The first period of a hazard on one clock, repeated in both directions. That hazard is read only at phases in
/// [0, period), however dates round. Whole periods are counted and never walked through.
/// </summary>
internal sealed class PeriodicCurve : Curve
{
    private const int MostSteps = 1_000_000;

    /// <summary>A period must be this share of a date, for doubles to tell its repeats apart.</summary>
    private const double LeastShare = 1e-14;

    private readonly Hazard inner;
    private readonly double period;
    private readonly Edges pieces; // The phases at which its formula changes, from 0 on.
    private readonly StepCurve envelope; // A close bound on one period, and zero after it.
    private readonly double peak;
    private readonly Lazy<double> area; // A user's function is not read until a whole period is asked for.

    public PeriodicCurve(Hazard inner, double period)
        : base(inner.Clocks, inner.Curve)
    {
        this.inner = inner;
        this.period = period;
        Coverage = Coverage.Whole;
        List<double> breaks = [];
        List<double> starts = [];
        List<double> bounds = [];
        for (double phase = 0, nextBreak = 0; phase < period; )
        {
            if (phase >= nextBreak)
            {
                breaks.Add(phase);
                nextBreak = inner.NextBreak(default, phase);
            }
            starts.Add(phase);
            bounds.Add(BoundFrom(phase, out phase));
            if (starts.Count > MostSteps)
                throw new ArgumentException(
                    Say($"The hazard {inner} changes over {MostSteps:N0} times in a period. Give a shorter period.")
                );
        }
        pieces = new Edges([.. breaks]);
        envelope = new StepCurve([.. starts, period], [.. bounds, 0]);
        peak = bounds.Max();
        area = new(() => inner.Integral(default, 0, period), LazyThreadSafetyMode.PublicationOnly);
    }

    public bool IsZero => peak == 0 && !CallsUser;

    public override bool IsStepped => inner.IsStepped;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        inner.At(default(Origins), PieceAt(origins, time).PhaseOf(time));

    public override double NextBreak(in Parameters parameters, in Origins origins, double time)
    {
        if (time == double.PositiveInfinity)
            return time;
        double cycle = CycleAt(origins, time);
        return Math.Min(pieces.NextDate(StartOf(origins, cycle), time), StartOf(origins, cycle + 1));
    }

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to)
    {
        Piece piece = PieceAt(origins, from);
        return inner.Ceiling(default, piece.PhaseOf(from), piece.PhaseOf(to));
    }

    public override double Supremum(in Parameters parameters, in Origins origins, double from, double to) =>
        to - from >= period ? peak : base.Supremum(parameters, origins, from, to);

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    )
    {
        Piece piece = PieceAt(origins, from);
        int known = dates.Count;
        inner.AddPulses(default, piece.PhaseOf(from), piece.PhaseOf(to), dates);
        for (int i = known; i < dates.Count; i++)
            dates[i] += piece.Origin;
    }

    public override double Integral(in Parameters parameters, in Origins origins, double from, double to)
    {
        if (to == double.PositiveInfinity)
            return area.Value > 0 ? to : 0;
        double first = CycleAt(origins, from);
        double last = CycleAt(origins, to);
        double opening = from - StartOf(origins, first);
        double closing = to - StartOf(origins, last);
        if (first >= last)
            return from < to ? Between(opening, closing) : 0;
        double whole = last - first > 1 ? (last - first - 1) * area.Value : 0;
        return Between(opening, period) + whole + Between(0, closing);
    }

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Integral(parameters, origins, from, to);

    // Candidates come by inverting the envelope, which skips any number of periods in one division.
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        StepCurve.Integrals lookup = envelope.Lookup;
        double perCycle = lookup.CumulativeAt(period);

        // Inversion would lose its digits, but an event is then sure to come within a period.
        if (scale >= envelope.LargestScale)
            return base.NextEvent(scale, parameters, origins, from, until, ref stream);
        double cycle = CycleAt(origins, from);
        double reached = lookup.CumulativeAt(from - StartOf(origins, cycle));
        while (true)
        {
            reached += stream.NextExponential() / scale;
            double skipped = Math.Floor(reached / perCycle);
            cycle += skipped;
            if (!(StartOf(origins, cycle) < until))
                return double.PositiveInfinity;
            reached = Math.Clamp(reached - (skipped * perCycle), 0, Math.BitDecrement(perCycle));
            double phase = Math.Min(lookup.AgeAt(reached, out int rank), Math.BitDecrement(period));
            if (IsStepped || stream.NextDouble() * lookup.LevelOf(rank) < inner.At(default(Origins), phase))
                return Math.Max(from, StartOf(origins, cycle) + phase);
        }
    }

    public override string Describe(in Parameters parameters) => Say($"({inner}) repeated every {period}");

    private double BoundFrom(double phase, out double end)
    {
        try
        {
            return Envelope.Window(inner, default, phase, period, scaled: true, out end);
        }
        catch (ModelFault) when (double.IsInfinity(Envelope.Supremum(inner, default, phase, period)))
        {
            throw new ArgumentException(
                Say($"The hazard {inner} is infinite within its period of {period}, so it cannot be repeated. ")
                    + "Give a period that ends before its pole, or move a pole at 0 away with Hazard.shift -1e-6 first."
            );
        }
    }

    private double Between(double from, double to) =>
        from < Math.Min(to, period) ? inner.Integral(default, from, Math.Min(to, period)) : 0;

    private double StartOf(in Origins origins, double cycle) => origins.Of(Clocks) + (cycle * period);

    /// <summary>A cycle begins at its <see cref="StartOf"/>, however the division rounds.</summary>
    private double CycleAt(in Origins origins, double time)
    {
        double origin = origins.Of(Clocks);
        double reach = Math.Max(Math.Abs(time), Math.Abs(origin));
        if (!(reach * LeastShare < period))
            throw new ModelFault(
                Say($"A period of {period} is too short to be told apart at {reach:G6}. ")
                    + "Give a longer period, or use the hazard's mean as a constant."
            );
        double cycle = Math.Floor((time - origin) / period);
        while (StartOf(origins, cycle) > time)
            cycle--;
        while (StartOf(origins, cycle + 1) <= time)
            cycle++;
        return cycle;
    }

    private Piece PieceAt(in Origins origins, double time)
    {
        double start = StartOf(origins, CycleAt(origins, time));
        int rank = pieces.Rank(start, time);
        return new Piece(start, pieces[rank - 1], Math.BitDecrement(rank < pieces.Count ? pieces[rank] : period));
    }

    /// <summary>The first and last phases between two breaks, in the cycle that starts on the date <c>Origin</c>.</summary>
    private readonly record struct Piece(double Origin, double First, double Last)
    {
        public double PhaseOf(double time) => Math.Clamp(time - Origin, First, Last);
    }
}
