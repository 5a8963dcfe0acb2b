namespace PopSim;

/// <summary>Where a table of rates has its ages, its years and its figures: down columns (long), or across (wide).</summary>
internal sealed class RateLayout
{
    public const int FirstYear = 1000;

    private readonly TableReader table;
    private readonly ReadSettings settings;

    public RateLayout(TableReader table)
    {
        this.table = table;
        settings = table.Settings;
        Ages = table.Columns.All(AgeColumn.Names);
        Year = table.Columns.Optional(AxisNames(settings));
        if (Ages.Length == 0 && Year is null)
            Ages = [FirstColumnAsAge()];
        RateColumn[] others =
        [
            .. table
                .Columns.Unused.Select(Describe)
                .Where(column => column.Name.Parts.Length > 0 && !table.Columns.IsLeftOut(column.Name.Text)),
        ];
        Figures = IsWide(others)
            ? others
            : Array.ConvertAll(others, column =>
                column.Across is null ? column : column with { Across = null, Measure = column.Name }
            );
        foreach (RateColumn column in Figures)
        {
            table.Values.Numeric(column.Index);
            table.Columns.Used.Add(column.Index);
        }
        if (Ages.Length == 0 && !Array.Exists(Figures, column => column.Across is not null))
            table.Columns.Required(AgeColumn.Names);
        new RateLayoutChecks(table, this).RequireNoDoubt();
        ReportAxes();
    }

    /// <summary>The columns of ages; none where ages run across.</summary>
    public int[] Ages { get; }

    public int? Year { get; }

    public RateColumn[] Figures { get; }

    public IEnumerable<ClassLabel> Across => Figures.Select(column => column.Across).OfType<ClassLabel>().Distinct();

    public static HeaderRule Rule(ReadSettings settings) =>
        new($"a column {settings.NameGiven("age") ?? "age"}, or ages or years across", names => KeyOf(settings, names));

    /// <summary>In tables side by side, each column of ages serves the figures to its right.</summary>
    public int AgesOf(RateColumn figures) => Ages.LastOrDefault(age => age < figures.Index, Ages[0]);

    private static string[] AxisNames(ReadSettings settings) =>
        settings.Axis switch
        {
            TableAxis.Cohort => [.. AgeColumn.YearNames, "cohort", "birth_year", "year_of_birth", "generation"],
            TableAxis.Duration => [.. AgeColumn.YearNames, "duration", "policy_year"],
            _ => AgeColumn.YearNames,
        };

    private static int KeyOf(ReadSettings settings, ColumnName[] header)
    {
        ColumnName[] named = [.. header.Skip(1).Where(name => name.Parts.Length > 0)];
        if (named.Length == 0 || (named.Length == 1 && header[0].Parts.Length == 0 && named[0].ClassPart is null))
            return -1;
        if (AgeColumn.Find(settings, header) is >= 0 and int age)
            return age;
        if (ColumnName.FindFirst(header, settings.NamesOf(AxisNames(settings))) is [int year, ..])
            return header.Count(name => name.ClassPart is not null) > 1 ? year : -1;

        // A matrix, whose corner is empty as R saves it, or says "row\column".
        ClassLabel?[] across = Array.ConvertAll(named, name => ClassLabel.Parse(name.ClassPart ?? ""));
        bool isMatrix =
            header[0].Text.Contains('\\') || settings.Axis is not null
                ? across.All(label => label is not null) && header[0].ClassPart is null
                : header[0].Parts.Length == 0 && across.All(label => label?.From >= FirstYear);
        return isMatrix ? 0 : -1;
    }

    private int FirstColumnAsAge()
    {
        if (table.Header.Columns.Length == 0)
            table.Columns.Required(AgeColumn.Names);
        string name = table.Header.Columns[0].Text;
        if (name.Length > 0 && !name.Contains('\\'))
            table.Log.Warn(
                "ages guessed",
                $"no column is called age, so the first, '{name}', was taken. Name it with ReadOptions.column \"age\" name."
            );
        table.Columns.Used.Add(0);
        return 0;
    }

    private RateColumn Describe(int index)
    {
        ColumnName name = table.Header.Columns[index];
        if (
            settings
                .Columns.Values.FirstOrDefault(given =>
                    given.InFile is not null && ColumnName.Find(table.Header.Columns, given.InFile).Contains(index)
                )
                .Usual is
            { } usual
        )
            return new RateColumn(
                index,
                name,
                ClassLabel.Parse(usual),
                ClassLabel.Parse(usual) is null ? new ColumnName(usual) : new ColumnName()
            );
        ClassLabel? label = ClassLabel.Parse(name.ClassPart ?? "");

        // Beside a column of ages, y1 and y2 are names.
        return label is null || (Ages.Length > 0 && label.Value.From < FirstYear && name.ClassPart![0] is 'y' or 'Y')
            ? new RateColumn(index, name, null, name)
            : new RateColumn(index, name, label, new ColumnName([.. name.Parts.Where(part => part != name.ClassPart)]));
    }

    // A stray X1 among named columns is one more name.
    private bool IsWide(RateColumn[] columns) =>
        Ages.Length == 0
        || (
            Year is null
            && settings.Axis != TableAxis.Group
            && (
                settings.Axis is not null
                || columns.Any(column => column.Across?.From >= FirstYear)
                || columns.All(column => column.Across is not null)
            )
        );

    private void ReportAxes()
    {
        string axis = $"{settings.Axis ?? TableAxis.Period}s";
        table.Log.Axes.Add(Ages.Length == 0 ? "Ages across" : $"Ages down {Quoted(Ages.Select(table.Columns.NameOf))}");
        if (Year is { } column)
            table.Log.Axes.Add($"{axis} down '{table.Columns.NameOf(column)}'");
        else if (HasYearsAcross)
            table.Log.Axes.Add($"{axis} across");
    }

    /// <summary>A lone column headed 1, as the Society of Actuaries writes it, stands for no year.</summary>
    public bool HasYearsAcross =>
        Ages.Length > 0 && Across.Any() && (settings.Axis is not null || Across.Any(label => label.From >= FirstYear));
}
