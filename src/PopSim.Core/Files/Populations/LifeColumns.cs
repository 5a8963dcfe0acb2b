namespace PopSim;

/// <summary>What one row says of a life or of a spell, besides its traits. A date that it does not give is NaN.</summary>
internal record struct LifeRow(
    int Line,
    int Id,
    int Parent,
    double Birth,
    double Entry,
    double Since,
    double Weight,
    LifeEnd End
);

/// <summary>Finds the columns of a table of lives, and reads each row by itself.</summary>
internal sealed class LifeColumns
{
    private readonly TableReader table;
    private readonly CellValues values;
    private readonly YearsColumn? birth,
        entry,
        start,
        since;
    private readonly int? age,
        id,
        parent,
        weight;
    private (int Line, double Age) code;
    private double oldest;

    /// <summary><paramref name="fields"/> has found the columns of the traits.</summary>
    public LifeColumns(TableReader table, FieldColumns fields)
    {
        this.table = table;
        values = table.Values;
        ColumnFinder columns = table.Columns;
        bool IsNamed(string name) => table.Settings.NameGiven(name) is not null;
        int? UnlessTrait(string name) => IsNamed(name) || !fields.Names.Contains(name) ? columns.Optional(name) : null;
        YearsColumn? Dates(int? column) => column is { } index ? new YearsColumn(table, index) : null;

        start = Dates(columns.Optional(ReadSettings.SpellStartName));
        Ends = new LifeEnds(table, UnlessTrait);
        bool prefersAges = IsNamed("age") && !IsNamed("birth") && !fields.Names.Contains("age");
        birth = prefersAges ? null : Dates(columns.Optional("birth"));
        if (birth is null)
            age = values.Numeric(Ends.AreOfStudy ? columns.Optional("age") : columns.Required("age"));
        entry = Dates(columns.Optional("entry"));
        if (start is not null && entry is not null && entry.Index != start.Index)
            throw new DataFileException(
                table.Path,
                "a life enters at the start of its first spell, so the column of entries has no use. Leave it out with ReadOptions.withoutColumn \"entry\"."
            );
        entry = start ?? entry;
        since = Dates(UnlessTrait("since"));
        id = values.Numeric(HasSpells && !columns.IsLeftOut("id") ? columns.Required("id") : columns.Optional("id"));
        parent = values.Numeric(IsNamed("parent") ? columns.Optional("parent") : null);
        weight = values.Numeric(
            IsNamed("weight") && !fields.Names.Contains("weight") ? columns.Optional("weight") : null
        );
        Ids = new IdColumn(table);
    }

    public LifeEnds Ends { get; }

    public IdColumn Ids { get; }

    public bool HasSpells => start is not null;

    public bool HasEntries => entry is not null;

    public bool HasBirths => birth is not null;

    public bool HasAges => age is not null;

    public bool HasWeights => weight is not null;

    /// <summary>Whether the births are days of the calendar, and not numbers.</summary>
    public bool HasBirthdays { get; private set; }

    public LifeRow Read()
    {
        double? date = table.Settings.Date;
        double entered = entry is not null && (Ends.AreOfStudy || !entry.IsMissing) ? entry.Date() : double.NaN;
        if (entry is null && birth is not null && Ends.AreOfStudy)
            throw table.Fault(
                "follow-up starts at entry, but there is no date of entry. Give it, in a column named with ReadOptions.column \"entry\" name."
            );
        if (birth is null && double.IsNaN(entered))
            entered = date ?? 0;
        entered /= HasSpells ? table.Settings.FollowUpUnitsPerYear : 1;
        HasBirthdays |= IsCalendar(birth);
        if (
            birth is null
            && !Ends.AreOfStudy
            && date is null
            && (table.Settings.Calendar is not null || Ends.HasDate || IsCalendar(entry))
        )
            throw table.Fault(
                "there are ages and dates, but no date at which the ages hold. Give the population's date with ReadOptions.date; "
                    + "or, for ages at entry and a length of follow-up, use ReadOptions.followUp and ReadOptions.status."
            );
        return new LifeRow(
            table.Line,
            id is not { } column ? IdColumn.None
                : HasSpells ? Ids.Read(column)
                : Ids.ReadOnce(column),
            values.IsMissing(parent) ? IdColumn.None : Ids.Read(parent!.Value),
            birth?.Date() ?? (age is null ? double.NaN : Ages.BirthDate(Age(), Ends.AreOfStudy ? entered : date ?? 0)),
            entered,
            since is { IsMissing: false } ? since.Date() : double.NaN,
            weight is null ? 1 : Weight(),
            Ends.Read(entered)
        );
    }

    /// <summary>Call it after the last row. Trees are old, and so are flies in hours, so a code is one that also stands far from the rest.</summary>
    public void RequireNoCodeForAge()
    {
        if (code.Age > 2 * oldest)
            throw new DataFileException(
                table.Path,
                Say(
                    $"the age {code.Age} looks like a code for one that is unknown. Correct it, leave its rows out with ReadOptions.whereNot or, if it is true, give dates of birth."
                ),
                code.Line,
                table.Columns.NameOf(age!.Value)
            );
    }

    private bool IsCalendar(YearsColumn? dates) =>
        dates is not null && (table.Settings.Calendar is not null || table[dates.Index].Kind == CellKind.Date);

    private double Age()
    {
        if (values.Number(age!.Value) is not (>= 0 and < double.PositiveInfinity and double years))
            throw values.Bad(age.Value, "an age", "Give a number, zero or more");
        if (
            Math.Floor(years)
            is not (777 or 888 or (>= 997 and <= 999) or 7777 or 8888 or (>= 9997 and <= 9999) or 99_999)
        )
            oldest = Math.Max(oldest, years);
        else if (years > code.Age)
            code = (table.Line, years);
        return years;
    }

    private double Weight() =>
        values.Number(weight!.Value) is > 0 and < double.PositiveInfinity and double people
            ? people
            : throw values.Bad(
                weight.Value,
                "a weight",
                "Give a number above zero, or leave its rows out with ReadOptions.whereNot"
            );
}
