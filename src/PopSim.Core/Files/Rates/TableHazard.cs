namespace PopSim;

/// <summary>Makes a hazard of the chosen cells of a table.</summary>
internal sealed class TableHazard
{
    private readonly RateSource source;
    private readonly RateCell[] all;
    private readonly RateChoices choices;
    private readonly RateGrid grid;
    private readonly string measure;
    private readonly bool isOverDuration;
    private readonly WarningLog warnings = new();

    public TableHazard(RateSource source, RateCell[] all, RateCell[] chosen, RateChoices choices)
    {
        this.source = source;
        this.all = all;
        this.choices = choices;
        measure = Names.Plain(chosen[0].Column.Measure.Parts.LastOrDefault(""));
        bool hasSeveralYears = chosen.DistinctBy(cell => cell.Year).Skip(1).Any();
        isOverDuration = hasSeveralYears && source.Axis == TableAxis.Duration;
        grid = new RateGrid(Path, isOverDuration ? ByDuration(chosen) : chosen, choices);
        Array.ForEach(source.Report.Warnings.ToArray(), warnings.Add);
    }

    private string Path => source.Report.Path;

    public Hazard FromRates()
    {
        if (measure is "qx" or "nqx")
            Warn("wrong measure", "qx is a probability, but was taken as a central rate. Use hazardFromProbabilities.");
        return Build(grid.Values(allowsNegative: false));
    }

    public Hazard FromProbabilities()
    {
        if (measure is "mx" or "nmx")
            Warn("wrong measure", "mx is a central rate, but was taken as a probability. Use hazard.");
        return Build(Probabilities.ToRates(grid, cell => Beside(cell, "mx") ?? (1 / Beside(cell, "ex")), Warn));
    }

    /// <summary>One age's cells, with their durations in the place of ages.</summary>
    private RateCell[] ByDuration(RateCell[] chosen)
    {
        if (chosen.DistinctBy(cell => cell.Age.From).Skip(1).Any())
            throw new DataFileException(
                Path,
                "each age has a hazard of its own over duration. Choose one with forAges, and give it to those of that age in rateBy."
            );
        double first = source.CountsFromOne ? 1 : 0;
        return Array.ConvertAll(chosen, cell =>
        {
            RateClass duration = cell.Year!.Value;
            var label = new ClassLabel(duration.From - first, duration.Label.Last - first);
            return cell with { Age = new RateClass(label, duration.To - first), Year = null };
        });
    }

    private double? Beside(RateCell cell, string other)
    {
        RateColumn[] columns = source.Columns.Beside(cell.Column, "qx", other);
        if (columns.Length == 0)
            return null;
        double value = Array
            .Find(all, found =>
                found.Line == cell.Line
                && found.Year == cell.Year
                && found.Age == cell.Age
                && columns.Contains(found.Column)
            )
            .Value;
        return value > 0 && double.IsFinite(value) ? value : null;
    }

    private Hazard Build(double[,] rates)
    {
        double[] ages = grid.Ages;
        ClassLabel last = grid.LastClass;
        bool goesOn =
            choices.End is null
            && Enumerable.Range(0, rates.GetLength(1)).Any(year => rates[ages.Length - 1, year] > 0);
        if (goesOn && last.Last > last.From && double.IsFinite(last.Last))
            throw new DataFileException(
                Path,
                Say(
                    $"its last class, from {last.From}, has an end, and nothing says what follows. Use endAt with that age for zero, or with infinity for the same rate."
                )
            );
        if (goesOn && isOverDuration && !double.IsInfinity(last.Last))
            Warn(
                "last duration",
                "the rate of the last duration goes on for ever. Say so with endAt infinity, or end it with endAt and add the rates that follow."
            );

        Hazard Column(int year) => Hazard.Step(ages.Select((age, row) => (age, rates[row, year])));
        Hazard hazard =
            grid.Years.Length <= 1 ? Column(0)
            : source.Axis == TableAxis.Cohort
                ? Hazard.ByCohort(grid.Years.Select((birth, year) => (birth, Column(year))))
            : Hazard.Table(ages, grid.Years, rates);
        hazard.Curve!.Source = new TableSource(ages[0], warnings.ToArray());
        if (choices.End is { } end and not double.PositiveInfinity)
            hazard = Hazard.PiecesByAge((ages[0], hazard), (end, Hazard.Zero));
        return isOverDuration ? hazard.OverDuration() : hazard;
    }

    private void Warn(string kind, string problem) => warnings.Add(kind, $"{Path}: {problem}");
}
