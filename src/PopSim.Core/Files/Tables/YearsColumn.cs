namespace PopSim.Core.Files;

/// <summary>A column of numbers, or of calendar dates that become years.</summary>
internal sealed class YearsColumn
{
    private const int RowsSampled = 1000;

    private readonly TableReader table;
    private readonly CellValues values;
    private readonly int column;
    private bool? holdsCompactDates;
    private int firstLineWithNumber;

    public YearsColumn(TableReader table, int column)
    {
        this.table = table;
        this.column = column;
        values = table.Values;
        values.Numeric(column);
    }

    public int Index => column;

    public bool IsMissing => values.IsMissing(column);

    /// <summary>One of a life's own dates. With calendar dates on, a plain number is not one.</summary>
    public double Date()
    {
        if (table.Settings.Calendar is not null || table[column].Kind == CellKind.Date)
            return Calendar();
        double years = Number();
        return IsCompactDate(years) ? throw NeedsCalendar() : years;
    }

    /// <summary>A trait, which may be a date or any other number.</summary>
    public double Trait()
    {
        if (values.IsOwnFile)
            return values.Number(column);
        bool readsCalendar = table.Settings.Calendar is not null;
        if (table[column].Kind == CellKind.Date || (readsCalendar && (holdsCompactDates == true || IsWrittenDate())))
            return Calendar();
        double number = Number();
        if (!IsCompactDate(number))
        {
            firstLineWithNumber = firstLineWithNumber > 0 ? firstLineWithNumber : table.Line;
            return number;
        }
        string name = table.Columns.NameOf(column);
        if (!readsCalendar)
            throw table.Fault(
                Say(
                    $"it holds numbers such as {number}, which look like dates. Use ReadOptions.calendarDates to read them as years, or an int to keep them."
                ),
                column
            );
        if (firstLineWithNumber > 0)
            throw new DataFileException(
                table.Path,
                Say(
                    $"it is not a date, though most of its column are, such as {number}. Correct it, or read the column as an int."
                ),
                firstLineWithNumber,
                name
            );
        table.Log.Note($"'{name}' was read as dates written without separators");
        return Calendar();
    }

    private static bool LooksCompact(double number) =>
        number is >= 1800_01_01 and <= 2200_12_31
        && WrittenDates.Parse(Say($"{number}"), DateOrder.YearFirst) is not null;

    private bool IsWrittenDate() => values.TryNumber(column) is null && WrittenDates.CouldBeDate(values.Text(column));

    private double Number() =>
        values.TryNumber(column) is { } number && !double.IsNaN(number)
            ? number
            : throw (IsWrittenDate() ? NeedsCalendar() : values.NotANumber(column));

    // One number in thirty of eight digits is a date by chance, so the column decides.
    private bool IsCompactDate(double number) =>
        LooksCompact(number)
        && (
            holdsCompactDates ??=
                table
                    .Scan(column)
                    .OfType<string>()
                    .Where(text => !Spellings.IsMissing(text.Trim()))
                    .Take(RowsSampled)
                    .Sum(text => LooksCompact(Numerals.Parse(text, '.') ?? 0) ? 1 : -1) >= 0
        );

    private double Calendar() => CalendarYears.FromDate(values.Date(column));

    private DataFileException NeedsCalendar() =>
        values.Bad(column, "a number of years", "Turn on calendar dates with ReadOptions.calendarDates");
}
