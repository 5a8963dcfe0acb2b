namespace PopSim;

/// <summary>Gathers a table's rows into lives, spell by spell, and dates the population.</summary>
internal sealed class PopulationReader<T>
{
    private readonly TableReader table;
    private readonly SavedState? saved;
    private readonly SavedFileCheck? check;
    private readonly LifeColumns<T> lives;
    private readonly YearsColumn? since;
    private readonly YearsColumn? changed;
    private readonly int? changedBy;
    private readonly int? asOf;
    private readonly PopulationBuilder<T> builder = new();
    private readonly List<(double Time, T Before, string Name, bool KeepsDuration)> changes = [];
    private double? date;
    private double firstSince;
    private double lastSince;
    private int changingId;
    private double latest;
    private bool isPastZero;

    private PopulationReader(TableReader table, Shape shape)
    {
        this.table = table;
        date = table.Settings.Date;
        int? state = table.Columns.Optional(SavedColumns.State);
        table.Values.IsOwnFile = state is not null;
        saved = state is { } column ? SavedState.Read(table, column) : null;

        // Format 1 did not keep that name, so there it is a trait's.
        int? checksums = saved is { Format: 1, Columns: null } ? null : table.Columns.Optional(SavedColumns.Check);
        table.Values.IsOwnFile |= checksums is not null && !table.Columns.IsLeftOut(SavedColumns.State);
        int format = checksums is null ? saved?.Format ?? 1 : SavedState.CurrentFormat;

        lives = new LifeColumns<T>(table, shape, table.Values.IsOwnFile ? format : null);
        since = lives.Dates(lives.OwnOrNamed("since"));
        changed = lives.Dates(lives.OwnOrNamed("changed"));
        changedBy = lives.OwnOrNamed("changed_by");
        asOf = table.Values.Numeric(lives.OwnOrNamed("as_of"));
        if (table.Values.IsOwnFile && format > 1 && !table.Settings.AllowsEdits)
            check = new SavedFileCheck(table, saved, checksums);
    }

    public static Population<T> Read(string path, ReadSettings settings)
    {
        var shape = Shape.Of(typeof(T), "traits");
        string[] usual =
        [
            "age",
            .. SavedColumns.OfLife.Concat(shape.Columns).Concat(SavedColumns.OfSpell).Select(column => column.Name),
        ];
        ColumnFinder.RequireUsualNames(
            path,
            settings,
            usual,
            [
                ReadSettings.StatusName,
                ReadSettings.FollowUpName,
                .. shape.Columns.Select(column => SavedColumns.OfField(column.Name, 1)),
            ]
        );
        string[] keys = [.. settings.NamesOf("birth"), .. settings.NamesOf("age")];
        var rule = new HeaderRule($"a column {string.Join(" or ", keys)}", names =>
            ColumnName.FindFirst(names, keys).FirstOrDefault(-1)
        );
        using var table = new TableReader(path, settings, rule, skipsNotes: false);
        table.Columns.RequireLeftOutExist(usual);
        if (settings.Axis is not null || !settings.AddedUp.IsEmpty)
            table.Log.Warn(
                "idle option",
                "a table of lives has no axis, and nothing in it is added up. Remove that option."
            );
        return new PopulationReader<T>(table, shape).ReadAll();
    }

    /// <summary>Under follow-up without dates of entry, the date given is that of everyone's entry.</summary>
    private bool EndsMayPassDate => lives.Ends.FollowsFromEntry && !lives.HasEntries;

