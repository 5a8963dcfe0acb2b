using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Files;
using PopSim.Core.RateTables;

namespace PopSim;

/// <summary>Published figures by age, and perhaps by year, from which hazards are made. Immutable.</summary>
public sealed partial class RateTable
{
    private readonly RateSource source;
    private readonly RateCell[] cells;
    private readonly RateChoices choices;

    internal RateTable(RateSource source, RateCell[] cells, RateChoices choices)
    {
        this.source = source;
        this.cells = cells;
        this.choices = choices;
    }

    /// <summary>The lowest age of each class, in order.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Ages => [.. cells.Select(cell => cell.Age.From).Distinct().Order()];

    /// <summary>The start of each period, cohort or duration, in order; empty if the file has none.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Years =>
        [.. cells.Select(cell => cell.Year?.From).OfType<double>().Distinct().Order()];

    /// <summary>The columns of figures. A wide table of one measure has none, and answers to any name.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Columns => source.Columns.Names;

    /// <summary>The description that a file of standard tables gives it; otherwise empty.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public string Title => source.Title;

    /// <summary>What was read from the file, and what was left out.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ReadReport Report => source.Report;

    /// <summary>What was legal in the file but almost surely not meant.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => Report.Warnings.Messages();

    /// <summary>
    /// These figures, which are for the base year, in every year: each year's is the last one's times 1 less the scale's
    /// figure for that age and year. The scale's last year goes on for 150 years. A closing probability of 1 stays.
    /// </summary>
    public RateTable Improve(int baseYear, RateTable scale)
    {
        if (Years.Count > 1 || scale.source.Axis != TableAxis.Period)
            throw new ArgumentException(
                "An improvement takes a base table of one year, and a scale by calendar year. Choose the base year with forYear."
            );
        scale.RequireNoEnd("an improvement scale");
        var improvement = new Improvement(scale.GridOf(scale.OnlyMeasure()), scale.Report.Path);
        RateCell[] projected = improvement.Project(choices.Filled(cells), source.Columns, baseYear);
        return new RateTable(
            source with
            {
                Axis = TableAxis.Period,
            },
            projected,
            choices with
            {
                LacksLaterYears = false,
            }
        );
    }

    /// <summary>Only the period that starts in this year or, failing that, holds it.</summary>
    public RateTable ForYear(int year) => ForYears(year, year);

    /// <summary>Only the periods that cover the first year to the last, both included. Its hazards refuse the years dropped.</summary>
    public RateTable ForYears(int first, int last) =>
        new(
            source,
            Keep(cell => cell.Year, first, last, "year"),
            choices with
            {
                LacksLaterYears = choices.LacksLaterYears || Years.Any(year => year > last),
            }
        );

    /// <summary>Only the classes that cover the first age to the last, both included. Classes stay whole. Its hazards refuse the ages dropped.</summary>
    public RateTable ForAges(double first, double last) =>
        new(
            source,
            Keep(cell => cell.Age, first, last, "age"),
            choices with
            {
                LacksLaterAges = choices.LacksLaterAges || Ages[^1] > last,
                OpenWidth = choices.OpenWidth ?? (Ages is [.., var lower, var upper] ? upper - lower : null),
            }
        );

    /// <summary>Takes this value for every missing one.</summary>
    public RateTable FillMissing(double value) =>
        new(source, cells, choices with { Fill = Require.NonNegative(value, "The value for missing cells") });

    /// <summary>Takes the previous age's value, in the same year, for every missing one.</summary>
    public RateTable CarryForward() => new(source, cells, choices with { CarriesForward = true });

    /// <summary>Hazards are zero from this age on. With infinity, a last class such as 85-89 goes on for ever.</summary>
    public RateTable EndAt(double age) => new(source, cells, choices with { End = age });

    /// <summary>Says that each probability is for the whole of its class, as in an abridged life table.</summary>
    public RateTable PerClass() => new(source, cells, choices with { IsPerYear = false });

