using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>When and how lives end in a table: at a date or after a length of follow-up, by death or by departure.</summary>
internal sealed class LifeEnds
{
    private readonly TableReader table;
    private readonly CellValues values;
    private readonly YearsColumn? date;
    private readonly int? followUp,
        departed,
        died,
        cause;
    private readonly RowFilter[] deathStatuses = [];
    private readonly HashSet<string> statusesOfDeparted = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> firstLinesOfLiving = []; // By status.

    /// <summary><paramref name="unlessTrait"/> finds a column that a field of the traits has not taken.</summary>
    public LifeEnds(TableReader table, Func<string, int?> unlessTrait)
    {
        this.table = table;
        values = table.Values;
        int? stop = table.Columns.Optional(ReadSettings.SpellStopName);
        int? length = table.Columns.Optional(ReadSettings.FollowUpName);
        if (stop is not null && (length ?? stop) != stop)
            throw new DataFileException(
                table.Path,
                "with spells, ReadOptions.followUp only gives their unit. Name the column of stops in it."
            );
        AreOfStudy = (stop ?? length) is not null;
        followUp = stop is null ? values.Numeric(length) : null;
        if ((AreOfStudy ? stop : table.Columns.Optional("death")) is { } dated)
            date = new YearsColumn(table, dated);
        cause = unlessTrait("cause");
        if (table.Columns.Optional(ReadSettings.StatusName) is not { } status)
        {
            departed = table.Columns.Optional("out");
            died = AreOfStudy && departed is null ? unlessTrait("event") : null;
            return;
        }
        deathStatuses = [.. table.Settings.DeathStatuses.Select(value => new RowFilter(status, value, isFlag: true))];
        if (!table.Settings.Filters.IsEmpty)
            table.RowSeen += NoteStatus;
        if (Name is null || date?.Index == status)
            throw new DataFileException(
                table.Path,
                "there is a status, but nothing says when lives end. Name that column with ReadOptions.column \"death\" name, or with ReadOptions.followUp."
            );
    }

    /// <summary>Whether each row is followed from its entry, for a length of time or through a spell.</summary>
    public bool AreOfStudy { get; }

    public bool HasDate => date is { IsMissing: false };

    public bool TellsDepartures => HasStatus || departed is not null;

    public bool HasStatus => deathStatuses.Length > 0 || died is not null;

    /// <summary>The name in the file of the column that dates the ends.</summary>
    public string? Name => (followUp ?? date?.Index) is { } column ? table.Columns.NameOf(column) : null;

    public LifeEnd Read(double entry)
    {
        double end =
            followUp is { } length ? entry + FollowUp(length)
            : HasDate ? date!.Date() / table.Settings.FollowUpUnitsPerYear
            : double.PositiveInfinity;
        bool hasEnded = end < double.PositiveInfinity;
        bool hasLeft = HasStatus
            ? DepartedByStatus(hasEnded)
            : !values.IsMissing(departed) && values.Truth(departed!.Value);
        return new LifeEnd(end, hasLeft, values.IsMissing(cause) ? null : Cause(hasEnded));
    }

    /// <summary>Call it after the last row.</summary>
    public void RequireKnownStatuses()
    {
        foreach (RowFilter idle in deathStatuses.Where(status => !status.HasMatched))
            table.Log.Note($"No row has the status '{idle.Value}'");
        if (
            deathStatuses is [var first, ..]
            && !deathStatuses.Any(status => status.HasMatched)
            && !IsSureThatNobodyDied(first.Others)
        )
            throw new DataFileException(
                table.Path,
                $"no row has a status of death, {Quoted(table.Settings.DeathStatuses)}, only {QuotedFirst(first.Others)}. Give ReadOptions.status the file's own values. "
                    + "If nobody has died, use instead a column 'out' that is true for those who left.",
                column: table.Columns.NameOf(first.Column)
            );

        // One status for all who have not died says nothing. Beside one that only the living have, "lost" should have a date.
        bool someOnlyLive = !firstLinesOfLiving.Keys.All(statusesOfDeparted.Contains);
        foreach ((string status, int line) in firstLinesOfLiving)
        {
            if (StatusWords.Of(status) == Vitality.Departed || (someOnlyLive && statusesOfDeparted.Contains(status)))
                throw new DataFileException(
                    table.Path,
                    $"the status '{status}' is that of a life that has left, but there is no date of its end. Give the date or another status, or leave the row out with ReadOptions.skipRows.",
                    line
                );
        }
    }

    // Otherwise the status of death may be misspelt.
    private bool IsSureThatNobodyDied(IReadOnlyList<string> statuses) =>
        (statuses.Count <= 1 && statusesOfDeparted.Count == 0)
        || statuses.All(status =>
            Spellings.Truth(status) == false || StatusWords.Of(status) is Vitality.Alive or Vitality.Departed
        );

    // A death in a row that is left out still shows that the status is the file's own.
    private void NoteStatus()
    {
        if (table[deathStatuses[0].Column].Kind != CellKind.Error)
            Array.ForEach(deathStatuses, status => status.Matches(table, notesOthers: false));
    }

    private string? Cause(bool hasEnded)
    {
        string text = values.Text(cause!.Value);
        Vitality said = text is "0" ? Vitality.Alive : StatusWords.Of(text);
        if (hasEnded && !TellsDepartures && said is Vitality.Alive or Vitality.Departed)
            throw values.Bad(cause.Value, "a cause of death", StatusWords.Cure);
        if (!hasEnded && said != Vitality.Alive)
            throw table.Fault(
                "there is a cause, but no date of an end. Give the date, name its column with ReadOptions.column \"death\" name, or use ReadOptions.withoutColumn \"cause\".",
                cause
            );
        return said == Vitality.Alive ? null : text;
    }

    private double FollowUp(int column) =>
        values.Number(column) is >= 0 and < double.PositiveInfinity and double length
            ? length / table.Settings.FollowUpUnitsPerYear
            : throw values.Bad(column, "a length of follow-up", "Give a number, zero or more");

    private bool DepartedByStatus(bool hasEnded)
    {
        int column = died ?? deathStatuses[0].Column;
        bool isDead = deathStatuses.Any(status => status.Matches(table));
        if (died is not null && !values.IsMissing(column))
            isDead = Spellings.Truth(values.Text(column))
                ?? throw values.Bad(column, "1 for a death or 0 for none", StatusWords.Cure);
        if (isDead && !hasEnded)
            throw table.Fault("the status is death, but there is no date of it. Give the date.", column);
        if (hasEnded && !isDead && values.IsMissing(column))
            throw table.Fault("the life has ended, but its status is missing. Fill it in.", column);
        if (!hasEnded)
            firstLinesOfLiving.TryAdd(values.Text(column), table.Line);
        else if (!isDead)
            statusesOfDeparted.Add(values.Text(column));
        return hasEnded && !isDead;
    }
}
