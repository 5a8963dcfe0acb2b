using System.Text.RegularExpressions;
using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Makes a hazard of the chosen cells of a table.</summary>
internal sealed class TableHazard
{
    // A standard table that stops below this age, as one of employees does, is not meant for those who are older.
    private const int GreatAge = 100;

    // Nor is any other that has rates only for a band of adult ages, as one of fertility has. From 85, a last age is open.
    private const int BandFrom = 10;
    private const int BandBelow = 85;
    private const int ClassesOfBand = 5;

    private readonly RateSource source;
    private readonly RateChoices choices;
    private readonly RateGrid grid;
    private readonly RateColumn column;
    private readonly string name;
    private readonly bool isOverDuration;
    private readonly Lazy<ILookup<(RateClass, RateClass?), RateCell>> byPlace;

    /// <summary><paramref name="asked"/> is the name under which the cells were chosen.</summary>
    public TableHazard(RateTable table, RateCell[] chosen, string asked)
    {
        source = table.Source;
        choices = table.Choices;
        source.RequireYearly();
        column = chosen[0].Column;
        name =
            Measure.Of(column.Measure.Text).Quantity != Quantity.Unknown || column.Across is null
                ? column.Measure.Text
                : asked;
        isOverDuration = source.Axis == TableAxis.Duration && chosen.DistinctBy(cell => cell.Year).Skip(1).Any();
        grid = new RateGrid(Path, isOverDuration ? ByDuration(chosen) : chosen, choices);
        byPlace = new(() => table.Cells.ToLookup(cell => (cell.Age, cell.Year)));
    }

    public RateGrid Grid => grid;

    private string Path => source.Report.Path;

    public Hazard FromRates()
    {
        if (source.IsStandard && Measure.Of(name) is not { Quantity: Quantity.Rate, IsCertain: true })
            throw new DataFileException(
                Path,
                "a standard table holds probabilities. Use hazardFromProbabilities; or, if these are central rates, ask for the column \"mx\"."
            );
        RequireMeasure(Quantity.Rate, "mx");
        return Build(grid.Values(allowsNegative: false));
    }

    public Hazard FromProbabilities()
    {
        RequireMeasure(Quantity.Probability, "qx");
        double[,] figures = grid.Values(allowsNegative: false);
        for (int year = 0; year < figures.GetLength(1); year++)
        {
            for (int age = 0; age + 1 < figures.GetLength(0); age++)
            {
                if (figures[age, year] == 1 && (age == 0 || figures[age + 1, year] < 1))
                    throw grid.Fault(
                        grid[age, year],
                        "the probability is 1, which only the last classes may have. Keep fewer ages with forAges, or read central rates with hazard."
                    );
            }
        }
        return Build(ProbabilityRates());
    }

    /// <summary>By the notation of life tables, nqx is for its whole class, and so is q beside a range of ages.</summary>
    public double[,] ProbabilityRates()
    {
        bool hasRanges = Enumerable
            .Range(0, grid.Ages.Length - 1)
            .All(age => grid.WidthOf(age) <= 1 || !double.IsNaN(grid[age, 0].Age.Label.Last));
        bool isNamedForClasses =
            !source.IsStandard
            && !Regex.IsMatch(name, "annual|year|1qx", RegexOptions.IgnoreCase)
            && (
                Regex.IsMatch(name, @"[n5]_?q_?x|q\(x, ?n\)")
                || (hasRanges && Measure.Of(name).Quantity == Quantity.Probability)
            );
        return new Probabilities(grid, choices.IsPerYear, Beside).ToRates(isNamedForClasses);
    }

    private void RequireMeasure(Quantity wanted, string usual)
    {
        (Quantity held, bool isCertain, _) = Measure.Of(name);
        if (held == Quantity.Unknown && source.Columns.HasTitleOfProbabilities)
            (held, isCertain) = (Quantity.Probability, true);
        if (
            held == Quantity.Unknown
            || held == wanted
            || !(isCertain || source.Columns.Beside(column, Quantity.Probability).Length > 0)
        )
            return;
        string problem = held switch
        {
            Quantity.Probability => "a probability, not a central rate. Use hazardFromProbabilities",
            Quantity.Rate => "a central rate, not a probability. Use hazard",
            _ => "neither a rate nor a probability of the event. Choose another column",
        };
        string cure =
            column.Across is null || name == column.Measure.Text
                ? $"rename it with ReadOptions.column \"{usual}\" \"{name}\""
                : $"ask for the column \"{usual}\"";
        throw new DataFileException(Path, $"'{name}' is {problem}; or, if it is misnamed, {cure}.");
    }

