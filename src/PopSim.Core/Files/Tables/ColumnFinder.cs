namespace PopSim.Core.Files;

/// <summary>Finds a table's columns by their usual names or those in the options, and remembers which are in use.</summary>
internal sealed class ColumnFinder(string path, ColumnName[] header, ReadSettings settings)
{
    private readonly int[] leftOut =
    [
        .. settings
            .Columns.Values.Where(column => column.InFile is null)
            .SelectMany(column => ColumnName.Find(header, column.Usual)),
    ];

    public SortedSet<int> Used { get; } = [];

    public IEnumerable<int> Unused => Enumerable.Range(0, header.Length).Where(column => !Used.Contains(column));

    /// <summary>The columns that are neither in use nor left out by the options.</summary>
    public IEnumerable<int> Spare => Unused.Except(leftOut);

    /// <summary>Refuses to read from another column something that this reader never looks for.</summary>
    public static void RequireUsualNames(string path, ReadSettings settings, string[] usual, params string[] unlisted)
    {
        foreach ((string name, string? inFile) in settings.Columns.Values)
        {
            if (inFile is not null && !usual.Concat(unlisted).Any(known => Names.Plain(known) == Names.Plain(name)))
                throw new DataFileException(
                    path,
                    $"the options read '{name}' from the column '{inFile}', but nothing here is called '{name}'. "
                        + $"Give ReadOptions.column one of {Quoted(usual)} first, and then the name in the file."
                );
        }
    }

    /// <summary>Every column under the first of its usual names that the file has, or under the one in the options.</summary>
    public int[] All(params string[] usual)
    {
        int[] found = settings.NameGiven(usual[0]) is { } given
            ? Matches(given)
            : [.. ColumnName.FindFirst(header, settings.NamesOf(usual)).Except(leftOut)];
        Used.UnionWith(found);
        return found;
    }

    public int? Optional(params string[] usual) => Single(All(usual));

    public int Required(params string[] usual) =>
        Optional(usual)
        ?? throw NoColumn(usual[0], $"Name the one that holds it with ReadOptions.column \"{usual[0]}\" name");

    /// <summary>For a field of the traits, which needs its column even where the life's own id, say, leaves it out.</summary>
    public int OfField(string name) => IsLeftOut(name) ? Named(name) : Required(name);

    /// <summary>The column that an option calls by its name in the file, or by the one that another option gave it.</summary>
    public int Named(string name)
    {
        string inFile = ColumnName.Find(header, name) is [] ? settings.NameGiven(name) ?? name : name;
        int column = Single(Matches(inFile))!.Value;
        Used.Add(column);
        return column;
    }

    /// <summary>The usual name that the options give to each column that they name.</summary>
    public Dictionary<int, string> Renamed() =>
        settings
            .Columns.Values.Where(given => given.InFile is not null)
            .SelectMany(given => Matches(given.InFile!).Select(column => (Column: column, given.Usual)))
            .DistinctBy(pair => pair.Column)
            .ToDictionary();

    public bool IsLeftOut(string name) =>
        settings.NamesOf(name).Length == 0 || leftOut.Any(column => NameOf(column) == name);

    /// <summary>Refuses to leave out a column that neither the file nor the reader knows.</summary>
    public void RequireLeftOutExist(IEnumerable<string> usual)
    {
        foreach ((string name, string? inFile) in settings.Columns.Values)
        {
            bool isUsual = usual.Any(known => Names.Plain(known) == Names.Plain(name));
            if (inFile is null && !isUsual && ColumnName.Find(header, name).Length == 0)
                throw NoColumn(name, "Correct the name given to ReadOptions.withoutColumn");
        }
    }

    /// <summary>The name, or the spreadsheet's letter for a column without one.</summary>
    public string NameOf(int column) => header[column].Text is { Length: > 0 } name ? name : header[column].Letter;

    private int[] Matches(string given) =>
        ColumnName.Find(header, given) is { Length: > 0 } found
            ? found
            : throw NoColumn(given, "Correct the name in the options");

    private int? Single(int[] found) =>
        found.Length <= 1
            ? found.Cast<int?>().FirstOrDefault()
            : throw new DataFileException(
                path,
                $"the columns {string.Join(", ", found.Select(column => $"{header[column].Letter} ('{NameOf(column)}')"))} answer to one name. "
                    + "Give the letter or the whole name of one, tell them apart by the row above with ReadOptions.headerRows 2, or keep one with ReadOptions.range."
            );

    private DataFileException NoColumn(string name, string cure) =>
        new(
            path,
            $"it has no column '{name}', only {QuotedFirst(header.Select((_, column) => NameOf(column)))}. "
                + $"{(header.Any(column => TextFile.IsUndecoded(column.Text)) ? $"{cure}; {TextFile.UndecodedProblem}" : cure)}."
        );
}
