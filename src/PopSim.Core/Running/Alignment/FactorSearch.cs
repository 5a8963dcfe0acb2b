using System.Runtime.InteropServices;
using MathNet.Numerics.Statistics;
using PopSim.Core.Models;

namespace PopSim.Core.Running;

/// <summary>
/// Looks for the factors of one alignment. Each candidate of a try has a threshold, above which its cell's factor makes the
/// cell's total one larger. So a try shows the factor under which just the wanted total would have come about.
/// </summary>
internal sealed class FactorSearch<T>
{
    private const double Tolerance = 0.001;
    private const double LargestFactor = 1000;
    private const double MissWithinNoise = 3;
    private const double LargestNetStep = 2;
    private const double LargestShift = 1.5;
    private const int SweepsOverMoves = 10;

    private readonly Pace pace;
    private readonly double weight;
    private readonly int periods;
    private readonly RaisedEvent<T>[] events;
    private readonly long[] gross;
    private double[] lastSteps = [];
    private double stride = 1;
    private bool isOpen;

    public FactorSearch(Alignment<T> alignment, Model<T> model, double weight, int firstCell, Pace pace)
    {
        (Alignment, this.weight, FirstCell, this.pace) = (alignment, weight, firstCell, pace);
        periods = alignment.Periods.Count - 1;
        Factors = Columns.Filled(1.0, alignment.Totals.Length);
        Counts = new long[Factors.Length];
        gross = new long[Factors.Length];
        Targets = [.. alignment.Totals.Select(TargetOf)];
        events =
        [
            .. model
                .Events.Where(named => alignment.EventNames.Contains(named.Part.Name))
                .Select(named => new RaisedEvent<T>(this, named.Part)),
        ];
        isOpen = !alignment.IsNet || events.Any(own => own.Kind != Effect.Swap);
    }

    public Alignment<T> Alignment { get; }

    /// <summary>The number of its first cell among those of all the alignments.</summary>
    public int FirstCell { get; }

    public double[] Factors { get; }

    public Target[] Targets { get; }

    /// <summary>The last try's totals, in records.</summary>
    public long[] Counts { get; }

    /// <summary>What the last try's size still lacks.</summary>
    public long Unreported => Tests.Sum(test => (long)test.Unreported);

    private IEnumerable<MarkTest<T>> Tests => events.SelectMany(own => own.Tests);

    /// <summary>The events for the next try.</summary>
    public IEnumerable<ModelEvent<T>> Raised(AlignmentTry current) => events.Select(own => own.For(current));

    /// <summary>Adds up the try that has just ended.</summary>
    public void Count()
    {
        MarkTest<T>[] tests = [.. Tests];
        for (int cell = 0; cell < Counts.Length; cell++)
        {
            Counts[cell] = tests.Sum(test => test.Net[cell]);
            gross[cell] = tests.Sum(test => test.Gross[cell]);
        }
        isOpen |= tests.Any(test => test.IsOpen);
        if (!isOpen)
            RequireBalance();
    }

    public IEnumerable<AlignmentFactor> Results() => Counts.Select((count, cell) => Result(cell, count));

    /// <summary>How far each cell is beyond its tolerance, in standard deviations of a Poisson count.</summary>
    public IEnumerable<double> Excesses() =>
        Targets.Select((target, cell) => Math.Max(0, Miss(cell) - 1) * target.Tolerance / Math.Sqrt(gross[cell] + 1));

