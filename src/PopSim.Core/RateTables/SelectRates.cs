using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Finds the probabilities that a policy meets, whether a table's rows follow an issue age or are of one attained age.</summary>
internal sealed record SelectRates
{
    private readonly RateTable ultimate;
    private readonly RateGrid early;
    private readonly bool sharesRows;

    /// <summary><paramref name="sharesRows"/> says that the ultimate rates were the last column of the select ones.</summary>
    public SelectRates(RateTable select, RateTable ultimate, bool sharesRows = false)
    {
        if (!select.IsByDuration || ultimate.Years.Count > 1)
            throw new ArgumentException(
                "A select table is by age and duration, and an ultimate one by age alone. Read the first with ReadOptions.axis TableAxis.Duration."
            );
        Period = select.Years.Count;
        if (select.Years[0] != select.Source.FirstDuration || select.Years[^1] != select.Years[0] + Period - 1)
            throw new DataFileException(
                select.Report.Path,
                "its durations are not single years from 0 or 1 on. Give a column for each policy year."
            );
        select.RequireNoEnd("a select table");
        ultimate.RequireNoEnd("a select table");
        select.Source.RequireYearly();
        Select = select;
        this.ultimate = ultimate;
        this.sharesRows = sharesRows;
        early = select.GridOf(select.OnlyMeasure());
        IsByAttainedAge =
            sharesRows || (ultimate.Source.IsStandard && ultimate.IsByDuration) ? ShowsAttainedAges() : false;
    }

    public RateTable Select { get; }

    public int Period { get; }

    /// <summary>Null where the table could be either.</summary>
    public bool? IsByAttainedAge { get; init; }

    /// <summary>
    /// A standard file's tables. An ultimate one goes by issue age, and is moved to attained ages, if it has the select
    /// one's own ages and would otherwise more than double the last select year's rates.
    /// </summary>
    public static RateTable[] WithAttainedUltimate(RateTable[] tables)
    {
        if (
            tables is not [{ IsByDuration: true } select, { Years: [] } ultimate]
            || !select.Ages.SequenceEqual(ultimate.Ages)
        )
            return tables;
        int period = select.Years.Count;
        RateCell[] cells = ultimate.OnlyMeasure();
        RateCell Moved(RateCell cell) => cell with { Age = new(new(cell.Age.From + period), cell.Age.To + period) };
        return Mostly(select, ultimate, period, (own, next) => next > 2 * own)
            ? [select, new RateTable(ultimate.Source, Array.ConvertAll(cells, Moved), ultimate.Choices)]
            : tables;
    }

    public Hazard OverPolicyYears(int issueAge)
    {
        var table = new TableHazard(ultimate, ultimate.OnlyMeasure(), "qx");
        double[,] late = table.ProbabilityRates();
        double shift = (sharesRows && IsByAttainedAge == false ? Period : 0) - issueAge;
        double[] starts = Array.ConvertAll(table.Grid.Ages, age => age + shift);

        // A row may stop where the attained age passes the table's last.
        List<(double From, double Rate)> steps =
        [
            .. Enumerable
                .Range(0, Period)
                .Select(year => early[RowOf(issueAge, IsByAttainedAge == true ? year : 0), year])
                .TakeWhile((cell, year) => year == 0 || !double.IsNaN(cell.Value) || year <= starts[^1])
                .Select((cell, year) => (year, Probabilities.YearlyRate(early, cell, early.ValueOf(cell)))),
        ];
        int end = steps.Count;
        int first = Array.FindLastIndex(starts, start => start <= end);
        if (first < 0)
            throw new DataFileException(
                Select.Report.Path,
                Say(
                    $"the select period of the issue age {issueAge} ends at {issueAge + end}, but the ultimate rates start at {issueAge + starts[0]}. Add the ages between."
                )
            );
        steps.AddRange(starts.Select((start, row) => (Math.Max(end, start), late[row, 0])).Skip(first));
        Hazard known = Hazard.Step(steps.TakeWhile(step => !double.IsNaN(step.Rate)));

        List<(double, Hazard)> pieces = [(0, known)];
        if (IsByAttainedAge is null)
        {
            const string Doubt =
                "its rows may follow issue ages or be of attained ages. Say which, with SelectTable.byIssueAge or byAttainedAge.";
            pieces.Add((1, Hazard.Unknown($"{Select.Report.Path}: {Doubt}")));
            pieces.Add((sharesRows ? double.MaxValue : Period, known));
        }
        else if (steps.Find(step => double.IsNaN(step.Rate)).From is > 0 and var from)
            pieces.Add(
                (
                    from,
                    Hazard.Unknown(
                        $"{ultimate.Report.Path}: its last probability, 1, is that of a long class. Give one for each year."
                    )
                )
            );
        else if (ultimate.Choices is { LacksLaterAges: true, End: null })
            pieces.Add(
                (
                    Math.Max(end, table.Grid.End + shift),
                    Hazard.Unknown(
                        $"{ultimate.Report.Path}: forAges left no ultimate rates from age {table.Grid.End}. Keep more ages."
                    )
                )
            );
        return pieces.Count > 1 ? Hazard.PiecesByAge(pieces) : known;
    }

    // Compares the last select year at each age with the ultimate rate so many years older.
    private static bool Mostly(RateTable select, RateTable ultimate, int years, Func<double, double, bool> holds)
    {
        bool[] outcomes =
        [
            .. from own in @select.ForYear((int)@select.Years[^1]).OnlyMeasure()
            join next in ultimate.OnlyMeasure() on own.Age.From + years equals next.Age.From
            where own.Value > 0
            select holds(own.Value, next.Value),
        ];
        return 2 * outcomes.Count(outcome => outcome) > outcomes.Length;
    }

    // Only where the ultimate rates are written as one more duration. By attained age, each duration ends a year older
    // than the one before, and its rates are below the ultimate ones of the same row.
    private bool? ShowsAttainedAges()
    {
        double[] ages = early.Ages;
        double LastAge(int year) => ages.Where((_, row) => !double.IsNaN(early[row, year].Value)).LastOrDefault();
        if (Period > 1 && Enumerable.Range(1, Period - 1).All(year => LastAge(year) == LastAge(0) + year))
            return true;
        return sharesRows || (Period > 1 && Mostly(Select, ultimate, 0, (own, same) => own <= same)) ? null : false;
    }

    // A lone age among others five years apart may be the first of them or the middle one.
    private int RowOf(int issueAge, int years)
    {
        double age = issueAge + years;
        int row = Array.FindLastIndex(early.Ages, start => start <= age);
        RateClass? own = row < 0 ? null : early[row, 0].Age;
        bool standsForClass = Select.Choices.IsPerYear == true || own?.Label.Last >= own?.From;
        if (age == own?.From || (standsForClass && age < own?.To))
            return row;
        string cure =
            age < own?.To
                ? "Give one that it lists; or use RateTable.interpolate or perYear on each table of readAll, and then SelectTable.create."
                : "Give one whose rates it has.";
        throw new DataFileException(
            Select.Report.Path,
            Say($"it has no issue age {issueAge} in its rows from {early.Ages[0]} to {early.Ages[^1]}. {cure}")
        );
    }
}