    private Population<T> ReadAll()
    {
        bool hasRows = false;
        while (table.MoveNext())
        {
            hasRows = true;
            ReadDate();
            if (!(table.Values.IsOwnFile && lives.IsPadding))
                ReadSpell();
        }
        check?.Finish();
        if (!hasRows)
            ExplainEmptiness();
        if (changes.Count > 0)
            throw Unfinished();
        lives.Ends.Finish(builder.Count);
        Population<T> population = builder.Finish(FinalDate());
        if (population.Provenance.TraitsKnownFrom > population.Date && !table.Values.IsOwnFile && date is null)
            throw new DataFileException(
                table.Path,
                "a spell starts after the population's date. Give that date with ReadOptions.date."
            );
        if (date is null && isPastZero && population.Alive > 0)
            table.Log.Warn(
                "date guessed",
                Say(
                    $"the population was dated {population.Date}, the latest date in the file, so no time after it is counted. Give its date with ReadOptions.date."
                )
            );
        population = saved?.Restore(population) ?? population;
        bool isFiltered = population.Provenance.IsFiltered || (table.HasLeftOutRows && lives.HasParents);
        return new Population<T>(population.Blocks, population.Provenance with { IsFiltered = isFiltered })
        {
            Report = table.Report(),
        };
    }

    private void ReadDate()
    {
        if (table.Values.IsMissing(asOf))
            return;
        double dated = table.Values.Number(asOf!.Value);
        date ??= dated;
        if (date != dated || !double.IsFinite(dated))
            throw table.Fault(
                Say(
                    $"the row is dated {dated}, but the population {date}. Give one finite date, or none in the options."
                ),
                asOf
            );
    }

    private void ReadSpell()
    {
        Life<T> life = lives.Read(date);
        if (lives.HasAges && !lives.Ends.FollowsFromEntry)
            date ??= 0;
        double? began = since is { IsMissing: false } ? since.Date() : null;
        if (changes.Count == 0)
        {
            firstSince = began ?? life.Entry;
            changingId = life.Id;
        }
        else if (life.Id != changingId)
        {
            throw Unfinished();
        }
        else if (began is not null && began != changes[^1].Time && began == lastSince && table.Values.IsOwnFile)
        {
            changes[^1] = changes[^1] with { KeepsDuration = true };
        }
        else if (began is not null && began != changes[^1].Time)
        {
            throw table.Fault(
                "the spell does not start where the one before it ends. Keep all of a life's rows, in order.",
                since!.Index
            );
        }

        lastSince = began ?? double.NaN;
        if (changed is { IsMissing: false })
            changes.Add(
                (
                    changed.Date(),
                    life.Traits,
                    table.Values.IsMissing(changedBy) ? "change" : table.Values.Text(changedBy!.Value),
                    false
                )
            );
        else
            Add(life);
    }

    private void Add(in Life<T> life)
    {
        double knownUntil = EndsMayPassDate ? double.PositiveInfinity : date ?? double.PositiveInfinity;
        if (builder.TryAdd(life, knownUntil, firstSince, changes) is { } problem)
            throw table.Fault(problem);
        double lastSpell = changes.Count > 0 ? changes[^1].Time : firstSince;
        latest = Math.Max(latest, life.HasEnded ? life.End : Math.Max(life.Entry, lastSpell));
        isPastZero |= (life.HasEnded ? life.End : life.Birth) > 0;
        changes.Clear();
    }

    private double FinalDate() => EndsMayPassDate ? Math.Max(latest, date ?? 0) : date ?? (isPastZero ? latest : 0);

    // A saved population has a row even when it is empty, so its header alone is a file that was cut.
    private void ExplainEmptiness()
    {
        IEnumerable<string> opening = table.Header.Columns.Take(3).Select(name => name.Text);
        if (
            opening.SequenceEqual(SavedColumns.OfLife[..3].Select(column => column.Name)) && !table.Settings.AllowsEdits
        )
            throw SavedFileCheck.Changed(table, "it has no rows");
        table.Log.Warn("no rows", "it has no rows, so the population is empty. Check the file and its range.");
    }

    private DataFileException Unfinished() =>
        table.Fault(
            Say(
                $"life {changingId} has a change of traits, but no row after it. Keep all of a life's rows together, in order; "
            ) + "to choose lives by traits that change, read them all and use Population.filter."
        );
}