    /// <summary>One age's cells, with their durations in the place of ages.</summary>
    private RateCell[] ByDuration(RateCell[] chosen)
    {
        if (chosen.DistinctBy(cell => cell.Age.From).Skip(1).Any())
            throw new DataFileException(
                Path,
                "each age has a hazard of its own over duration. Choose one with forAges, and give it to those of that age in rateBy."
            );
        double first = source.FirstDuration;
        return Array.ConvertAll(chosen, cell =>
        {
            RateClass duration = cell.Year!.Value;
            var label = new ClassLabel(duration.From - first, duration.Label.Last - first);
            return cell with { Age = new RateClass(label, duration.To - first), Year = null };
        });
    }

    private double Beside(RateCell cell, Quantity other) =>
        source.Columns.Beside(cell.Column, other) is { Length: > 0 } columns
            ? byPlace
                .Value[(cell.Age, cell.Year)]
                .Where(found => columns.Contains(found.Column))
                .Select(found => found.Value)
                .FirstOrDefault(double.NaN)
            : double.NaN;

    private Hazard Build(double[,] rates)
    {
        double[] ages = grid.Ages;
        (double From, string Problem)? gap = Gap(rates);
        Hazard Column(int year) => Hazard.OfTable(ages, [.. ages.Select((_, row) => rates[row, year])]);
        Hazard hazard =
            grid.Years.Length <= 1 ? Column(0)
            : source.Axis == TableAxis.Cohort
                ? Hazard.ByCohort([
                    .. grid.Years.Select((birth, year) => (birth, Column(year))),
                    .. LaterYears("byCohort"),
                ])
            : Hazard.Table(ages, grid.Years, rates);
        if (grid.Years.Length > 1 && source.Axis != TableAxis.Cohort && LaterYears("piecesByPeriod") is [var later])
            hazard = Hazard.PiecesByPeriod((grid.Years[0], hazard), later);

        double end = choices.End ?? double.PositiveInfinity;
        List<(double, Hazard)> pieces = [(ages[0], hazard)];
        if (gap is var (from, problem) && from < end)
            pieces.Add((from, Hazard.Unknown($"{Path}: {problem}")));
        if (double.IsFinite(end))
            pieces.Add((end, Hazard.Zero));
        hazard = pieces.Count > 1 ? Hazard.PiecesByAge(pieces) : hazard;
        return isOverDuration ? hazard.OverDuration() : hazard;
    }

    private (double, Hazard)[] LaterYears(string cure)
    {
        double end = grid[0, grid.Years.Length - 1].Year!.Value.To;
        string problem = Say(
            $"{Path}: forYears left it no rates from {end} on. Keep more years, or say what follows with Hazard.{cure}."
        );
        return choices.LacksLaterYears ? [(end, Hazard.Unknown(problem))] : [];
    }

    /// <summary>The age from which the table does not say what the rate is. Rates that are NaN become 0.</summary>
    private (double, string)? Gap(double[,] rates)
    {
        (double, string)? gap = null;
        int last = rates.GetLength(0) - 1;
        IEnumerable<int> years = Enumerable.Range(0, rates.GetLength(1));
        for (int age = last; age >= 0; age--)
        {
            foreach (int year in years.Where(year => double.IsNaN(rates[age, year])))
            {
                rates[age, year] = 0;
                gap = (grid[age, 0].Age.From, Probabilities.NoRate(grid[age, 0].Age.From));
            }
        }
        if (
            gap is not null
            || choices.End == double.PositiveInfinity
            || years.All(year => rates[last, year] >= Probabilities.Certain)
        )
            return gap;

        RateClass own = grid[last, 0].Age;
        bool isAboveZero = years.Any(year => rates[last, year] > 0);
        bool isRange = isAboveZero && own.Label.Last > own.From && double.IsFinite(own.To);
        string problem = Say(
            $"its last class ends at {(isOverDuration ? "duration" : "age")} {grid.End}, and nothing says what follows. Use RateTable.endAt {grid.End:0.0##############} if the rate is zero from there on, RateTable.endAt infinity if the last rate goes on, or Hazard.splice to add another hazard."
        );
        if (isRange && choices.End is null)
            throw new DataFileException(Path, problem);
        int[] withRates = [.. Enumerable.Range(0, last + 1).Where(age => years.Any(year => rates[age, year] > 0))];
        bool isBand = withRates.Length >= ClassesOfBand && grid.Ages[withRates[0]] >= BandFrom && own.From < BandBelow;
        bool stopsYoung = source.IsStandard ? own.From < GreatAge : isBand;
        bool isCut = isOverDuration
            ? isAboveZero || choices.LacksLaterYears
            : choices.LacksLaterAges || (isAboveZero && stopsYoung);
        return (isRange || isCut) && double.IsFinite(grid.End) ? (grid.End, problem) : null;
    }
}
