using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Demography;
using PopSim.Core.Ensembles;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>Events and exposure by age (rows) and by period, cohort or duration (columns). Each matrix is a fresh copy.</summary>
[HasSavedForm]
public sealed class LexisTable
{
    // From here on the cube-root formula is right to ten digits, and inverting the gamma function is slow.
    private const double LargeCount = 1e6;

    private readonly LexisGrid grid;
    private readonly LexisCounts counts;
    private readonly bool hasAllChanges;
    private readonly LexisMoves? moves;

    internal LexisTable(LexisGrid grid, LexisCounts counts, bool hasAllChanges, LexisMoves? moves = null)
    {
        this.moves = moves;
        this.grid = grid;
        this.counts = counts;
        this.hasAllChanges = hasAllChanges;
    }

    /// <summary>The edges of the rows.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> AgeEdges => [.. grid.Ages.Values];

    /// <summary>The edges of the columns: dates, or dates of birth.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> TimeEdges => [.. grid.Times.Values];

    /// <summary>Whether the columns are dates of birth rather than periods.</summary>
    public bool IsByCohort => grid.ByCohort;

    /// <summary>Whether the columns are durations rather than periods.</summary>
    public bool IsByDuration => grid.Kind == LexisColumns.Duration;

    /// <summary>Whether it holds expected values, which have no intervals and no books.</summary>
    public bool IsExpected => grid.IsExpected;

    /// <summary>The table of both sets of lives. The edges must be the same, and events are matched by name.</summary>
    public static LexisTable operator +(LexisTable left, LexisTable right)
    {
        LexisGrid grid = left.grid.Join(right.grid);
        LexisCounts counts = LexisCounts.Sum(grid, [left.counts, right.counts]);
        return new LexisTable(
            grid,
            counts,
            left.hasAllChanges && right.hasAllChanges,
            LexisMoves.Add(left.moves, right.moves)
        );
    }

    /// <summary>The time lived in each cell.</summary>
    public Matrix<double> Exposure() => Sum(grid, [counts.Exposure]);

    /// <summary>Deaths of every cause.</summary>
    public Matrix<double> Deaths() => Events(label => !label.IsDeparture, withChanges: false);

    /// <summary>Departures of every cause.</summary>
    public Matrix<double> Departures() => Events(label => label.IsDeparture, withChanges: false);

    /// <summary>Those born to a parent in the population, in their own cells.</summary>
    public Matrix<double> Births() => Flow(LexisFlow.Births);

    /// <summary>Those who joined without a parent, after the population's record began.</summary>
    public Matrix<double> Entries() => Flow(LexisFlow.Entries);

    /// <summary>One row for each cell, with its opening and closing stocks and every flow between them.</summary>
    public IReadOnlyList<LexisBooks> Books()
    {
        if (IsExpected)
            throw new InvalidOperationException(
                "A table of expected values keeps no books. Take its stocks from Expected.pyramidsOver, and its flows from Births, Entries, Deaths and Departures."
            );
        if (IsByDuration)
            throw new InvalidOperationException(
                "A duration restarts, so a table by duration keeps no books. Count by period or by cohort."
            );
        Dictionary<LexisFlow, Matrix<double>> flows = Enum.GetValues<LexisFlow>().ToDictionary(flow => flow, Flow);
        Matrix<double> deaths = Deaths();
        Matrix<double> departures = Departures();
        Matrix<double> movesIn = Sum(grid, [moves?.In]);
        Matrix<double> movesOut = Sum(grid, [moves?.Out]);
        return
        [
            .. from column in Enumerable.Range(0, grid.Columns)
            from row in Enumerable.Range(0, grid.Rows)
            select new LexisBooks
            {
                AgeFrom = grid.Ages[row],
                AgeTo = grid.Ages[row + 1],
                TimeFrom = grid.Times[column],
                TimeTo = grid.Times[column + 1],
                Opening =
                    flows[LexisFlow.FirstSeen][row, column]
                    + (column > 0 ? flows[LexisFlow.CarriedOver][row, column - 1] : 0),
                Births = flows[LexisFlow.Births][row, column],
                Entries = flows[LexisFlow.Entries][row, column],
                AgedIn =
                    row > 0 ? flows[LexisFlow.AgedOut][row - 1, column] : flows[LexisFlow.AgedIntoGrid][row, column],
                MovesIn = movesIn[row, column],
                Deaths = deaths[row, column],
                Departures = departures[row, column],
                AgedOut = flows[LexisFlow.AgedOut][row, column],
                MovesOut = movesOut[row, column],
                Closing = flows[LexisFlow.CarriedOver][row, column] + flows[LexisFlow.LastSeen][row, column],
            },
        ];
    }

    /// <summary>The deaths, departures and changes of traits caused by the named event.</summary>
    public Matrix<double> Occurrences(string eventName)
    {
        CustomEvent.RequireCountable(grid.Labels, grid.CustomEvents, eventName);
        Matrix<double> events = Events(label => label.Name == eventName, withChanges: true);
        bool onlyEnds =
            Events(label => label.Name == eventName, withChanges: false).Exists(count => count > 0)
            && !events.Exists(double.IsNaN);
        return hasAllChanges || onlyEnds
            ? events
            : throw new InvalidOperationException(
                $"Changes of traits were not recorded, so '{eventName}' cannot be counted. Run with the history on."
            );
    }