    /// <summary>Moves the factors that missed, by the given part of the way. Unless it keeps those that are met, it may move them too.</summary>
    public void Improve(double part, bool keepsMet, double until, int threads)
    {
        // While most cells must move anyway, those near the edge of their tolerance do too, or they would soon cross it.
        int missed = Enumerable.Range(0, Factors.Length).Count(cell => Miss(cell) > 1);
        double leastMiss = !keepsMet && missed > Factors.Length / 10 ? 0.4 : 1;
        double[] wanted = [.. Factors];
        int moving = Targets.Take(periods).Count(target => target.To <= until);
        Workers.Run(moving, threads, (_, period) => FindWanted(period, leastMiss, wanted));
        double[] steps = [.. wanted.Zip(Factors, (next, factor) => next - factor)];

        // Events change who is at risk, so part of each step comes back. The secant method allows for that.
        double echo = steps.Zip(lastSteps, (step, last) => step * last).Sum() / lastSteps.Sum(last => last * last);
        (double shortest, double longest, double first) = pace == Pace.AllAtOnce ? (0.5, 3, 1) : (0.1, 1, stride);
        stride = echo < 1 ? Math.Clamp(stride / (1 - echo), shortest, longest) : first;
        lastSteps = steps;
        for (int cell = 0; cell < Factors.Length; cell++)
        {
            double share =
                wanted[cell] == 0 ? 1
                : Miss(cell) < MissWithinNoise ? part
                : part * stride;
            double next = Math.Max(Factors[cell] + (share * steps[cell]), wanted[cell] / 2);
            bool isFree = pace == Pace.AllAtOnce || next == 0 || Factors[cell] == 0;
            Factors[cell] = isFree ? next : Factors[cell] * Shortened(next / Factors[cell]);
        }
        if (!isOpen)
            Centre();
    }

    /// <summary>Adds to the log factor of a cell and, if all periods move at once, of its group's later ones, which are likely to need the same.</summary>
    public void ShiftFrom(int cell, double step)
    {
        (double ratio, int count) =
            pace == Pace.AllAtOnce
                ? (Shortened(Math.Exp(step)), periods - (cell % periods))
                : (Shortened(Math.Exp(stride * step)), 1);
        for (int later = cell; later < cell + count; later++)
            Factors[later] *= ratio;
        lastSteps = [];
    }

    /// <summary>Makes room for the factors, and says whether that has added candidates.</summary>
    public bool RaiseCaps()
    {
        bool hasRisen = false;
        foreach (RaisedEvent<T> own in events)
        {
            double LargestIn(int period)
            {
                double[] factors = [1, .. CellsOf(period).Select(cell => Factors[cell])];
                return own.LargestFactor(factors.Min(), factors.Max());
            }
            int period = Enumerable.Range(0, periods).MaxBy(LargestIn);
            if (LargestIn(period) > LargestFactor)
            {
                int cell = CellsOf(period).MaxBy(Extremity);
                string reason = Say($"The next factor to try is beyond the limit of {LargestFactor}.");
                ModelException refusal = Impossible(cell, Counts[cell], reason);
                throw period > 0 ? new Overshoot(refusal) : refusal;
            }
            hasRisen |= own.Allow(LargestIn(period));
        }

        // Entries alone cannot make a net total negative, and their factor then falls without end.
        int farthest = Enumerable.Range(0, Factors.Length).MaxBy(Extremity);
        if (Extremity(farthest) > LargestFactor * LargestFactor)
            throw Impossible(farthest, Counts[farthest], "These events cannot take a net total that way.");
        return hasRisen;
    }

    public ModelException Impossible(int cell, long count, string reason)
    {
        AlignmentFactor result = Result(cell, count);
        bool isUnseen = result.Group.Length > 0 && Tests.All(test => test.Marks[cell] is null);
        return new(
            Say(
                $"The total of {result.Cell} cannot be met: the run came to {result.Achieved:N0}, for a target of {result.Target:N0}, and the factor to {result.Factor:G4}. {reason} "
            )
                + (isUnseen ? "Check that the function of the group ever gives this one, as it is spelt here. " : "")
                + "Check that the other rates and totals leave enough at risk then, at a rate above zero, and that totals count people as the population's weight does.",
            Alignment.EventNames[0],
            result.From
        );
    }

    private static double Shortened(double ratio) => Math.Clamp(ratio, 1 / LargestShift, LargestShift);

    // An event's total of zero allows no miss.
    private Target TargetOf(double total, int cell) =>
        new(
            total / weight,
            total == 0 && !Alignment.IsNet ? 0.5 : Math.Max(Tolerance * Math.Abs(total) / weight, 1 + 1e-9),
            Alignment.Periods[(cell % periods) + 1]
        );

    private AlignmentFactor Result(int cell, long count) =>
        new()
        {
            Name = Alignment.Name,
            Group = Alignment.Groups[cell / periods] ?? "",
            From = Alignment.Periods[cell % periods],
            To = Targets[cell].To,
            Target = Alignment.Totals[cell],
            Achieved = weight * count,
            Factor = Factors[cell],
        };

