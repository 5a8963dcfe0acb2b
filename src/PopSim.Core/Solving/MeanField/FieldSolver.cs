using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>
/// Solves the limit of a large population, by finer and finer passes until two answers agree. On a lattice, each answer
/// is extrapolated from two passes. Counts and occurrences are read from totals that are kept; other measures make passes of their own.
/// </summary>
internal sealed class FieldSolver<T> : ISolver<T>
{
    private const double PlainTolerance = 1e-7;
    private const double LatticeTolerance = 1e-3;
    private const double FinestEquations = 1e-14;
    private const int PlainLevels = 6;
    private const int LatticeLevels = 12;

    private readonly double? tolerance;
    private readonly Study kept;
    private readonly List<FieldTotals<T>> totals = [];
    private readonly Lock gate = new();
    private int findings;

    public FieldSolver(RunPlan<T> plan, double? tolerance)
    {
        FieldLimits.RequireFollowable(plan);
        (Plan, this.tolerance) = (plan, tolerance);
        kept = new Study(new Field<T>(plan, new SolvedSpan(plan.Start, plan.Horizon)));
    }

    public RunPlan<T> Plan { get; }

    public Answer Total(Measure<T> measure, bool isSketch = false)
    {
        if (measure.HasOwnDates)
            throw new InvalidOperationException(
                "A mean field has no anniversaries of single lives. Pay in advance, in arrears or continuously; or simulate it."
            );
        var breaks = new Breaks(measure.Span.Start, measure.End, measure.Span.Slack);
        measure.AddBreaks(breaks);
        if (FieldTotals<T>.Answers(measure))
        {
            lock (gate)
                return kept.Field.Settled(() =>
                    Refine(kept.Field, tolerance, isSketch, (level, goal) =>
                        TotalsAt(level, goal).FiguresOf(measure, breaks)
                    )
                );
        }
        var study = new Study(new Field<T>(Plan, measure.Span));
        var visits = new Marks(measure.Span.Slack);
        visits.AddAll(measure.Dates);
        double[] Observe(int level, double goal)
        {
            study.Field.Clocks.Follow(
                breaks.Ages.Count + breaks.Births.Count > 0 ? Reads.Age : measure.Needs & Reads.Cohort
            );
            study.Field.Clocks.StartAgainIfSpoilt();
            var observer = new FieldObserver<T>(study.Field, measure, breaks, visits);
            study.Pass(level, goal, measure.End, breaks, observer);
            return observer.Figures;
        }
        return study.Field.Settled(() => Refine(study.Field, isSketch ? 1e-2 : tolerance, isSketch, Observe));
    }

    /// <summary>The variable of the flow with this part, at each date, to the tolerance as a share of its largest size.</summary>
    public double[] ValuesOf(int part, double[] dates)
    {
        double[] Read(int level, double goal) => TotalsAt(level, goal).ValuesOf(part, dates);
        lock (gate)
            return kept.Field.Settled(() => Refine(kept.Field, tolerance, false, Read, double.Epsilon)).Figures;
    }

    public Answer ByLife(
        Measure<T> measure,
        IEnumerable<Individual<T>> lives,
        bool areFounders,
        bool isSketch = false
    ) =>
        throw new InvalidOperationException(
            "A mean field gives values for everyone together, and no reserve of one life. Use value; or write the rates that it gives as hazards over time, and use Expected.solve."
        );

    // The error of a lattice falls with the square of its step. A figure near zero keeps its sign.
    private static double[] Extrapolated(double[] coarser, double[] finer) =>
        [
            .. coarser.Zip(finer, (one, other) =>
                other + ((other - one) / 3) is var both && both * other > 0 ? both : other
            ),
        ];

