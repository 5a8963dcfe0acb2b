using System.Globalization;

namespace PopSim.Core.Files;

/// <summary>The cells of a table's current row, as the types that a reader wants, or errors that say why not.</summary>
internal sealed class CellValues(TableReader table)
{
    private readonly bool[] holdsNumbers = new bool[table.Header.Columns.Length];
    private readonly (int Line, double? Value)[] lastParsed = new (int, double?)[table.Header.Columns.Length];
    private readonly bool ignoresFlags = table.Settings.IgnoresFlags;
    private DecimalMark? mark;

    /// <summary>In PopSim's own files NaN is a number, and not a way to write missing.</summary>
    public bool IsOwnFile { get; set; }

    /// <summary>The columns of the traits.</summary>
    public HashSet<int> FieldColumns { get; } = [];

    public IEnumerable<int> NumericColumns =>
        Enumerable.Range(0, holdsNumbers.Length).Where(column => holdsNumbers[column]);

    private DecimalMark Mark => mark ??= new DecimalMark(table);

    /// <summary>Says that the column holds numbers, so that it may show which decimal mark the file uses.</summary>
    public int? Numeric(int? column)
    {
        if (column is { } index)
            holdsNumbers[index] = true;
        return column;
    }

    public bool IsNumeric(int column) => holdsNumbers[column];

    public bool IsMissing(int? column)
    {
        if (column is not { } index)
            return true;
        Cell cell = Get(index);
        if (IsOwnFile)
            return cell.Kind == CellKind.Missing && cell.Text is not "NaN";
        return cell.Kind switch
        {
            CellKind.Number => double.IsNaN(cell.Number),
            CellKind.Text => holdsNumbers[index] && Spellings.IsMissing(cell.Text),
            var kind => kind == CellKind.Missing,
        };
    }

    public string Text(int column) =>
        Get(column) is { Kind: not CellKind.Error } cell ? cell.ToString() : throw Bad(column, "", "");

    public bool Truth(int column) =>
        Get(column) switch
        {
            { Kind: CellKind.Truth } cell => cell.Truth,
            { IsNumeric: true, Number: 0 or 1 } cell => cell.Number == 1,
            var cell => Spellings.Truth(cell.Text)
                ?? throw Bad(column, "true or false", "Write TRUE or FALSE, or read it as text or as a union"),
        };

    public double Number(int column)
    {
        if (table[column] is { Kind: CellKind.Number, Number: not double.NaN } typed)
            return typed.Number;
        return TryNumber(column) is { } number && (IsOwnFile || !double.IsNaN(number))
            ? number
            : throw NotANumber(column);
    }

    public double? TryNumber(int column)
    {
        if (lastParsed[column].Line == table.Line)
            return lastParsed[column].Value;
        Cell cell = Get(column);
        if (cell.IsNumeric)
            return cell.Number;
        lastParsed[column] = (
            table.Line,
            cell.Kind is CellKind.Text or CellKind.Missing ? Mark.Parse(cell.Text, column) : null
        );
        return lastParsed[column].Value;
    }

    /// <summary>NaN for a cell that is missing or no number, with the refusal for the second, in case its value is ever needed.</summary>
    public (double Value, string? Problem) Figure(int column) =>
        table[column].IsUndecoded ? (double.NaN, $"{TextFile.UndecodedProblem}.")
        : IsMissing(column) ? (double.NaN, null)
        : TryNumber(column) is { } number ? (number, null)
        : (double.NaN, WhyNotANumber(column));

    public long? TryWhole(int column) =>
        Get(column) switch
        {
            { Kind: CellKind.Whole } cell => cell.Whole,
            var cell when long.TryParse(cell.Text, CultureInfo.InvariantCulture, out long exact) => exact,
            _ => TryNumber(column) is { } number && double.IsInteger(number) && Math.Abs(number) < 9e15
                ? (long)number
                : null,
        };

    public long Whole(
        int column,
        long least,
        long most,
        string cure = "Correct it, or read it as a float or as text"
    ) =>
        TryWhole(column) is { } value && least <= value && value <= most
            ? value
            : throw Bad(column, Say($"a whole number from {least} to {most}"), cure);

    public DateTime? TryDate(int column) =>
        Get(column) switch
        {
            { Kind: CellKind.Date } cell => cell.Date,
            var cell => WrittenDates.Parse(cell.ToString(), table.Settings.Calendar ?? DateOrder.YearFirst),
        };

    public DateTime Date(int column) =>
        TryDate(column)
        ?? throw Bad(
            column,
            $"a calendar date in the order {table.Settings.Calendar ?? DateOrder.YearFirst}",
            "Write it as 2024-02-29, or give ReadOptions.calendarDates the order DayFirst or MonthFirst"
        );

    public DataFileException NotANumber(int column) => table.Fault(WhyNotANumber(column), column);

    private string WhyNotANumber(int column)
    {
        string text = Get(column).ToString();
        if (Mark.ProblemWith(text) is (string wanted, string cure))
            return Problem(column, wanted, cure);
        return Numerals.WithoutFlag(text).Length < text.Length
            ? Problem(column, "a number", "If what follows the figure is only a flag, use ReadOptions.ignoreFlags")
            : Problem(column, "a number", "Correct it, or say what it stands for with ReadOptions.relabel");
    }

    public DataFileException Bad(int column, string wanted, string cure) =>
        table.Fault(Problem(column, wanted, cure), column);

    private string Problem(int column, string wanted, string cure) =>
        table[column].Kind == CellKind.Error ? $"{table[column].ToString()}."
        : IsMissing(column)
            ? $"the value is missing ('{table[column].ToString()}'). Fill it in{(FieldColumns.Contains(column) ? ", or make its field an option" : "")}. {table.HowToLeaveOut}."
        : $"'{Brief(table[column].ToString())}' is not {wanted}. {cure}.";

    [MethodImpl(AggressiveInlining)]
    private Cell Get(int column)
    {
        Cell cell = table[column];
        if (cell.Text.Length > Column.LongestText || cell.IsUndecoded)
            throw Unreadable(column);
        return ignoresFlags && cell.Kind == CellKind.Text && holdsNumbers[column]
            ? Cell.Written(Numerals.WithoutFlag(cell.Text))
            : cell;
    }

    private DataFileException Unreadable(int column) =>
        table.Fault(
            table[column].IsUndecoded
                ? $"{TextFile.UndecodedProblem}."
                : Say(
                    $"the cell is over the limit of {Column.LongestText:N0} characters. Shorten it, or look for a quote that is not closed."
                ),
            column
        );
}
