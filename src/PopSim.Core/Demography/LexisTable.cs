using System.Diagnostics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim;

/// <summary>Events and exposure by age (rows) and by period or cohort (columns). Each matrix is a fresh copy.</summary>
public sealed class LexisTable
{
    private readonly LexisGrid grid;
    private readonly LexisCounts[] parts;
    private readonly bool hasAllChanges;

    internal LexisTable(LexisGrid grid, IEnumerable<LexisCounts> parts, bool hasAllChanges) =>
        (this.grid, this.parts, this.hasAllChanges) = (grid, [.. parts], hasAllChanges);

    /// <summary>The edges of the rows.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> AgeEdges => [.. grid.Ages.Values];

    /// <summary>The edges of the columns: dates, or dates of birth.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> TimeEdges => [.. grid.Times.Values];

    /// <summary>Whether the columns are dates of birth rather than periods.</summary>
    public bool IsByCohort => grid.ByCohort;

    /// <summary>The time lived in each cell.</summary>
    public Matrix<double> Exposure() => Sum(grid, parts.Select(part => part.Exposure));

    /// <summary>Deaths of every cause.</summary>
    public Matrix<double> Deaths() => Events(label => !label.IsDeparture, withChanges: false);

    /// <summary>Departures of every cause.</summary>
    public Matrix<double> Departures() => Events(label => label.IsDeparture, withChanges: false);

    /// <summary>The deaths, departures and changes of traits caused by the named event.</summary>
    public Matrix<double> Occurrences(string eventName)
    {
        Label.RequireKnown(grid.Labels, eventName);
        Matrix<double> counts = Events(label => label.Name == eventName, withChanges: true);
        return hasAllChanges || Events(label => label.Name == eventName, withChanges: false).Exists(count => count > 0)
            ? counts
            : throw new InvalidOperationException(
                $"Changes of traits were not recorded, so '{eventName}' cannot be counted. Run with the history on."
            );
    }

    /// <summary>Central death rates: deaths over exposure, and NaN where there is no exposure.</summary>
    public Matrix<double> Rates() => Deaths().Map2(Rate, Exposure(), Zeros.Include);

    /// <summary>
    /// One row for each cell, with an exact Poisson interval for its rate at the given level. The rate is that of
    /// death, or of the named event.
    /// </summary>
    public IReadOnlyList<LexisCell> Cells(double level = 0.95, string? eventName = null)
    {
        double tail = (1 - Require.Level(level)) / 2;
        (Matrix<double> deaths, Matrix<double> departures, Matrix<double> exposure) = (
            Deaths(),
            Departures(),
            Exposure()
        );
        Matrix<double> events = eventName is null ? deaths : Occurrences(eventName);
        return
        [
            .. from column in Enumerable.Range(0, grid.Columns)
            from row in Enumerable.Range(0, grid.Rows)
            let count = events[row, column]
            let lived = exposure[row, column]
            select new LexisCell
            {
                AgeFrom = grid.Ages[row],
                AgeTo = grid.Ages[row + 1],
                TimeFrom = grid.Times[column],
                TimeTo = grid.Times[column + 1],
                Deaths = (int)deaths[row, column],
                Departures = (int)departures[row, column],
                Exposure = lived,
                Occurrences = (int)count,
                Rate = Rate(count, lived),
                Lower = Rate(count == 0 ? 0 : SpecialFunctions.GammaLowerRegularizedInv(count, tail), lived),
                Upper = Rate(SpecialFunctions.GammaLowerRegularizedInv(count + 1, 1 - tail), lived),
            },
        ];
    }

    /// <summary>The size and the totals.</summary>
    public override string ToString() =>
        Say(
            $"Lexis table of {grid.Rows} ages by {grid.Columns} {(IsByCohort ? "cohorts" : "periods")}: {Deaths().Enumerate().Sum():N0} deaths, "
        ) + Say($"{Departures().Enumerate().Sum():N0} departures, exposure {Exposure().Enumerate().Sum():N1}");

    internal static Matrix<double> Sum(LexisGrid grid, IEnumerable<double[]?> terms) =>
        Matrix<double>.Build.Dense(grid.Rows, grid.Columns, LexisCounts.Sum(grid.Cells, terms));

    private static double Rate(double count, double exposure) => exposure > 0 ? count / exposure : double.NaN;

    private Matrix<double> Events(Func<Label, bool> wanted, bool withChanges) =>
        Sum(
            grid,
            from part in parts
            from code in Enumerable.Range(0, grid.Labels.Length)
            where wanted(grid.Labels[code])
            from counts in new[] { part.Ends[code], withChanges ? part.Changes[code] : null }
            select counts
        );
}

/// <summary>One cell of a <see cref="LexisTable"/>.</summary>
public sealed class LexisCell
{
    internal LexisCell() { }

    /// <summary>The lowest age.</summary>
    public double AgeFrom { get; internal init; }

    /// <summary>The first age not in the cell.</summary>
    public double AgeTo { get; internal init; }

    /// <summary>The first date, or date of birth.</summary>
    public double TimeFrom { get; internal init; }

    /// <summary>The first date, or date of birth, not in the cell.</summary>
    public double TimeTo { get; internal init; }

    /// <summary>Deaths of every cause.</summary>
    public int Deaths { get; internal init; }

    /// <summary>Departures of every cause.</summary>
    public int Departures { get; internal init; }

    /// <summary>The time lived in the cell.</summary>
    public double Exposure { get; internal init; }

    /// <summary>The events behind the rate: deaths, or those of the event asked for.</summary>
    public int Occurrences { get; internal init; }

    /// <summary>The central rate; NaN without exposure.</summary>
    public double Rate { get; internal init; }

    /// <summary>The lower end of the rate's interval.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end of the rate's interval.</summary>
    public double Upper { get; internal init; }
}
