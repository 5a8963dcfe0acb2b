using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>A step function of age, zero before its first edge. That of a table says nothing there.</summary>
internal class StepCurve : Curve
{
    // Beyond this, adding an Exp(1) draw to the cumulative hazard would round away too much of the draw.
    private const double LargestCumulative = 1e5;

    private readonly Edges edges;
    private readonly Edges cumulative;
    private readonly Unchecked<Step> steps; // By rank: step 0 lies before the first edge.
    private readonly TableStart? table;

    public StepCurve(double[] from, double[] levels, TableStart? table = null)
        : base(Clocks.Age)
    {
        this.table = table;
        Coverage = (table?.Coverage ?? Coverage.Whole).WithAge(from[^1]);
        edges = new Edges(from);
        steps = new(from.Length + 1);
        double[] sums = new double[from.Length];
        for (int i = 0; i < from.Length; i++)
        {
            if (i > 0)
                sums[i] = sums[i - 1] + (levels[i - 1] * (from[i] - from[i - 1]));
            steps[i + 1] = new Step(from[i], levels[i], 1 / levels[i], sums[i]);
        }
        cumulative = new Edges(sums, cellsPerEdge: 16);
    }

    public Integrals Lookup
    {
        [MethodImpl(AggressiveInlining)]
        get => new(this);
    }

    /// <summary>Under this scale, inverting the cumulative hazard keeps its precision at every age up to the last edge.</summary>
    public double LargestScale => LargestCumulative / steps[edges.Count].Cumulative;

    public override bool IsStepped => true;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        steps[edges.Rank(origins.Age, time)].Level;

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        edges.NextDate(origins.Age, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        At(parameters, origins, from);

    // A difference of cumulatives serves unless it would cancel more than four digits.
    [MethodImpl(AggressiveOptimization)]
    public override double Integral(in Parameters parameters, in Origins origins, double from, double to)
    {
        Integrals lookup = Lookup;
        double whole = lookup.CumulativeAt(to - origins.Age);
        double part = whole - lookup.CumulativeAt(from - origins.Age);
        return whole < LargestCumulative && part >= 1e-4 * whole ? part : base.Integral(parameters, origins, from, to);
    }

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        At(parameters, origins, from) * (to - from);

    [MethodImpl(AggressiveOptimization)]
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        double reached = Lookup.CumulativeAt(from - origins.Age);
        if (!(reached * scale < LargestCumulative))
            return base.NextEvent(scale, default, origins, from, until, ref stream);
        return double.MaxNative(origins.Age + Lookup.AgeAt(reached + (stream.NextExponential() / scale), out _), from);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void NextEvents(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Variates.Exponentials(risks.Streams, lanes, paths.Draws);
        bool areModerate = TargetCumulatives(paths, risks, lanes) < LargestCumulative;
        InvertTargets(paths, risks, lanes);
        for (int i = 0; !areModerate && i < lanes.Length; i++)
        {
            int lane = lanes[i];
            if (
                !(
                    Lookup.CumulativeAt(paths.Time[lane] - paths.Birth[lane]) * risks.Hazards[lane].Scale
                    < LargestCumulative
                )
            )
                OneByOne(paths, risks, lanes.Slice(i, 1));
        }
    }

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.OfAges(origins, edges, from) ?? table?.GapFrom(origins.Age, from, reading.Use);

    public override string Describe(in Parameters parameters) =>
        Say($"step({edges.Count} levels from {edges[0]} to {edges[edges.Count - 1]})");

    /// <summary>Turns draw i into the cumulative hazard at lane i's event. Returns the largest reached so far, scaled.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private double TargetCumulatives(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Held<double> birth = paths.Birth,
            time = paths.Time,
            draws = paths.Draws;
        LaneHazards hazards = risks.Hazards;
        Integrals lookup = Lookup;
        double largest = 0;
        for (int i = 0; i < lanes.Length; i++)
        {
            int lane = lanes[i];
            double reached = lookup.CumulativeAt(time[lane] - birth[lane]);
            double scale = hazards[lane].Scale;
            largest = double.MaxNative(largest, reached * scale);
            draws[i] = reached + (draws[i] / scale);
        }
        return largest;
    }

    /// <summary>Turns those cumulative hazards into dates.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void InvertTargets(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Held<double> birth = paths.Birth,
            time = paths.Time,
            targets = paths.Draws,
            next = risks.Next;
        Integrals lookup = Lookup;
        for (int i = 0; i < lanes.Length; i++)
        {
            int lane = lanes[i];
            next[lane] = double.MaxNative(lookup.AgeAt(targets[i], out _) + birth[lane], time[lane]);
        }
    }

    /// <summary>The cumulative hazard and its inverse, for a loop to keep in registers.</summary>
    [method: MethodImpl(AggressiveInlining)]
    public readonly ref struct Integrals(StepCurve curve)
    {
        private readonly Edges.Finder ages = curve.edges.Find;
        private readonly Edges.Finder sums = curve.cumulative.Find;
        private readonly Held<Step> steps = curve.steps;

        [MethodImpl(AggressiveInlining)]
        public double CumulativeAt(double age)
        {
            ref Step step = ref steps[ages.Rank(age)];
            return step.Cumulative + (step.Level * (age - step.From));
        }

        /// <summary>The age at which the cumulative hazard passes <paramref name="target"/>, and the step it lies in.</summary>
        [MethodImpl(AggressiveInlining)]
        public double AgeAt(double target, out int rank)
        {
            // Steps at level zero tie in their cumulative, and the rank passes over them all.
            rank = sums.Rank(target);
            ref Step step = ref steps[rank];
            double age = step.From + ((target - step.Cumulative) * step.MeanWait);
            return double.IsNaN(age) ? double.PositiveInfinity : age;
        }

        [MethodImpl(AggressiveInlining)]
        public double LevelOf(int rank) => steps[rank].Level;
    }

    private readonly record struct Step(double From, double Level, double MeanWait, double Cumulative);
}
