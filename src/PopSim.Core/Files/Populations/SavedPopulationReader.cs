using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>Reads a population that PopSim saved: a row for each spell, with those of a life together and in order.</summary>
internal sealed class SavedPopulationReader<T>
{
    private readonly TableReader table;
    private readonly CellValues values;
    private readonly SavedState? saved;
    private readonly SavedFileCheck? check;
    private readonly Func<object?> traits;
    private readonly int birth;
    private readonly int? id,
        parent,
        secondParent,
        entry,
        death,
        departed,
        cause,
        since,
        changed,
        changedBy,
        asOf;
    private readonly PopulationBuilder<T> builder = new();
    private readonly List<(double Time, T Before, string Name, bool KeepsDuration)> changes = [];
    private double? date;
    private double firstSince;
    private double? lastSince;
    private int changingId;

    public SavedPopulationReader(TableReader table, Shape shape)
    {
        this.table = table;
        values = table.Values;
        values.IsOwnFile = true;
        date = table.Settings.Date;
        ColumnFinder columns = table.Columns;
        saved = columns.Optional(SavedColumns.State) is { } state ? SavedState.Read(table, state) : null;

        // Format 1 did not keep that name, so there it is a trait's.
        int? checksums = saved is { Format: 1, Columns: null } ? null : columns.Optional(SavedColumns.Check);
        int format = checksums is null ? saved?.Format ?? 1 : Math.Max(2, saved?.Format ?? FormatByColumns());
        int? Dates(string name) => values.Numeric(columns.Optional(name));
        birth = Dates("birth") ?? columns.Required("birth");
        (entry, death, since, changed, asOf) = (
            Dates("entry"),
            Dates("death"),
            Dates("since"),
            Dates("changed"),
            Dates("as_of")
        );
        (id, parent, departed) = (columns.Optional("id"), columns.Optional("parent"), columns.Optional("out"));
        secondParent = format > 2 ? columns.Optional(SavedColumns.SecondParent) : null;
        (cause, changedBy) = (columns.Optional("cause"), columns.Optional("changed_by"));
        traits = shape.Bind(new FieldColumns(table, name => SavedColumns.OfField(name, format)) { Format = format });
        if (format > 1 && !table.Settings.AllowsEdits)
            check = new SavedFileCheck(table, saved, checksums);
    }

    public Population<T> Read()
    {
        while (table.MoveNext())
        {
            date ??= Number(asOf);
            if (Number(asOf) is { } dated && (date != dated || !double.IsFinite(dated)))
                throw table.Fault(
                    Say(
                        $"the row is dated {dated}, but the population {date}. Give one finite date, or none in the options."
                    ),
                    asOf
                );

            // Some rows are there only for their last columns.
            if (!(values.IsMissing(birth) && values.IsMissing(id)))
                ReadSpell();
        }
        check?.Finish();
        if (changes.Count > 0)
            throw Unfinished();

        // Even an empty population has a row, for its date.
        if (date is null)
            throw SavedFileCheck.Changed(table, "it has no rows with its date, which ReadOptions.date must then give");
        Population<T> population = builder.Finish(date.Value);

        // A filter, or a run that kept only the living, leaves gaps among the ids. A cut leaves none.
        bool hasNoGaps = population.Count == population.Provenance.NextId;
        if (saved is { Format: 1 } && !table.HasLeftOutRows && hasNoGaps && population.Count < saved.NextId)
            table.Log.Warn(
                "format 1 may be cut",
                Say(
                    $"it has no lives with the ids from {population.Provenance.NextId} to {saved.NextId - 1}. That is right if it was saved after a filter or at an earlier date; otherwise it was cut short, which format 1 cannot show."
                )
            );
        return saved?.Restore(population) ?? population;
    }

    // For a file whose state has been emptied. Formats 2 and 3 differ only in whose column second_parent is.
    private int FormatByColumns() =>
        table.Header.Columns is [_, _, { Text: SavedColumns.SecondParent }, ..]
        || ColumnName.Find(table.Header.Columns, $"trait_{SavedColumns.SecondParent}").Length > 0
            ? 3
            : 2;

    private double? Number(int? column) => values.IsMissing(column) ? null : values.Number(column!.Value);

    private string? Text(int? column) => values.IsMissing(column) ? null : values.Text(column!.Value);

    private int? Id(int? column) =>
        values.IsMissing(column) ? null : (int)values.Whole(column!.Value, 0, IdColumn.HighestId, "Correct it");

    private void ReadSpell()
    {
        double born = values.Number(birth);
        var life = new Life<T>(born, (T)traits()!)
        {
            Id = Id(id) ?? -1,
            Parent = Id(parent),
            SecondParent = Id(secondParent),
            Entry = Number(entry) ?? born,
            End = Number(death) ?? double.PositiveInfinity,
            Departed = !values.IsMissing(departed) && values.Truth(departed!.Value),
            Cause = Text(cause),
        };
        double? began = Number(since);
        if (changes.Count == 0)
            (firstSince, changingId) = (began ?? life.Entry, life.Id);
        else if (life.Id != changingId)
            throw Unfinished();
        else if (began is not null && began != changes[^1].Time)
            changes[^1] =
                began == lastSince
                    ? changes[^1] with
                    {
                        KeepsDuration = true,
                    }
                    : throw table.Fault(
                        "the spell does not start where the one before it ends. Keep all of a life's rows, in order.",
                        since
                    );
        lastSince = began;
        if (Number(changed) is { } time)
            changes.Add((time, life.Traits, Text(changedBy) ?? Histories.Unnamed, false));
        else if (builder.TryAdd(life, date ?? double.PositiveInfinity, firstSince, changes) is { } problem)
            throw table.Fault(problem);
        else
            changes.Clear();
    }

    private DataFileException Unfinished() =>
        table.Fault(
            Say(
                $"life {changingId} has a change of traits, but no row after it. If the file was cut short, restore it. Keep all of a life's rows together, in order; "
            ) + "to choose lives by traits that change, read them all and use Population.filter."
        );
}
