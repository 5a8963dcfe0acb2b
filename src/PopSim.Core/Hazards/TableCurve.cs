using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>Rates by age class and period. It says nothing below the first age; the last class and period go on for ever.</summary>
internal sealed class TableCurve : Curve
{
    private readonly Edges ages;
    private readonly Edges periods;
    private readonly TableStart table;
    private readonly double[] rates; // By age rank, then period. Rank 0 lies below the first age.
    private readonly StepCurve? ageEnvelope; // The largest rate at each age, where thinning by it wastes little.

    public TableCurve(double[] ageEdges, double[] periodEdges, Func<int, int, double> rateOf)
        : base(Clocks.Age | Clocks.Time)
    {
        ages = new Edges(ageEdges);
        periods = new Edges(periodEdges);
        rates = new double[(ages.Count + 1) * periods.Count];
        double[] largest = new double[ages.Count];
        double sumOfSmallest = 0;
        for (int age = 0; age < ages.Count; age++)
        {
            double smallest = double.PositiveInfinity;
            for (int period = 0; period < periods.Count; period++)
            {
                double rate = rates[((age + 1) * periods.Count) + period] = rateOf(age, period);
                smallest = Math.Min(smallest, rate);
                largest[age] = Math.Max(largest[age], rate);
            }
            sumOfSmallest += smallest;
        }
        if (largest.Sum() <= 4 * sumOfSmallest) // About one candidate in four is kept, at worst.
            ageEnvelope = new StepCurve(ageEdges, largest);
        table = new TableStart(ageEdges, largest);
        Coverage = table.Coverage.WithLastDate(periodEdges[^1]);
    }

    public override bool IsStepped => true;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Rate(ages.Rank(origins.Age, time), origins, time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(ages.NextDate(origins.Age, time), periods.NextDate(origins.Time, time));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        At(parameters, origins, from);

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
        if (!(scale < ageEnvelope?.LargestScale))
            return base.NextEvent(scale, parameters, origins, from, until, ref stream);
        if (from < origins.Time + periods[0])
            throw TooEarly(from - origins.Time);

        StepCurve.Integrals envelope = ageEnvelope!.Lookup;
        double reached = envelope.CumulativeAt(from - origins.Age);
        while (true)
        {
            reached += stream.NextExponential() / scale;
            double time = double.MaxNative(origins.Age + envelope.AgeAt(reached, out int rank), from);
            if (time >= until || stream.NextDouble() * envelope.LevelOf(rank) < Rate(rank, origins, time))
                return time;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void NextEvents(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        if (ageEnvelope is null)
        {
            OneByOne(paths, risks, lanes);
            return;
        }
        Partition regular = Begin(paths, risks, lanes);
        OneByOne(paths, risks, regular.Rest);

        // NextEvent's loop for all lanes at once: propose, drop those past their end, and repeat for the rejected.
        for (lanes = regular.Caught; !lanes.IsEmpty; )
        {
            Propose(paths, risks, lanes);
            lanes = Rejected(paths, risks, InTime(paths, risks, lanes));
        }
    }

    // Before its first period, reading it is an error in itself.
    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.OfClasses(origins.Time, periods) ?? table.GapFrom(origins.Age, from, reading.Use);

    public override string Describe(in Parameters parameters) =>
        Say($"table({ages.Count} ages from {ages[0]}, {periods.Count} periods from {periods[0]})");

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static ReadOnlySpan<int> InTime(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Held<double> next = risks.Next,
            until = paths.Until;
        var inTime = new Partition(paths.Pending, paths.Rest);
        foreach (int lane in lanes)
            inTime.Put(lane, next[lane] < until[lane]);
        return inTime.Caught;
    }

    /// <summary>Notes the cumulative envelope that each lane has reached, and catches those that can be thinned by it.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private Partition Begin(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Held<double> birth = paths.Birth,
            time = paths.Time,
            reached = paths.Work;
        StepCurve.Integrals envelope = ageEnvelope!.Lookup;
        foreach (int lane in lanes)
            reached[lane] = envelope.CumulativeAt(time[lane] - birth[lane]);

        LaneHazards hazards = risks.Hazards;
        double largestScale = ageEnvelope.LargestScale;
        double firstPeriod = periods[0];
        var regular = new Partition(paths.Pending, paths.Rest);
        foreach (int lane in lanes)
            regular.Put(lane, hazards[lane].Scale < largestScale && time[lane] >= firstPeriod);
        return regular;
    }

    /// <summary>Draws each lane's next candidate under the envelope.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Propose(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Variates.Exponentials(risks.Streams, lanes, paths.Draws);
        Held<double> birth = paths.Birth,
            time = paths.Time,
            draws = paths.Draws,
            reached = paths.Work,
            next = risks.Next;
        LaneHazards hazards = risks.Hazards;
        for (int i = 0; i < lanes.Length; i++)
            reached[lanes[i]] += draws[i] / hazards[lanes[i]].Scale;

        Held<int> ranks = paths.Rank;
        StepCurve.Integrals envelope = ageEnvelope!.Lookup;
        foreach (int lane in lanes)
            next[lane] = double.MaxNative(envelope.AgeAt(reached[lane], out ranks[lane]) + birth[lane], time[lane]);
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private ReadOnlySpan<int> Rejected(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Variates.Uniforms(risks.Streams, lanes, paths.Draws);
        Held<double> draws = paths.Draws,
            next = risks.Next;
        StepCurve.Integrals envelope = ageEnvelope!.Lookup;
        Edges.Finder period = periods.Find;
        var rejected = new Partition(paths.Pending, paths.Rest);
        for (int i = 0; i < lanes.Length; i++)
        {
            int lane = lanes[i];
            int rank = paths.Rank[lanes[i]];
            double rate = rates[(rank * periods.Count) + period.Rank(next[lane]) - 1];
            rejected.Put(lane, draws[i] * envelope.LevelOf(rank) >= rate);
        }
        return rejected.Caught;
    }

    [MethodImpl(AggressiveInlining)]
    private double Rate(int ageRank, in Origins origins, double time)
    {
        int period = periods.Rank(origins.Time, time) - 1;
        return period >= 0 ? rates[(ageRank * periods.Count) + period] : throw TooEarly(time - origins.Time);
    }

    // Zero would be the usual rule, but here it would hide a population dated 0 under a table in calendar years.
    private ModelFault TooEarly(double time) =>
        new(
            Say($"The table of rates starts in period {periods[0]}, but is read at time {time}. ")
                + "Date the population in the table's own years, or add an earlier period to the table."
        );
}
