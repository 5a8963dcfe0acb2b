using System.Text.RegularExpressions;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>What one column that is not in use holds, set against the lives in its rows.</summary>
/// <param name="earliest">The least number that can be a date.</param>
/// <param name="date">The population's date, or the latest that it can be.</param>
/// <param name="isUndated">Whether the lives have only ages or offsets, so that any day of the calendar could fall within them.</param>
internal sealed partial class UnusedColumn(double earliest, double date, bool isUndated)
{
    private const int MostValues = 12;
    private const int EnoughCells = 1000;
    private const string Month = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*";

    private int misfits,
        withinLife,
        ofLiving,
        besideEnd;
    private bool hasYears,
        hasEarlyDate,
        looksDated;

    /// <summary>The values in the rows that have not ended, and in those that have, until there are too many for a status.</summary>
    public HashSet<string> OfLiving { get; } = new(StringComparer.OrdinalIgnoreCase);

    public HashSet<string> OfEnded { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether further rows would add nothing.</summary>
    public bool IsSettled => !HasFewValues && misfits + withinLife >= EnoughCells;

    /// <summary>Whether it holds a number above 1 that is no year within its life.</summary>
    public bool HasAmounts { get; private set; }

    /// <summary>Whether it holds dates between birth and the end or the population's date. A tenth may be mistakes.</summary>
    public bool CouldDate =>
        (withinLife > 0 && misfits <= withinLife / 10 && looksDated) || (hasYears && HasBlanks && misfits == 0);

    /// <summary>Whether those dates are of lives without an end, and no other life's differs from its end.</summary>
    public bool CouldEndTheRest => CouldDate && ofLiving > 0 && besideEnd == 0;

    /// <summary>Whether every row has one date, which is near the population's, as that of an extract is.</summary>
    public bool IsStamp => !HasBlanks && !hasEarlyDate && OfLiving.Union(OfEnded).Count() == 1;

    public bool HasFewValues => OfLiving.Count + OfEnded.Count <= MostValues;

    private bool HasBlanks { get; set; }

    public void Add(Cell cell, in LifeRow row)
    {
        if (cell.Kind is CellKind.Missing or CellKind.Error || (cell.IsNumeric && double.IsNaN(cell.Number)))
        {
            HasBlanks = true;
            looksDated |= !isUndated;
            return;
        }
        bool isText = cell.Kind == CellKind.Text;
        if (HasFewValues)
            (row.End.HasCome ? OfEnded : OfLiving)
                .GetAlternateLookup<ReadOnlySpan<char>>()
                .Add(isText ? cell.Text : cell.ToString());

        // A word such as "alive" may stand for no date, and so may 0000-00-00.
        bool isNoDate = isText ? !cell.Text.ContainsAnyInRange('1', '9') : cell.Kind == CellKind.Truth;
        if (isNoDate || misfits + withinLife >= EnoughCells)
            return;
        double? number = cell.IsNumeric
            ? cell.Number
            : Numerals.Parse(cell.Text, '.') ?? Numerals.Parse(cell.Text, ',');
        if (number is not { } value || value is >= 1800_01_01 and <= 9999_12_31)
            AddDay(cell, row);
        else if (isUndated && value is >= 1800 and <= LifeDates.LastYear)
            hasYears = true;
        else if (!(earliest > 0 && value is 0 or -1 or -9 or -99 or -999 or 9999)) // Those stand for no date.
        {
            // Where time runs from 0, small whole numbers in every row are far more often counts and flags.
            looksDated |= earliest > 0 || value < 0 || !double.IsInteger(value);
            HasAmounts |= value > 1 && !(earliest > 0 && value >= earliest && value <= LifeDates.LastYear);
            Place(value, row, misfitsIfLater: true);
        }
    }

    // Dates that no reader takes, such as 3/1/20 or 2020-03, are dates all the same.
    [GeneratedRegex(
        $@"^([0-3]?\d[-/. ]([0-3]?\d|{Month})[-/. ]\d\d|(19|20)\d\d([-/M][01]\d|[- ]?Q[1-4])|([01]?\d|{Month})[-/ ](19|20)\d\d)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LooseDate();

    private void AddDay(Cell cell, in LifeRow row)
    {
        string text = cell.ToString();
        DateTime? day =
            cell.Kind == CellKind.Date ? cell.Date
            : text.Length > 50 ? null
            : WrittenDates.Parse(text, DateOrder.DayFirst) ?? WrittenDates.Parse(text, DateOrder.MonthFirst);
        looksDated = true;
        if (
            day?.Date is { } first
            && (first <= new DateTime(1900, 1, 1) || first == DateTime.UnixEpoch)
            && first.Year < row.Birth
        )
            return; // Programs write their first day for no date.
        if (day is not null && !isUndated)
            Place(CalendarYears.FromDate(day.Value), row, misfitsIfLater: false);
        else if (day is not null || LooseDate().IsMatch(text))
            withinLife++;
        else
            misfits++;
    }

    // A date that only repeats the birth, the end or the population's date, or its year, tells nothing.
    private void Place(double value, in LifeRow row, bool misfitsIfLater)
    {
        bool Repeats(double known) => value == known || value == Math.Floor(known);
        if (Repeats(row.Birth) || Repeats(row.End.Date) || value == date)
            return;
        besideEnd += row.End.HasCome ? 1 : 0;
        if (value < row.Birth || (value > date && misfitsIfLater))
            misfits++;
        else if (value < Math.Min(row.End.Date, date))
        {
            withinLife++;
            hasEarlyDate |= value < date - 1;
            ofLiving += row.End.HasCome ? 0 : 1;
        }
    }
}
