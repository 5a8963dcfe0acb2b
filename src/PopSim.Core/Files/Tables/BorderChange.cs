namespace PopSim;

/// <summary>Where a country's borders changed, the Human Mortality Database gives a year twice: 1959- before, 1959+ after.</summary>
internal static class BorderChange
{
    public static bool IsAfter(ReadOnlySpan<char> cell, string year) =>
        cell is [_, _, _, _, '+'] && year.Length == 4 && cell.StartsWith(year) && year.All(char.IsAsciiDigit);

    /// <summary>Removes the rows from before a change, where those from after it are there too.</summary>
    public static void KeepLater<TRow>(List<TRow> rows, Func<TRow, (string? Year, int Line)> describe, ReadLog log)
    {
        HashSet<string?> years = [.. rows.Select(row => describe(row).Year)];
        bool IsBefore(TRow row) => describe(row).Year is [_, _, _, _, '-'] year && years.Contains(year[..4] + '+');
        foreach (int line in rows.Where(IsBefore).Select(row => describe(row).Line).Distinct())
            log.Skip("rows from before a change of borders", line);
        rows.RemoveAll(IsBefore);
    }
}