    /// <summary>Says that each probability is for one year, and holds for every year of its class.</summary>
    public RateTable PerYear() => new(source, cells, choices with { IsPerYear = true });

    /// <summary>Takes each figure as that of one age, and fills in the years between: geometrically, or in a line beside a zero.</summary>
    public RateTable Interpolate() => new(source, Interpolation.ByAge(cells, Report.Path), choices);

    /// <summary>The column's figures, with a row for each of <see cref="Ages"/> and a column for each of <see cref="Years"/>.</summary>
    public Matrix<double> ToMatrix(string column) =>
        Matrix<double>.Build.DenseOfArray(GridOf(CellsOf(column)).Values(allowsNegative: true));

    /// <summary>The column as central rates: a step hazard on age or, with several years, one on age and calendar time or cohort.</summary>
    public Hazard ToHazard(string column) => new TableHazard(this, CellsOf(column), column).FromRates();

    /// <summary>
    /// The column as probabilities q of an event within each class, by the constant hazard -ln(1 - q) / width.
    /// Nobody survives a year with q = 1. An open class with q = 1 takes its rate from the table's mx or ex.
    /// </summary>
    public Hazard ToHazardFromProbabilities(string column) =>
        new TableHazard(this, CellsOf(column), column).FromProbabilities();

    /// <summary>The ranges and the columns.</summary>
    public override string ToString() =>
        Say($"Rates at ages {Ages[0]} to {Ages[^1]}")
        + (
            Years is [var first, ..] years
                ? Say(
                    $", {(source.Axis == TableAxis.Period ? "year" : $"{source.Axis}".ToLowerInvariant())}s {first} to {years[^1]}"
                )
                : ""
        )
        + (Columns.Count > 0 ? $", columns {Quoted(Columns.Take(12))}" : "");

    internal RateSource Source => source;

    internal RateCell[] Cells => cells;

    internal RateChoices Choices => choices;

    internal bool IsByDuration => source.Axis == TableAxis.Duration;

    internal void RequireNoEnd(string use)
    {
        if (choices.End < double.PositiveInfinity)
            throw new ArgumentException(
                $"endAt ends a table's own hazards, and does nothing to {use}. Remove it, and use Hazard.splice with Hazard.zero on the result."
            );
    }

    internal RateGrid GridOf(RateCell[] chosen) => new(Report.Path, chosen, choices);

    /// <summary>The cells of a table that has one measure.</summary>
    internal RateCell[] OnlyMeasure() =>
        Columns.Count <= 1
            ? CellsOf(Columns is [var name] ? name : "figures")
            : throw new DataFileException(
                Report.Path,
                $"it has the columns {QuotedFirst(Columns)}, where one is needed. Leave the others out with ReadOptions.withoutColumn."
            );

    // The class that holds the first value is the latest to start by then, which matters where classes overlap.
    private RateCell[] Keep(Func<RateCell, RateClass?> classOf, double first, double last, string noun)
    {
        RateClass[] holding =
        [
            .. cells
                .Select(classOf)
                .OfType<RateClass>()
                .Distinct()
                .Where(held => held.From <= first && first < held.To && first <= last),
        ];
        double from = holding.Length > 0 ? holding.Max(held => held.From) : first;
        return
            Array.FindAll(cells, cell => classOf(cell) is { } own && own.From >= from && own.From <= last)
                is { Length: > 0 } kept
            ? kept
            : throw new DataFileException(
                Report.Path,
                Say($"it has no {noun} from {first} to {last}. It holds: {this}.")
            );
    }

    private RateCell[] CellsOf(string column)
    {
        HashSet<RateColumn> chosen = [.. source.Columns.Choose(Require.Given(column), cells)];
        return Array.FindAll(cells, cell => chosen.Contains(cell.Column)) is { Length: > 0 } found
            ? found
            : throw new DataFileException(
                Report.Path,
                $"nothing of the column '{column}' is among the ages and years kept. Keep others: it holds {this}."
            );
    }
}
