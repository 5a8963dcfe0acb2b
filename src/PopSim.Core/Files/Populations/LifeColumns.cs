using PopSim.Core.Populations;

namespace PopSim.Core.Files;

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
        secondParent,
        weight;
    private bool hasBirthdays;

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
        bool isTrait = fields.Names.Any(name => Names.Plain(name) == Names.Plain(SavedColumns.SecondParent));
        secondParent = values.Numeric(
            IsNamed(SavedColumns.SecondParent) && !isTrait ? columns.Optional(SavedColumns.SecondParent) : null
        );
        weight = values.Numeric(
            IsNamed("weight") && !fields.Names.Contains("weight") ? columns.Optional("weight") : null
        );
        Ids = new IdColumn(table);
    }

    public LifeEnds Ends { get; }

    public IdColumn Ids { get; }

    /// <summary>Ask for it after the last row.</summary>
    public LifeLayout Layout =>
        new()
        {
            Date = table.Settings.Date,
            HasIds = id is not null || table.Columns.IsLeftOut("id"),
            HasBirths = birth is not null,
            HasBirthdays = hasBirthdays,
            HasAges = age is not null,
            HasEntries = entry is not null,
            Ends = Ends.Name,
            IsStudy = Ends.AreOfStudy,
            HasSpells = HasSpells,
            HasUnit = table.Settings.NameGiven(ReadSettings.FollowUpName) is not null,
            HasStatus = Ends.HasStatus,
            HasWeights = weight is not null,
        };

    private bool HasSpells => start is not null;

    /// <summary>Without ids, a life has its position among the rows.</summary>
    public LifeRow Read(int position)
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
        hasBirthdays |= IsCalendar(birth);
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
            id is { } column ? Ids.Read(column, mayRepeat: HasSpells) : position,
            ParentIn(parent),
            ParentIn(secondParent),
            birth?.Date() ?? (age is null ? double.NaN : Ages.BirthDate(Age(), Ends.AreOfStudy ? entered : date ?? 0)),
            entered,
            since is { IsMissing: false } ? since.Date() : double.NaN,
            weight is null ? 1 : Weight(),
            Ends.Read(entered)
        );
    }

    private int ParentIn(int? column) =>
        values.IsMissing(column) ? ReferenceNumbers.Nobody : Ids.Read(column!.Value, mayRepeat: true);

    private bool IsCalendar(YearsColumn? dates) =>
        dates is not null && (table.Settings.Calendar is not null || table[dates.Index].Kind == CellKind.Date);

    private double Age() =>
        values.Number(age!.Value) is >= 0 and < double.PositiveInfinity and double years
            ? years
            : throw values.Bad(age.Value, "an age", "Give a number, zero or more");

    private double Weight() =>
        values.Number(weight!.Value) is > 0 and < double.PositiveInfinity and double people
            ? people
            : throw values.Bad(
                weight.Value,
                "a weight",
                "Give a number above zero, or leave its rows out with ReadOptions.whereNot"
            );
}
