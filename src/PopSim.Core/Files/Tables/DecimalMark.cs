namespace PopSim.Core.Files;

/// <summary>Reads numbers written as text under the one decimal mark of their file.</summary>
internal sealed class DecimalMark(TableReader table)
{
    private readonly Dictionary<int, long> largestUnmarked = [];
    private char? mark = table.Settings.DecimalMark;
    private bool hasSearched;

    public double? Parse(ReadOnlySpan<char> text, int column)
    {
        if (mark is not null || !text.ContainsAny('.', ','))
            return Numerals.Parse(text, mark ?? '.');
        mark = Numerals.MarkShownBy(text) ?? Search();
        if (mark is { } shown)
            return Numerals.Parse(text, shown);

        // Nothing in the file settles 1,234 or 1.234. Semicolons, tabs and bars go with either mark.
        bool isPointUsual = table.File.Separators is null or " " || table.File.Separators.Contains(',');
        return isPointUsual && !text.Contains(',') && !MayBeThousands(text, column) ? Numerals.Parse(text, '.') : null;
    }

    /// <summary>What is wrong with text that would be a number under some mark; null for any other.</summary>
    public (string Wanted, string Cure)? ProblemWith(string text) =>
        (Numerals.Parse(text, '.') ?? Numerals.Parse(text, ',')) is null ? null
        : mark is null
            ? (
                "clear, as its mark could be a decimal one or a thousands one",
                "Give the decimal mark with ReadOptions.decimalMark"
            )
        : ($"a number with the decimal mark '{mark}', which the file uses", "Use one mark throughout");

    // People are counted in thousands. Other figures look so if they stand beside 987, or as 11.900 beside any whole number.
    private bool MayBeThousands(ReadOnlySpan<char> text, int column)
    {
        if (!largestUnmarked.TryGetValue(column, out long largest))
            largestUnmarked[column] = largest = table
                .Scan(column)
                .Max(cell => long.TryParse(cell, out long whole) ? whole : 0);
        return table.Kind == TableKind.Pyramid || (!table.Values.IsOwnFile && largest >= (text[^1] == '0' ? 1 : 100));
    }

    // The first number in the file that can be read only one way decides.
    private char? Search()
    {
        if (hasSearched)
            return null;
        hasSearched = true;
        return table
            .Scan([.. table.Values.NumericColumns], cell =>
                cell.Text.ContainsAny('.', ',') ? Numerals.MarkShownBy(Numerals.WithoutFlag(cell.Text)) : null
            )
            .FirstOrDefault(shown => shown is not null);
    }
}
