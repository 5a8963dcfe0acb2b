namespace PopSim.Core.Files;

/// <summary>A class of ages, years or durations, with the end that it has among the other classes of its file.</summary>
internal readonly record struct RateClass(ClassLabel Label, double To = double.NaN)
{
    public double From => Label.From;
}

/// <summary>A column of figures. One that stands for a year or an age has that as <c>Across</c>, and what is left of its name as <c>Measure</c>.</summary>
internal sealed record RateColumn(int Index, ColumnName Name, ClassLabel? Across, ColumnName Measure);

/// <summary>The columns of figures in a table of rates, those of them that hold a number, and what the table says of them all.</summary>
internal sealed record RateColumns(
    RateColumn[] All,
    HashSet<RateColumn> WithNumbers,
    string Path,
    TableAxis Axis = TableAxis.Period,
    bool HasTitleOfProbabilities = false
);

/// <summary>One cell of a table of rates. A missing value is NaN; one that is no number keeps its problem until it is needed.</summary>
internal readonly record struct RateCell(
    RateColumn Column,
    RateClass? Year,
    RateClass Age,
    double Value,
    int Line,
    string? Problem
);
