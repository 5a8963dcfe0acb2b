namespace PopSim;

/// <summary>Reads numbers written as text under the one decimal mark of their file.</summary>
internal sealed class DecimalMark(TableReader table)
{
    private char? mark = table.Settings.DecimalMark;
    private bool hasSearched;

    public double? Parse(ReadOnlySpan<char> text)
    {
        if (mark is not null || !text.ContainsAny('.', ','))
            return Numerals.Parse(text, mark ?? '.');
        mark = Numerals.MarkShownBy(text) ?? Search();
        if (mark is { } shown)
            return Numerals.Parse(text, shown);

        // Nothing in the file settles 1,234 or 1.234. Semicolons, tabs and bars go with either mark.
        string? separators = table.File.Separators;
        if (separators is not (null or " ") && !separators.Contains(','))
            return null;
        if (!text.Contains(','))
            return Numerals.Parse(text, '.');
        if (separators is not null || Numerals.Parse(text, '.') is not { } thousands)
            return null;
        table.Log.Warn(
            "unclear decimal mark",
            Say(
                $"the text '{text.ToString()}' was taken as {thousands}, though its comma could be a decimal one. Give ReadOptions.decimalMark."
            )
        );
        return thousands;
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

    // The first number in the file that can be read only one way decides.
    private char? Search()
    {
        if (hasSearched)
            return null;
        hasSearched = true;
        int[] columns = [.. table.Values.NumericColumns];
        using RowSource again = table.File.Rows(columns);
        while (again.MoveNext())
        {
            foreach (int column in table.Settings.SkippedLines.Contains(again.Line) ? [] : columns)
            {
                if (
                    column < again.Count
                    && again[column] is { Kind: CellKind.Text } cell
                    && cell.Text.ContainsAny('.', ',')
                    && Numerals.MarkShownBy(Numerals.WithoutFlag(cell.Text)) is { } shown
                )
                    return shown;
            }
        }
        return null;
    }
}
