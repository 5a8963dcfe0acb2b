namespace PopSim.Core.Files;

/// <summary>A column's cells in the header, from the top down, without the empty ones.</summary>
internal sealed class ColumnName(params string[] parts)
{
    public string[] Parts { get; } = Array.FindAll(parts, part => part.Length > 0);

    public string Text => field ??= string.Join(' ', Parts);

    /// <summary>The letter that a spreadsheet shows above the column.</summary>
    public string Letter { get; init; } = "";

    /// <summary>The part that is a year or a class of ages, if there is one.</summary>
    public string? ClassPart => Array.Find(Parts, part => ClassLabel.Parse(part) is not null);

    private string Plain => field ??= Names.Plain(Text);

    private string[] PlainParts =>
        field ??= [
            .. Parts.Where(part => (ClassPart ?? part) == part).Select(part => Names.Plain(part.Split('\\')[0])),
        ];

    /// <summary>
    /// The columns of this name or, failing that, with this as a part or as their letter. In "age\year", a corner cell, only
    /// "age" names the column; and "Year" above "2019" is no column of years.
    /// </summary>
    public static int[] Find(IReadOnlyList<ColumnName> columns, string name)
    {
        string plain = Names.Plain(name);
        Func<ColumnName, bool>[] tests =
        [
            column => column.Plain == plain,
            column => column.PlainParts.Contains(plain),
            column => column.Letter == name && name.Length is 1 or 2,
        ];
        return Array.Find(tests, columns.Any) is { } test
            ? [.. Enumerable.Range(0, columns.Count).Where(column => test(columns[column]))]
            : [];
    }

    /// <summary>The columns under the first of the names that any has.</summary>
    public static int[] FindFirst(IReadOnlyList<ColumnName> columns, IEnumerable<string> names) =>
        names.Select(name => Find(columns, name)).FirstOrDefault(found => found.Length > 0, []);

    /// <summary>The names in a header of one row or several.</summary>
    public static ColumnName[] Merge(IReadOnlyList<string[]> rows, CellRange range)
    {
        var names = new ColumnName[rows.Max(row => row.Length)];
        string[] left = [.. rows.Select(_ => "")];
        for (int column = 0; column < names.Length; column++)
        {
            string[] own = [.. rows.Select(row => row.ElementAtOrDefault(column) ?? "")];

            // A merged cell is stored once, at its left end. It covers the columns that are named only further down.
            int firstFilled = Array.FindIndex(own, part => part.Length > 0);
            if (firstFilled >= 0)
            {
                Array.Copy(left, own, firstFilled);
                left = own;
            }
            names[column] = new ColumnName(own) { Letter = CellRange.LettersOf(range.FirstColumn + column) };
        }
        return names;
    }
}
