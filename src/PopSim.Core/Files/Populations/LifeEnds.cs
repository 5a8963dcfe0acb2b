namespace PopSim;

/// <summary>When and how lives end in a table: at a date or after a length of follow-up, by death or by departure.</summary>
internal sealed class LifeEnds
{
    private static readonly string[] StatusLike = "died dead deceased status event censored censor delta".Split(' ');
    private static readonly string[] ExitLike = ["exit", "exit_date", "date_of_exit", "exit_age"];
    private static readonly string[] EndLike =
    [
        .. "end stop dod end_date futime follow_up".Split(' '),
        .. "death_date date_of_death deathdt death_year year_of_death age_at_death".Split(' '),
    ];

    private readonly TableReader table;
    private readonly YearsColumn? death;
    private readonly int? followUp;
    private readonly int? departed;
    private readonly RowFilter[] deathStatuses = [];
    private readonly HashSet<string> statusesOfDeparted = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, int> firstLinesOfLiving = []; // By status.
    private bool hasOnlyFlags = true;
    private int ended;

    public LifeEnds(TableReader table)
    {
        this.table = table;
        followUp = table.Values.Numeric(table.Columns.Optional(ReadSettings.FollowUpName));
        if (followUp is null && table.Columns.Optional("death") is { } dated)
            death = new YearsColumn(table, dated);
        if (table.Columns.Optional(ReadSettings.StatusName) is not { } status)
        {
            departed = table.Columns.Optional("out");
            return;
        }
        deathStatuses = [.. table.Settings.DeathStatuses.Select(value => new RowFilter(status, value, isFlag: true))];
        if (!table.Settings.Filters.IsEmpty)
            table.RowSeen += NoteStatus;
        if (followUp is null && (death is null || death.Index == status))
            throw new DataFileException(
                table.Path,
                "there is a status, but nothing says when lives end. Name that column with ReadOptions.column \"death\" name, or with ReadOptions.followUp."
            );
    }

    public bool FollowsFromEntry => followUp is not null;

    public bool HasDate => death is { IsMissing: false };

    private bool TellsDepartures => deathStatuses.Length > 0 || departed is not null;

    /// <summary>The end of the current row's life; infinity if it has none.</summary>
    public (double End, bool Departed) Read(double entry)
    {
        double end =
            followUp is { } length ? entry + FollowUp(length)
            : HasDate ? death!.Date()
            : double.PositiveInfinity;
        if (end < double.PositiveInfinity)
        {
            ended++;
            hasOnlyFlags &= end is 0 or 1;
        }
        return deathStatuses.Length > 0
            ? (end, DepartedByStatus(end))
            : (end, !table.Values.IsMissing(departed) && table.Values.Truth(departed!.Value));
    }

    /// <summary>Call it after the last row.</summary>
    public void Finish(int lives)
    {
        RequireKnownStatus();
        WarnOfUndatedDepartures();
        if (ended == lives && statusesOfDeparted.Count > 0)
            table.Log.RunWarning = NobodyToProject();
        if (table.Values.IsOwnFile)
            return;
        WarnOfIgnoredEnds(lives);
        if (!TellsDepartures)
            WarnOfIgnoredStatus(lives);
    }

    // A death in a row that is left out still shows that the status is the file's own.
    private void NoteStatus()
    {
        if (table[deathStatuses[0].Column].Kind != CellKind.Error)
            Array.ForEach(deathStatuses, status => status.Matches(table, notesOthers: false));
    }

    private void RequireKnownStatus()
    {
        foreach (RowFilter idle in deathStatuses.Where(status => !status.HasMatched))
            table.Log.Note($"No row has the status '{idle.Value}'");
        if (deathStatuses.Length == 0 || deathStatuses.Any(status => status.HasMatched))
            return;
        string problem =
            $"no row has a status of death, {Quoted(table.Settings.DeathStatuses)}, only {QuotedFirst(deathStatuses[0].Others)}. Give ReadOptions.status the file's own values. "
            + "If nobody has died, use instead a column 'out' that is true for those who left.";
        if (deathStatuses[0].Others.Count > 1)
            throw new DataFileException(table.Path, problem, column: table.Columns.NameOf(deathStatuses[0].Column));
        table.Log.Warn("no deaths", problem);
    }

