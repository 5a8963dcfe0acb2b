namespace PopSim;

/// <summary>The column of age classes in a pyramid or a table of rates.</summary>
internal static class AgeColumn
{
    public static readonly string[] Names =
    [
        "age",
        "age_from",
        "age_group",
        "age_class",
        "ages",
        "age_years",
        "x",
        "âge",
        "alter",
        "edad",
    ];
    public static readonly string[] YearNames =
    [
        "year",
        "period",
        "time",
        "time_from",
        "calendar_year",
        "année",
        "jahr",
        "año",
    ];

    public static int Find(ReadSettings settings, string[] header) => Find(settings.NamesOf(Names), header);

    public static int Find(string[] names, string[] header) =>
        names
            .Select(name => Array.FindIndex(header, cell => PopSim.Names.Plain(cell) == name))
            .FirstOrDefault(column => column >= 0, -1);

    /// <summary>Null for a row of totals.</summary>
    public static ClassLabel? Read(TableReader table, int column) =>
        ClassLabel.Parse(table.Text(column))
        ?? (
            ClassLabel.IsTotal(table.Cell(column)) ? null
            : table.TryNumber(column) is { } from && from >= 0 && double.IsFinite(from) ? new ClassLabel(from)
            : throw table.Bad(column, "an age or a year, or a class of them such as 1-4 or 110+", "Correct it")
        );
}
