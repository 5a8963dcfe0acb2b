namespace PopSim.Core.Files;

/// <summary>One figure of a table that needs no layout. Its age is NaN where it holds for all ages.</summary>
internal readonly record struct RateRow(double Age, double? Year, double Value, int Line, string? Problem = null);

/// <summary>
/// One table as a file of the Society of Actuaries gives it, in CSV or XTbML. A figure's age is its place on the first
/// axis, and its year that on any second, whatever those hold.
/// </summary>
internal sealed record StandardTable(
    string Title,
    string Content,
    string Scaling,
    string[] Axes,
    RateRow[] Figures,
    ReadReport Report
);
