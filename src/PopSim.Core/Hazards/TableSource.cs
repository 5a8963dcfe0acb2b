namespace PopSim;

/// <summary>
/// Marks a curve as a published table, whose zero below <c>FirstAge</c> means only that it has no rate there. On a
/// curve made from tables, <c>FirstAge</c> is the age from which none of them lacks a rate.
/// </summary>
internal sealed record TableSource(double FirstAge, Warning[] Warnings)
{
    /// <summary>The kind of warning that a table's last probability is 1, which no rate can stand for.</summary>
    public const string Unclosed = "probability of 1";

    /// <summary>For a table to which a certain event has been added.</summary>
    public TableSource Closed() =>
        this with
        {
            Warnings = Array.FindAll(Warnings, warning => warning.Kind != Unclosed),
        };

    /// <summary>The same warnings, for a use of the table that leaves no age without a rate.</summary>
    public TableSource Covered() => this with { FirstAge = double.NegativeInfinity };

    public static TableSource? Join(TableSource? left, TableSource? right) =>
        left is null || right is null
            ? left ?? right
            : new TableSource(
                Math.Max(left.FirstAge, right.FirstAge),
                right.Warnings.Length == 0 ? left.Warnings : [.. left.Warnings.Union(right.Warnings)]
            );
}
