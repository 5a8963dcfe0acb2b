using System.Diagnostics;

namespace PopSim;

/// <summary>The layout by which a file was read, and what was left out. Print it to see all of it.</summary>
public sealed class ReadReport
{
    internal ReadReport() { }

    /// <summary>The file.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)] // fsi would print each property again under the summary.
    public string Path { get; internal init; } = "";

    /// <summary>Parquet, a workbook's sheet, or text with its encoding and separator.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string Format { get; internal init; } = "";

    /// <summary>The cells from the header to the last row that was read, as in "A7:F108".</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string Cells { get; internal init; } = "";

    /// <summary>The line on which the header starts; 0 for Parquet.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public int HeaderLine { get; internal init; }

    /// <summary>The name of each column.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Header { get; internal init; } = [];

    /// <summary>Where the ages, and any periods, cohorts or durations, were found.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Axes { get; internal init; } = [];

    /// <summary>How labels were understood: the first and last classes, and what was relabelled or filled down.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Labels { get; internal init; } = [];

    /// <summary>The columns that were read.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> ColumnsUsed { get; internal init; } = [];

    /// <summary>The other columns.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> ColumnsSkipped { get; internal init; } = [];

    /// <summary>The rows that were left out, by reason, with their number and first lines.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> RowsSkipped { get; internal init; } = [];

    /// <summary>Whatever else was done to the data, such as adding rows up.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    internal WarningLog Warnings { get; init; } = new();

    /// <summary>A line for each part.</summary>
    public override string ToString() =>
        string.Join(
            "\n  ",
            [
                $"{Path}: {Format}{(Cells == "" ? "" : $", cells {Cells}")}",
                $"Header{(HeaderLine > 0 ? Say($" on line {HeaderLine}") : "")}: {QuotedFirst(Header)}",
                .. Axes,
                .. Labels,
                $"Columns used: {QuotedFirst(ColumnsUsed)}",
                $"Columns skipped: {QuotedFirst(ColumnsSkipped)}",
                .. RowsSkipped.Select(rows => $"Skipped {rows}"),
                .. Notes,
                .. Warnings.Messages().Select(warning => $"Warning: {warning}"),
            ]
        );
}
