namespace PopSim;

/// <summary>Reads one row of a table as a life.</summary>
internal sealed class LifeColumns<T>
{
    private const double LongestLife = 500;

    private static readonly string[] EntryLike = ["entry_date", "date_of_entry", "entry_year", "doe"];

    private readonly TableReader table;
    private readonly CellValues values;
    private readonly YearsColumn? birth;
    private readonly YearsColumn? entry;
    private readonly int? age;
    private readonly int? id;
    private readonly int? parent;
    private readonly int? cause;
    private readonly Func<object?> traits;

    /// <summary><paramref name="format"/> is that of a file that PopSim saved.</summary>
    public LifeColumns(TableReader table, Shape shape, int? format)
    {
        this.table = table;
        values = table.Values;
        var fields = new FieldColumns(table, name => format is { } saved ? SavedColumns.OfField(name, saved) : name)
        {
            Format = format,
        };
        birth = Dates(table.Columns.Optional("birth"));
        age = birth is null ? values.Numeric(table.Columns.Required("age")) : null;
        entry = Dates(table.Columns.Optional("entry"));
        Ends = new LifeEnds(table);
        parent = OwnOrNamed("parent");
        cause = OwnOrNamed("cause");
        traits = shape.Bind(fields);
        id = IdColumn.Find(table, fields);
        if (
            entry is null
            && !HasAges
            && !table.Columns.IsLeftOut("entry")
            && table.Columns.UnusedAmong(EntryLike) is { } joined
        )
            table.Log.Warn(
                "entries ignored",
                $"the column '{joined}' was ignored, so nobody enters late. Name it with ReadOptions.column \"entry\" name, or leave it out with ReadOptions.withoutColumn."
            );
        if (
            birth is not null
            && table.Settings.NameGiven("age") is { } named
            && !ColumnName.Find(table.Header.Columns, named).Any(table.Columns.Used.Contains)
        )
            table.Log.Warn(
                "idle option",
                $"ages were not read from '{named}', since there is a column of births. Leave that out with ReadOptions.withoutColumn \"birth\"."
            );
    }

    public LifeEnds Ends { get; }

    public bool HasEntries => entry is not null;

    public bool HasParents => parent is not null;

    public bool HasAges => age is not null;

    /// <summary>Whether the row of a saved file is there only for its last columns.</summary>
    public bool IsPadding => birth is { IsMissing: true } && values.IsMissing(id);

    /// <summary>A column that counts only in PopSim's own files, or where the options name it.</summary>
    public int? OwnOrNamed(string name) =>
        values.IsOwnFile || table.Settings.NameGiven(name) is not null ? table.Columns.Optional(name) : null;

    public YearsColumn? Dates(int? column) => column is { } index ? new YearsColumn(table, index) : null;

    /// <summary>Ages hold at <paramref name="date"/> or, under follow-up, at entry.</summary>
    public Life<T> Read(double? date)
    {
        double? entered = entry is { IsMissing: false } ? entry.Date() : null;
        if (Ends.FollowsFromEntry && entered is null && (entry is not null || birth is not null))
            throw table.Fault(
                "follow-up starts at entry, but there is no date of entry. Give it, in a column named with ReadOptions.column \"entry\" name."
            );
        double born = birth?.Date() ?? BirthFromAge(Ends.FollowsFromEntry ? entered ?? date ?? 0 : date);
        entered ??= birth is null ? date ?? 0 : born;
        (double end, bool departed) = Ends.Read(entered.Value);
        if (!values.IsOwnFile)
            WarnOfUnlikelyDates(born, entered.Value, end);
        return new Life<T>(born, (T)traits()!)
        {
            Id = id is { } column ? IdColumn.Read(values, column, "id") : -1,
            Parent = values.IsMissing(parent) ? null : IdColumn.Read(values, parent!.Value, "parent"),
            Entry = entered.Value,
            End = end,
            Departed = departed,
            Cause = values.IsMissing(cause) ? null : values.Text(cause!.Value),
        };
    }

    private void WarnOfUnlikelyDates(double born, double entered, double end)
    {
        if (born > table.Settings.Date && !Ends.FollowsFromEntry)
            table.Log.Warn(
                "birth to come",
                Say(
                    $"the life at line {table.Line} is born at {born:G6}, after the population's date, so it is not among the living. Correct the birth or the date: look for a year of two digits, or a date shown as a number of days."
                )
            );
        if (IsFar(born, end))
            table.Log.Warn(
                "far end",
                Say(
                    $"the life at line {table.Line} ends in the year {Math.Floor(end)}. Give a true date, or none for the living."
                )
            );
        bool hasYearWithoutDate = HasAges && table.Settings.Date is null && entered is >= 1800 and <= 2200;
        if (IsFar(born, entered) || (hasYearWithoutDate && entered - born >= LongestLife))
            table.Log.Warn(
                "far entry",
                Say(
                    $"the life at line {table.Line} enters aged {entered - born:F0}. Give its true date of entry, and the population's date with ReadOptions.date."
                )
            );
    }

    // Registers write 31 December 9999 for no date. Outside the calendar, a long time may be in days.
    private bool IsFar(double born, double date) =>
        double.IsFinite(date)
        && date - born >= LongestLife
        && (
            date == 9999
            || table.Settings.Calendar is not null
            || (birth is not null && table[birth.Index].Kind == CellKind.Date)
        );

    private double BirthFromAge(double? date)
    {
        if (
            date is null
            && (
                table.Settings.Calendar is not null
                || Ends.HasDate
                || (entry is not null && table[entry.Index].Kind == CellKind.Date)
            )
        )
            throw table.Fault(
                "there are ages and dates, but no date at which the ages hold. Give the population's date with ReadOptions.date; "
                    + "or, for ages at entry and a length of follow-up, use ReadOptions.followUp and ReadOptions.status."
            );
        return values.Number(age!.Value) is >= 0 and < double.PositiveInfinity and double years
            ? Ages.BirthDate(years, date ?? 0)
            : throw values.Bad(age.Value, "an age", "Give a number, zero or more");
    }
}
