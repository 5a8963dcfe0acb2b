using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Which columns of a table of rates a name stands for.</summary>
internal sealed class ColumnChoice(RateColumns columns)
{
    private readonly RateColumn[] across = Array.FindAll(columns.All, column => column.Across is not null);
    private readonly ILookup<(Quantity, string), RateColumn> byMeasure = columns.All.ToLookup(column =>
        Measure.Of(column.Measure.Text) is var own ? (own.Quantity, own.Group) : default
    );

    /// <summary>The names to choose from. A wide table with one measure has none.</summary>
    public IReadOnlyList<string> Names =>
        across.Length == 0
            ? [.. columns.All.Select(column => column.Name.Text).Where(name => name.Length > 0).Distinct()]
        : IsUnnamed ? []
        : [.. across.Select(column => column.Measure.Text).Distinct()];

    public bool HasTitleOfProbabilities => columns.HasTitleOfProbabilities;

    private bool IsUnnamed => across.Length > 0 && across.All(column => column.Measure.Text == across[0].Measure.Text);

    /// <summary>One column by its own name; or, in a wide table, one for each year or age.</summary>
    public RateColumn[] Choose(string name, RateCell[] cells)
    {
        if (Named(name) is { Length: > 0 } named)
            return named;

        // Where the file does not say whose the figures are, any name serves, unless another column holds figures too.
        bool isAnonymous = IsUnnamed && Measure.Of(across[0].Measure.Text).Group.Length == 0;
        if (isAnonymous && ClassLabel.Parse(name) is null && !HasRival(cells))
            return across;
        IEnumerable<RateColumn> others = columns.All.Where(column =>
            across.Length == 0 || (column.Across is null && columns.WithNumbers.Contains(column))
        );
        IEnumerable<string> choices = others
            .Select(column => column.Name.Parts.Length > 0 ? column.Name.Text : column.Name.Letter)
            .Union(across.Select(column => (isAnonymous ? column.Name : column.Measure).Text));
        string cure =
            choices.Any(choice => TextFile.IsUndecoded(choice)) ? $"; {TextFile.UndecodedProblem}."
            : across.Length == 0 ? "; or, if numbered columns are years or durations, say so with ReadOptions.axis."
            : ", or a year with forYear; or, for all the years, leave other columns out with ReadOptions.withoutColumn.";
        throw new DataFileException(
            columns.Path,
            $"it has no column '{name}'. Choose one of {QuotedFirst(choices)}{cure}"
        );
    }

    /// <summary>The columns with another measure of the same lives: "Males mx" for "Males qx".</summary>
    public RateColumn[] Beside(RateColumn chosen, Quantity other)
    {
        RateColumn[] found = [.. byMeasure[(other, Measure.Of(chosen.Measure.Text).Group)]];
        return found.DistinctBy(column => column.Across).Count() == found.Length ? found : [];
    }

    // Beside many years, whole numbers are codes or counts of rows.
    private bool HasRival(RateCell[] cells)
    {
        RateCell[] others = Array.FindAll(cells, cell => cell.Column.Across is null && double.IsFinite(cell.Value));
        int varying = others
            .GroupBy(cell => cell.Column)
            .Count(own => own.DistinctBy(cell => cell.Value).Skip(1).Any());
        return varying >= across.Length || others.Any(cell => !double.IsInteger(cell.Value));
    }

    private RateColumn[] Named(string name)
    {
        RateColumn[] candidates = Array.FindAll(columns.All, column =>
            across.Length == 0 || column.Across is not null || columns.WithNumbers.Contains(column)
        );
        RateColumn[] Find(Func<RateColumn, ColumnName> nameOf) =>
            Array.FindAll(candidates, column => nameOf(column).Text == name) is { Length: > 0 } exact
                ? exact
                : Array.ConvertAll(
                    ColumnName.Find(Array.ConvertAll(candidates, column => nameOf(column)), name),
                    index => candidates[index]
                );
        RateColumn[] found =
            Core.Files.Names.Plain(name).Length == 0 && across.Length > 0 ? [] : Find(column => column.Name);

        // Among years, F is a sex and not the sixth column.
        if (found is [{ Across: not null, Name: var own }] && own.Letter == name)
            found = [];
        if (found.Length == 0 && !(IsUnnamed && Core.Files.Names.Plain(name).Length == 0))
            found = Find(column => column.Measure);
        return found.DistinctBy(column => column.Across?.From).Count() == found.Length
            ? found
            : throw new DataFileException(
                columns.Path,
                $"the columns {string.Join(", ", found.Select(column => $"{column.Name.Letter} ('{column.Name.Text}')"))} answer to one name. "
                    + "Give the whole name or the letter, tell them apart by the row above with ReadOptions.headerRows 2, or keep one with ReadOptions.range."
            );
    }
}