    /// <summary>Central death rates: deaths over exposure, and NaN where there is no exposure.</summary>
    public Matrix<double> Rates() => Deaths().Map2(Rate, Exposure(), Zeros.Include);

    /// <summary>The same for the named event.</summary>
    public Matrix<double> RatesOf(string eventName) => Occurrences(eventName).Map2(Rate, Exposure(), Zeros.Include);

    /// <summary>One row for each cell, with nothing rounded. The rate is that of death, or of the named event.</summary>
    public IReadOnlyList<LexisRow> Rows(string? eventName = null)
    {
        Matrix<double> deaths = Deaths();
        Matrix<double> departures = Departures();
        Matrix<double> exposure = Exposure();
        Matrix<double> events = eventName is null ? deaths : Occurrences(eventName);
        return
        [
            .. from column in Enumerable.Range(0, grid.Columns)
            from row in Enumerable.Range(0, grid.Rows)
            select new LexisRow
            {
                AgeFrom = grid.Ages[row],
                AgeTo = grid.Ages[row + 1],
                TimeFrom = grid.Times[column],
                TimeTo = grid.Times[column + 1],
                Deaths = deaths[row, column],
                Departures = departures[row, column],
                Exposure = exposure[row, column],
                Occurrences = events[row, column],
                Rate = Rate(events[row, column], exposure[row, column]),
            },
        ];
    }

    /// <summary>
    /// One row for each cell, with an exact Poisson interval for its rate at the given level. The rate is that of
    /// death, or of the named event. With weights, counts are rounded, and the interval is that of the records behind them.
    /// </summary>
    public IReadOnlyList<LexisCell> Cells(double level = 0.95, string? eventName = null)
    {
        if (IsExpected)
            throw new InvalidOperationException(
                "A table of expected values has no sampling error, and so no intervals. Read its Rows or Rates, or draw it with Plot.lexis."
            );
        double tail = (1 - Require.Level(level)) / 2;
        LexisCell CellOf(LexisRow row, int cell)
        {
            (double count, double lived) = (row.Occurrences, row.Exposure);
            double weight = lived > 0 ? (counts.SquaredExposure?[cell] ?? lived) / lived : 1;
            return new LexisCell(
                row.AgeFrom,
                row.AgeTo,
                row.TimeFrom,
                row.TimeTo,
                (long)Math.Round(row.Deaths),
                (long)Math.Round(row.Departures),
                lived,
                (long)Math.Round(count),
                row.Rate,
                Rate(count == 0 ? 0 : GammaQuantile(count / weight, tail), lived / weight),
                Rate(GammaQuantile((count / weight) + 1, 1 - tail), lived / weight)
            );
        }
        return [.. Rows(eventName).Select(CellOf)];
    }

    /// <summary>The size and the totals.</summary>
    public override string ToString()
    {
        string Total(Matrix<double> cells, string format) =>
            cells.Enumerate().Sum().ToString(IsExpected ? "#,0.####" : format, CultureInfo.InvariantCulture);
        return Say($"Lexis table of {grid.Rows} ages by {grid.Columns} {LexisGrid.NameOf(grid.Kind)}s: ")
            + $"{Total(Deaths(), "N0")} deaths, {Total(Departures(), "N0")} departures, exposure {Total(Exposure(), "N1")}";
    }

    internal static Matrix<double> Sum(LexisGrid grid, IEnumerable<double[]?> terms) =>
        Matrix<double>.Build.Dense(grid.Rows, grid.Columns, LexisCounts.Sum(grid.Cells, terms));

    internal static LexisTable Restore(SavedLexisTable saved)
    {
        LexisGrid grid = saved.Grid.Restore();
        return new LexisTable(grid, saved.Counts.Restore(grid), saved.HasAllChanges, saved.Moves);
    }

    internal SavedLexisTable Save() => new(SavedGrid.Of(grid), SavedCounts.Of(counts), hasAllChanges, moves);

    // Wilson and Hilferty: the cube root of a gamma variable is almost normal.
    private static double GammaQuantile(double shape, double probability) =>
        shape < LargeCount
            ? SpecialFunctions.GammaLowerRegularizedInv(shape, probability)
            : shape * Math.Pow(1 - (1 / (9 * shape)) + (Normal.InvCDF(0, 1, probability) / (3 * Math.Sqrt(shape))), 3);

    private static double Rate(double count, double exposure) => exposure > 0 ? count / exposure : double.NaN;

    private Matrix<double> Flow(LexisFlow flow) =>
        counts.Flows is { } flows
            ? Sum(grid, [flows[(int)flow]])
            : throw new InvalidOperationException(
                "The table comes from a checkpoint of PopSim 0.1, which kept no births, entries or stocks. Run again with a new checkpoint file."
            );

    private Matrix<double> Events(Func<Label, bool> wanted, bool withChanges) =>
        Sum(
            grid,
            from code in Enumerable.Range(0, grid.Labels.Length)
            where wanted(grid.Labels[code])
            from events in new[] { counts.Ends[code], withChanges ? counts.Changes[code] : null }
            select events
        );
}