    private void WarnOfIgnoredEnds(int lives)
    {
        if (followUp is not null || table.Columns.IsLeftOut("death"))
            return;
        if (death is null && table.Columns.UnusedAmong([.. ExitLike, .. EndLike, .. StatusLike]) is { } end)
            table.Log.Warn(
                "ends ignored",
                $"everyone was read as alive, and the column '{end}' ignored. Name the date of each end with ReadOptions.column \"death\" name, or leave '{end}' out with ReadOptions.withoutColumn."
            );
        else if (ended < lives && !TellsDepartures && table.Columns.UnusedAmong(ExitLike) is { } exit)
            table.Log.Warn(
                "ends ignored",
                $"the column '{exit}' was ignored, so those who left were read as alive. Put the dates of deaths and exits in one column, with a column 'out' that is true for exits; or leave '{exit}' out with ReadOptions.withoutColumn."
            );
    }

    private void WarnOfIgnoredStatus(int lives)
    {
        const string StatusCure = "Name the column that tells deaths from departures with ReadOptions.status";
        if (ended == lives && lives > 1 && (followUp is not null || table.Columns.UnusedAmong(StatusLike) is not null))
            table.Log.Warn("status ignored", $"every life was read as ending in death. {StatusCure}.");
        else if (
            ended > 0
            && !hasOnlyFlags
            && table.Columns.UnusedAmong(StatusLike) is { } status
            && !table.Columns.IsLeftOut(status)
        )
            table.Log.Warn(
                "status ignored",
                $"every end was read as a death, and the column '{status}' ignored. {StatusCure}, or leave it out with ReadOptions.withoutColumn."
            );
        else if (ended == lives && lives > 2 && hasOnlyFlags)
            table.Log.Warn("status as date", $"every date of death is 0 or 1, as if it were a flag. {StatusCure}.");
    }

    // One status for all who have not died says nothing. Beside one that only the living have, "lost" should have a date.
    private void WarnOfUndatedDepartures()
    {
        string? undated = firstLinesOfLiving.Keys.FirstOrDefault(statusesOfDeparted.Contains);
        if (undated is not null && !firstLinesOfLiving.Keys.All(statusesOfDeparted.Contains))
            table.Log.Warn(
                "departure without a date",
                Say(
                    $"the life at line {firstLinesOfLiving[undated]} was read as still present, since it has no date of ending, but others with the status '{undated}' have left. Give its date, or another status."
                )
            );
    }

    private Warning NobodyToProject() =>
        new(
            "nobody to project",
            $"{table.Path}: the run starts with nobody alive, since the lives with the status {QuotedFirst(statusesOfDeparted)} were read as departures at their ends. "
                + "To project those who are still followed, give the ends as dates, and leave theirs empty."
        );

    private double FollowUp(int column) =>
        table.Values.Number(column) is >= 0 and < double.PositiveInfinity and double length
            ? length / table.Settings.FollowUpUnitsPerYear
            : throw table.Values.Bad(column, "a length of follow-up", "Give a number, zero or more");

    private bool DepartedByStatus(double end)
    {
        int column = deathStatuses[0].Column;
        bool died = deathStatuses.Any(status => status.Matches(table));
        bool hasEnded = end < double.PositiveInfinity;
        if (died && !hasEnded)
            throw table.Fault("the status is death, but there is no date of it. Give the date.", column);
        if (hasEnded && !died && table.Values.IsMissing(column))
            throw table.Fault("the life has ended, but its status is missing. Fill it in.", column);
        if (!hasEnded)
            firstLinesOfLiving.TryAdd(table.Values.Text(column), table.Line);
        else if (!died)
            statusesOfDeparted.Add(table.Values.Text(column));
        return hasEnded && !died;
    }
}
