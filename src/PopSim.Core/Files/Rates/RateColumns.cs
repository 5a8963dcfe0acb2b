namespace PopSim;

/// <summary>Which columns of a table of rates a name stands for.</summary>
internal sealed class RateColumns(RateColumn[] all, HashSet<RateColumn> withNumbers, ColumnFinder finder, string path)
{
    private readonly RateColumn[] across = Array.FindAll(all, column => column.Across is not null);

    /// <summary>The names to choose from. A wide table with one measure has none.</summary>
    public IReadOnlyList<string> Names =>
        across.Length == 0 ? [.. all.Select(column => column.Name.Text).Distinct()]
        : IsUnnamed ? []
        : [.. across.Select(column => column.Measure.Text).Distinct()];

    private bool IsUnnamed => across.Length > 0 && across.All(column => column.Measure.Text == across[0].Measure.Text);

    /// <summary>One column by its own name; or, in a wide table, one for each year or age.</summary>
    public RateColumn[] Choose(string name)
    {
        if (Named(name) is { Length: > 0 } named)
            return named;

        // The file does not name the measure, so any name serves, unless the user seems to mean another column.
        int others = all.Count(column => column.Across is null && withNumbers.Contains(column));
        if (IsUnnamed && ClassLabel.Parse(name) is null && others <= across.Length)
            return across;
        IEnumerable<string> choices = Names.Count > 0 ? Names : all.Select(column => column.Name.Text);
        throw new DataFileException(
            path,
            $"it has no column '{name}'. Choose one of {QuotedFirst(choices)}"
                + (
                    across.Length > 0
                        ? ", or a year with forYear."
                        : "; or, if numbered columns are years or durations, say so with ReadOptions.axis."
                )
        );
    }

    /// <summary>The columns with another measure of the same lives: "Males mx" for "Males qx".</summary>
    public RateColumn[] Beside(RateColumn chosen, string own, string other)
    {
        string plain = PopSim.Names.Plain(chosen.Measure.Text);
        string wanted =
            plain.Contains(own, StringComparison.Ordinal) ? plain.Replace(own, other, StringComparison.Ordinal)
            : plain == own[..1] ? other[..1]
            : "";
        RateColumn[] found = Array.FindAll(all, column =>
            PopSim.Names.Plain(column.Measure.Text) == wanted && wanted.Length > 0
        );
        return found.DistinctBy(column => column.Across).Count() == found.Length ? found : [];
    }

    private RateColumn[] Named(string name)
    {
        RateColumn[] candidates = Array.FindAll(all, column =>
            across.Length == 0 || column.Across is not null || withNumbers.Contains(column)
        );
        RateColumn[] Find(Func<RateColumn, ColumnName> nameOf) =>
            Array.FindAll(candidates, column => nameOf(column).Text == name) is { Length: > 0 } exact
                ? exact
                : Array.ConvertAll(
                    ColumnName.Find(Array.ConvertAll(candidates, column => nameOf(column)), name),
                    index => candidates[index]
                );
        RateColumn[] found =
            PopSim.Names.Plain(name).Length == 0 && across.Length > 0 ? [] : Find(column => column.Name);
        if (found.Length == 0 && !(IsUnnamed && PopSim.Names.Plain(name).Length == 0))
            found = Find(column => column.Measure);
        return found.DistinctBy(column => column.Across?.From).Count() == found.Length
            ? found
            : throw finder.Ambiguous(Array.ConvertAll(found, column => column.Index));
    }
}
