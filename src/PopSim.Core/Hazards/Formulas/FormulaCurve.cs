using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>A recorded formula of one clock or several, which finds its own bounds and breaks.</summary>
internal sealed class FormulaCurve(Expression formula) : Curve(formula.Clocks)
{
    private readonly Expression formula = formula;
    private Blocks<BreakBlock>? breaksOfAge;
    private Blocks<BreakBlock>? breaksOfTime;
    private Blocks<BreakBlock>? breaksOfDuration;
    private Blocks<BoundTable>? tables;

    /// <summary>Only a formula of one clock has them.</summary>
    public Blocks<BoundTable> Tables =>
        tables ??= new((from, to, isNarrowest) => BoundTable.Of(formula, BreaksOf(Clocks), from, to, isNarrowest));

    private bool HasOneClock => int.IsPow2((int)Clocks);

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        formula.At(origins, time) is var rate && rate is >= 0 and < double.PositiveInfinity
            ? rate
            : throw Fault(Say($"is {rate} at"), rate, origins, time);

    // Where the formula stops being a rate there is a break, so the value at the start speaks for the rest.
    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to)
    {
        double first = At(parameters, origins, from);
        double bound = formula.On(origins, new Interval(from, Math.Max(from, Math.BitDecrement(to)))).High;
        return bound < double.PositiveInfinity
            ? Math.Max(first, bound) * Headroom
            : throw Fault("is unbounded just after", double.PositiveInfinity, origins, from);
    }

    public override double NextBreak(in Parameters parameters, in Origins origins, double time)
    {
        double next = double.PositiveInfinity;
        if (!double.IsFinite(time))
            return next;
        foreach (Clocks clock in (ReadOnlySpan<Clocks>)[Clocks.Age, Clocks.Time, Clocks.Duration])
        {
            double x = time - origins.Of(clock);
            if ((Clocks & clock) != 0)
                next = Math.Min(next, DateOf(origins.Of(clock), BreaksOf(clock).At(x).After(x)));
        }

        // Parts that read several clocks break differently along each life, so theirs cannot be kept.
        return HasOneClock
            ? next
            : Math.Min(
                next,
                Blocks<BreakBlock>.Make(time, new BreakScan(formula, origins, Clocks.All).Within).After(time)
            );
    }

    public override double EndOfWindow(in Parameters parameters, in Origins origins, double time)
    {
        double next = NextBreak(parameters, origins, time);
        double origin = origins.Of(Clocks);
        return HasOneClock && double.IsFinite(time)
            ? Math.Min(next, DateOf(origin, Tables.At(time - origin).EndOfCell(time - origin)))
            : next;
    }

    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) =>
        HasOneClock
            ? Math.Max(from, NextAfter(from - origins.Of(Clocks), scale, origins, until, ref stream))
            : base.NextEvent(scale, parameters, origins, from, until, ref stream);

    // The first candidate of each lane takes its draws from vectors. It is the event for most of them.
    [MethodImpl(AggressiveOptimization)]
    public override void NextEvents(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        if (Clocks != Clocks.Age)
        {
            OneByOne(paths, risks, lanes);
            return;
        }
        Held<double> birth = paths.Birth;
        Held<double> time = paths.Time;
        Held<double> until = paths.Until;
        Held<double> areas = paths.Draws;
        Held<double> uniforms = paths.Work;
        Held<double> next = risks.Next;
        LaneHazards hazards = risks.Hazards;
        Variates.Exponentials(risks.Streams, lanes, areas);
        Variates.Uniforms(risks.Streams, lanes, uniforms);
        BoundTable? table = null;
        for (int i = 0; i < lanes.Length; i++)
        {
            int lane = paths.Current = lanes[i];
            double age = time[lane] - birth[lane];
            double scale = hazards[lane].Scale;
            if (table is null || age < table.From || age >= table.To)
                table = Tables.At(age);
            bool isDone = false;
            if (table.Serves(scale))
            {
                age = double.MinNative(table.Candidate(age, areas[i] / scale, out int rank), table.To);
                isDone = age < table.To && table.Keeps(age, rank, uniforms[i]);
            }
            double date = isDone
                ? birth[lane] + age
                : NextAfter(age, scale, paths.OriginsOf(lane), until[lane], ref risks.Streams[lane]);
            next[lane] = double.MaxNative(date, time[lane]);
        }
    }

    public override string Describe(in Parameters parameters) =>
        formula.Code[^1].Operation is Operation.Add or Operation.Subtract or Operation.Lag
            ? $"({formula})"
            : formula.ToString();

    /// <summary>The first date at which a clock, as it is rounded, has reached a reading.</summary>
    private static double DateOf(double origin, double reading)
    {
        double date = origin + reading;
        bool isFirst = date - origin >= reading && Math.BitDecrement(date) - origin < reading;
        return isFirst || !double.IsFinite(date) ? date : SearchForDate(origin, reading);
    }

    private static double SearchForDate(double origin, double reading)
    {
        double rounding = Spacing.Rounding(origin, reading);
        return BreakScan.First(origin + reading - rounding, origin + reading + rounding, date =>
            date - origin >= reading
        );
    }

    /// <summary>The date of the first event after the one clock reads x.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double NextAfter(double x, double scale, in Origins origins, double until, ref RandomStream stream)
    {
        double origin = origins.Of(Clocks);
        while (origin + x < until)
        {
            BoundTable table = Tables.At(x);
            if (table.Serves(scale))
            {
                x = double.MinNative(table.Candidate(x, stream.NextExponential() / scale, out int rank), table.To);
                if (x < table.To && table.Keeps(x, rank, stream.NextDouble()))
                    return origin + x;
                continue;
            }
            double end = Math.Min(until, DateOf(origin, table.To));
            double date = base.NextEvent(scale, default, origins, DateOf(origin, x), end, ref stream);
            if (date < end)
                return date;
            x = table.To;
        }
        return double.PositiveInfinity;
    }

    private Blocks<BreakBlock> BreaksOf(Clocks clock) =>
        clock switch
        {
            Clocks.Age => breaksOfAge ??= NewBreaks(clock),
            Clocks.Time => breaksOfTime ??= NewBreaks(clock),
            _ => breaksOfDuration ??= NewBreaks(clock),
        };

    private Blocks<BreakBlock> NewBreaks(Clocks clock) =>
        new((from, to, isNarrowest) => new BreakScan(formula, default, clock).Within(from, to, isNarrowest));

    private ModelFault Fault(string problem, double rate, Origins origins, double time)
    {
        IEnumerable<string> readings = formula
            .Code.ToArray()
            .Where(step => step.Operation is >= Operation.X and <= Operation.Duration)
            .Distinct()
            .Select(step =>
                Say($"{step.Operation.ToString().ToLowerInvariant()} = {time - origins.Of(step.Clocks):G7}")
            );
        string cure =
            double.IsNaN(rate) ? "Look for 0/0, an overflow, or the logarithm, root or power of a negative number."
            : rate < 0 ? "A rate cannot be negative: use Formula.Max with 0 if that is what the model means."
            : "Look for a division by zero or an overflow, and cap it with Formula.Min or move it out of reach.";
        return new ModelFault($"The formula {Brief(formula)} {problem} {string.Join(", ", readings)}. {cure}");
    }
}
