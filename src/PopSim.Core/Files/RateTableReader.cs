namespace PopSim;

/// <summary>One cell of a table of rates. A missing value is NaN; one that is no number keeps its error until it is needed.</summary>
internal readonly record struct RateCell(
    string Measure,
    double? Year,
    ClassLabel Age,
    double Value,
    int Line,
    string Column,
    DataFileException? Fault
);

/// <summary>Reads long tables (a row for each age and year) and wide ones (years or ages across) into cells.</summary>
internal static class RateTableReader
{
    /// <summary>The measure of a wide table, whose file does not name it.</summary>
    public const string Unnamed = "";

    private const int FirstYear = 1000;

    public static List<RateCell> Read(string path, ReadSettings settings)
    {
        using var table = new TableReader(
            path,
            settings,
            new HeaderRule("a column age, or ages or years across", names => KeyOf(settings, names))
        );
        (int? age, int? year) = (table.Optional(AgeColumn.Names), table.Optional(AgeColumn.YearNames));
        ClassLabel?[] across =
            age is not null && year is not null
                ? new ClassLabel?[table.Header.Length]
                : Array.ConvertAll(table.Header, ClassLabel.Parse);
        if (age is null && year is null)
            age = 0;
        bool isWide = across.Any(label => label is not null);
        int[] measures =
        [
            .. Enumerable
                .Range(0, across.Length)
                .Where(column =>
                    isWide
                        ? across[column] is not null
                        : column != age && column != year && table.Header[column].Length > 0
                ),
        ];
        Array.ForEach(measures, column => table.Numeric(column));

        var cells = new List<RateCell>();
        while (table.MoveNext())
        {
            // Where a country's borders changed, the Human Mortality Database gives the year twice. "+" is the later.
            if (year is { } dated && table.Cell(dated) is [_, _, _, _, '-'])
                continue;
            (ClassLabel? rowAge, ClassLabel? rowYear) = (
                age is { } a ? AgeColumn.Read(table, a) : null,
                year is { } y ? YearIn(table, y) : null
            );
            if ((age is not null && rowAge is null) || (year is not null && rowYear is null))
                continue;
            foreach (int column in measures)
            {
                double? value = table.IsMissing(column) ? double.NaN : table.TryNumber(column);
                cells.Add(
                    new RateCell(
                        isWide ? Unnamed : table.Header[column],
                        (isWide && age is not null ? across[column] : rowYear)?.From,
                        rowAge ?? across[column]!.Value,
                        value ?? double.NaN,
                        table.Line,
                        table.Header[column],
                        value is null ? table.NotANumber(column) : null
                    )
                );
            }
        }
        return cells.Count > 0
            ? cells
            : throw new DataFileException(path, "it has no rates. Check the file, and any 'where' in the options.");
    }

    private static ClassLabel? YearIn(TableReader table, int column) =>
        table.Cell(column).StartsWith('-') && table.TryNumber(column) is { } time
            ? new ClassLabel(time)
            : AgeColumn.Read(table, column);

    private static int KeyOf(ReadSettings settings, string[] header)
    {
        if (header.Count(name => name.Length > 0) < 2)
            return -1;
        if (AgeColumn.Find(settings, header) is >= 0 and int age)
            return age;
        ClassLabel?[] across = Array.ConvertAll(header, ClassLabel.Parse);
        int year = AgeColumn.Find(settings.NamesOf(AgeColumn.YearNames), header);
        return year >= 0 && across.Count(label => label is not null) > 1 ? year
            : header[0].Length == 0 && across.Skip(1).All(label => label?.From >= FirstYear) ? 0 // A matrix as R saves it.
            : -1;
    }
}
