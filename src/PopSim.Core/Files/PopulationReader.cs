namespace PopSim;

/// <summary>Turns a table's rows into lives. A column called popsim marks a file that PopSim saved.</summary>
internal sealed class PopulationReader<T>
{
    private readonly TableReader table;
    private readonly ReadSettings settings;
    private readonly int? birth,
        age,
        death,
        entry,
        departed,
        id,
        parent,
        cause,
        since,
        changed,
        changedBy,
        asOf,
        state;
    private readonly Func<object?> traits;
    private readonly List<(double Time, T Before, string Name)> changes = [];
    private double? date;
    private SavedState? saved;

    private PopulationReader(TableReader table, ReadSettings settings)
    {
        (this.table, this.settings, state) = (table, settings, table.Optional("popsim"));
        int? Own(string name) =>
            state is not null || settings.Columns.ContainsKey(Names.Plain(name)) ? table.Optional(name) : null;
        birth = table.Numeric(table.Optional("birth"));
        age = birth is null ? table.Numeric(table.Required("age")) : null;
        (death, entry) = (table.Numeric(table.Optional("death")), table.Numeric(table.Optional("entry")));
        (departed, id, parent, cause) = (table.Optional("out"), table.Optional("id"), Own("parent"), Own("cause"));
        (since, changed, changedBy, asOf) = (
            table.Numeric(Own("since")),
            Own("changed"),
            Own("changed_by"),
            Own("as_of")
        );
        traits = new RecordShape(typeof(T), "traits").Bind(
            table,
            name => table.Required(state is null ? name : PopulationFile.ColumnOfField(name)),
            state is not null
        );
        date = settings.Date;
    }

    public static Population<T> Read(string path, ReadSettings settings)
    {
        string[] keys = [.. settings.NamesOf("birth"), .. settings.NamesOf("age")];
        using var table = new TableReader(
            path,
            settings,
            new HeaderRule("a column birth or age", names =>
                Array.FindIndex(names, name => keys.Contains(Names.Plain(name)))
            )
        );
        return new PopulationReader<T>(table, settings).ReadAll();
    }

    private Population<T> ReadAll()
    {
        var builder = new PopulationBuilder<T>();
        (double latest, bool isPastZero, double firstSince, int changingId) = (0, false, 0, 0);
        while (table.MoveNext())
        {
            if (!table.IsMissing(state))
                saved = SavedState.Read(table, state!.Value);
            if (!table.IsMissing(asOf) && table.Number(asOf!.Value) is var dated && (date ??= dated) != dated)
                throw table.Fault(
                    Say($"the row is dated {dated}, but the population {date}. Give one date, or none in the options."),
                    asOf
                );
            if (saved is not null && table.IsMissing(birth) && table.IsMissing(id))
                continue;

            Life<T> life = ReadLife();
            if (changes.Count == 0)
                (firstSince, changingId) = (DateIn(since) ?? life.Entry, life.Id);
            if (life.Id != changingId)
                throw Unfinished(changingId);
            if (changes.Count > 0 && DateIn(since) is { } began && began != changes[^1].Time)
                throw table.Fault(
                    "the spell does not start where the one before it ends. Keep all of a life's rows, in order.",
                    since
                );
            if (DateIn(changed) is { } time)
            {
                changes.Add((time, life.Traits, table.IsMissing(changedBy) ? "change" : table.Text(changedBy!.Value)));
                continue;
            }
            if (builder.TryAdd(life, date ?? double.PositiveInfinity, firstSince, changes) is { } problem)
                throw table.Fault(problem);
            changes.Clear();
            latest = Math.Max(latest, life.HasEnded ? life.End : life.Entry);
            isPastZero |= (life.HasEnded ? life.End : life.Birth) > 0;
        }
        if (changes.Count > 0)
            throw Unfinished(changingId);
        Population<T> population = builder.Finish(date ?? (isPastZero ? latest : 0));
        return saved is null ? population : Restored(population, saved);
    }

    private static Population<T> Restored(Population<T> population, SavedState saved) =>
        new(
            population.Blocks,
            population.Provenance with
            {
                NextId = Math.Max(saved.NextId, population.Provenance.NextId),
                Labels = [.. population.Provenance.Labels.Union(saved.Labels)],
                Actions = saved.Actions,
                TraitsKnownFrom = Math.Max(saved.TraitsKnownFrom, population.Provenance.TraitsKnownFrom),
            }
        );

    private Life<T> ReadLife()
    {
        double born = birth is null ? BirthFromAge(age!.Value) : DateIn(birth) ?? throw table.NotANumber(birth.Value);
        return new Life<T>(born, (T)traits()!)
        {
            Id = id is { } column ? (int)table.Whole(column, 0, int.MaxValue - 1) : -1,
            Parent = table.IsMissing(parent) ? null : (int)table.Whole(parent!.Value, 0, int.MaxValue - 1),
            Entry = DateIn(entry) ?? (birth is null ? date ?? 0 : born),
            End = DateIn(death) ?? double.PositiveInfinity,
            Departed = !table.IsMissing(departed) && table.Truth(departed!.Value),
            Cause = table.IsMissing(cause) ? null : table.Text(cause!.Value),
        };
    }

    private double BirthFromAge(int column)
    {
        if (date is null && (settings.Calendar is not null || !table.IsMissing(death)))
            throw table.Fault(
                "there are ages and dates, but no date at which the ages hold. Give the population's date in the options."
            );
        double years = table.Number(column);
        return years >= 0 && double.IsFinite(years)
            ? Ages.BirthDate(years, date ??= 0)
            : throw table.Bad(column, "an age", "Give a number, zero or more");
    }

    private double? DateIn(int? column)
    {
        if (table.IsMissing(column))
            return null;
        ReadOnlySpan<char> cell = table.Cell(column!.Value);
        if (settings.Calendar is { } order)
        {
            return CalendarYears.Parse(cell, order)
                ?? throw table.Bad(
                    column.Value,
                    $"a calendar date in the order {order}",
                    "Write it as 2024-02-29, or give the order DayFirst or MonthFirst in the options"
                );
        }
        return table.TryNumber(column.Value)
            ?? throw (
                (CalendarYears.Parse(cell, DateOrder.DayFirst) ?? CalendarYears.Parse(cell, DateOrder.MonthFirst))
                    is null
                    ? table.NotANumber(column.Value)
                    : table.Bad(column.Value, "a number of years", "Turn on calendar dates in the options")
            );
    }

    private DataFileException Unfinished(int life) =>
        table.Fault(
            Say(
                $"life {life} has a change of traits, but no row after it. Keep all of a life's rows together, in order."
            )
        );
}