    private double Miss(int cell) => Targets[cell].Miss(Counts[cell]);

    private double Extremity(int cell) => Alignment.IsNet ? Math.Max(Factors[cell], 1 / Factors[cell]) : Factors[cell];

    private int[] CellsOf(int period) =>
        [.. Enumerable.Range(0, Alignment.Groups.Length).Select(group => (group * periods) + period)];

    private void RequireBalance()
    {
        for (int period = 0; period < periods; period++)
        {
            double sum = CellsOf(period).Sum(cell => Alignment.Totals[cell]);
            bool hasMoves = CellsOf(period).Any(cell => gross[cell] > 0);
            if (hasMoves && Math.Abs(sum) > weight)
                throw new ModelException(
                    Say(
                        $"The totals of '{Alignment.Name}' in [{Alignment.Periods[period]}, {Alignment.Periods[period + 1]}) are inconsistent: they add up to {sum:N0}, but every move was from one of their groups to another, so they must add up to zero. Correct them, leave one group out to take the balance, or name the entries and departures too."
                    ),
                    Alignment.EventNames[0],
                    Alignment.Periods[period]
                );
        }
    }

    // Closed moves depend only on the ratios of the factors, so each period's are given a geometric mean of 1.
    private void Centre()
    {
        for (int period = 0; period < periods; period++)
        {
            int[] cells = CellsOf(period);
            double mean = cells.Select(cell => Factors[cell]).GeometricMean();
            foreach (int cell in cells)
                Factors[cell] /= mean;
        }
    }

    // Moves tie the cells of a period together, so they are solved in turn, several times over.
    private void FindWanted(int period, double leastMiss, double[] wanted)
    {
        bool hasMoves = Alignment.IsNet && events.Any(own => own.Kind == Effect.Swap);
        int[] missed = Array.FindAll(CellsOf(period), cell => Miss(cell) > leastMiss);
        int[] cells = hasMoves && missed.Length > 0 ? CellsOf(period) : missed;
        double[] ranks = new double[cells.Length];
        for (int sweep = 0; sweep < (hasMoves ? SweepsOverMoves : 1); sweep++)
        {
            for (int i = 0; i < cells.Length; i++)
            {
                int cell = cells[i];
                double[] thresholds = Thresholds(cell, wanted);
                if (sweep == 0)
                {
                    int below = CountBelow(hasMoves ? Thresholds(cell, Factors) : thresholds, Factors[cell]);
                    ranks[i] = below + Math.Round(Targets[cell].Records) - Counts[cell];
                }
                if (!hasMoves || CountBelow(thresholds, wanted[cell]) != ranks[i])
                    wanted[cell] = FactorAt(ranks[i], thresholds, cell);
            }
        }
    }

    /// <summary>The factor that has so many thresholds below it, or a step towards it if there are too few.</summary>
    private double FactorAt(double rank, double[] thresholds, int cell)
    {
        double Smallest(double order) => ArrayStatistics.OrderStatisticInplace(thresholds, (int)order);
        double factor =
            rank <= 0 ? 0
            : rank >= thresholds.Length ? double.PositiveInfinity
            : (Smallest(rank) + Smallest(rank + 1)) / 2;
        if (Alignment.IsNet)
            return Math.Clamp(factor, Factors[cell] / LargestNetStep, Factors[cell] * LargestNetStep);
        return Math.Round(Targets[cell].Records) == 0 ? 0
            : double.IsFinite(factor) ? factor
            : events[0].Cap * Math.Min(8, (rank + 1) / thresholds.Length);
    }

    [MethodImpl(AggressiveOptimization)]
    private double[] Thresholds(int cell, double[] factors)
    {
        double[] thresholds = new double[Tests.Sum(test => test.Marks[cell]?.Count ?? 0)];
        int count = 0;
        foreach (MarkTest<T> test in Tests)
        {
            foreach (Mark mark in CollectionsMarshal.AsSpan(test.Marks[cell]))
                thresholds[count++] = mark.Threshold(factors);
        }
        return thresholds;
    }

    [MethodImpl(AggressiveOptimization)]
    private static int CountBelow(double[] thresholds, double factor)
    {
        int count = 0;
        foreach (double threshold in thresholds)
            count += threshold < factor ? 1 : 0;
        return count;
    }
}