    private Answer Refine(
        Field<T> field,
        double? asked,
        bool isSketch,
        Func<int, double, double[]> pass,
        double? least = null
    )
    {
        bool isLattice = field.Clocks.NeedsLattice;
        double goal = asked ?? (isLattice ? LatticeTolerance : PlainTolerance);
        double fewest = least
            ?? 1e-6 * Math.Max(1, Plan.Population.Count) * Plan.Population.Provenance.Weights.Common!.Value;
        double[] last = pass(0, goal);
        double[]? earlier = isLattice ? null : last;
        double error = double.NaN;
        for (int level = 1; !isSketch && level < (isLattice ? LatticeLevels : PlainLevels); level++)
        {
            double[] figures = pass(level, goal);
            double[] answer = isLattice ? Extrapolated(last, figures) : figures;
            if (earlier is not null)
                error =
                    earlier.Zip(answer[..^1], (one, other) => Math.Abs(one - other)).DefaultIfEmpty().Max()
                    / Math.Max(answer.Max(Math.Abs), fewest);
            if (error <= goal)
                return new Answer(answer[..^1], error, answer[^1]);
            (last, earlier) = (figures, answer);
        }
        return isSketch
            ? new Answer(last[..^1], error, last[^1])
            : throw new ModelException(
                Say(
                    $"The mean field did not meet its tolerance of {goal:G2}: its two finest answers differ by {error:G2}. Give a wider tolerance, or simulate it."
                )
            );
    }

    private FieldTotals<T> TotalsAt(int level, double goal)
    {
        if (findings != kept.Field.Clocks.Findings)
            totals.Clear();
        findings = kept.Field.Clocks.Findings;
        if (level < totals.Count)
            return totals[level];
        var own = new FieldTotals<T>(kept.Field);
        kept.Pass(level, goal, Plan.Horizon, null, own);
        own.Close();
        totals.Add(own);
        return own;
    }

    /// <summary>A field, and the passes that are made of it.</summary>
    private sealed class Study(Field<T> field)
    {
        private const int LeastStepsOverFunctions = 128;

        public readonly Field<T> Field = field;

        private readonly FieldEntries<T> entries = new(field);

        public void Pass(int level, double goal, double end, Breaks? breaks, IFieldReader<T> reader)
        {
            FieldClocks clocks = Field.Clocks;
            double[] edges = clocks.FollowsAge ? Edges(breaks) : [];
            double[] lengths = [.. breaks is null ? [] : breaks.Durations.All, .. Field.Windows.Offsets.All];
            Field.Part = -1;
            Lattice lattice = Lattice.Of(Field.Span, end, clocks, edges, lengths, level);
            double accuracy = clocks.NeedsLattice ? goal / 30 / (1 << level) : goal / Math.Pow(8, level + 1);

            // A variable may be too small for the absolute tolerance to shorten the steps.
            bool readsFunctions = clocks.HasFunctionOfDate || reader.SeesEvents || Field.Plan.Model.Flows.Length > 0;
            double longestStep = readsFunctions
                ? (end - Field.Span.Start) / (LeastStepsOverFunctions << (clocks.NeedsLattice ? 0 : level))
                : double.PositiveInfinity;
            bool hadFunction = clocks.HasFunctionOfDate;
            new FieldPass<T>(Field, entries, lattice, Math.Max(accuracy, FinestEquations), reader).Run(
                end,
                longestStep
            );
            if (clocks.HasFunctionOfDate != hadFunction)
                clocks.Spoil();
            clocks.StartAgainIfSpoilt();
        }

        private double[] Edges(Breaks? breaks)
        {
            double maxAge = Field.Plan.Model.MaxAge;
            var edges = new Marks(Field.Span.Slack);
            double[] ages =
            [
                0,
                maxAge,
                .. Field.Plan.Model.AgeActions.Select(action => action.Part.Age),
                .. entries.Ages(),
                .. breaks is null ? [] : breaks.Ages.All,
            ];
            edges.AddAll(ages.Where(age => age >= 0 && age <= maxAge));
            return edges.All.ToArray();
        }
    }
}
