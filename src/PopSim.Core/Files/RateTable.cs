using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim;

/// <summary>Published figures by age, and perhaps by year, from which hazards are made. Immutable.</summary>
public sealed class RateTable
{
    private readonly string path;
    private readonly RateCell[] cells;
    private readonly Choices choices;

    private RateTable(string path, RateCell[] cells, Choices choices) =>
        (this.path, this.cells, this.choices) = (path, cells, choices);

    /// <summary>The lowest age of each class, in order.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Ages => [.. cells.Select(cell => cell.Age.From).Distinct().Order()];

    /// <summary>The start of each period, in order; empty if the file has no years.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Years => [.. cells.Select(cell => cell.Year).OfType<double>().Distinct().Order()];

    /// <summary>The columns of figures. A wide table has none, and answers to any name.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Columns =>
        [.. cells.Select(cell => cell.Measure).Distinct().Where(name => name != RateTableReader.Unnamed)];

    /// <summary>Reads a long or wide table from text (the Human Mortality and Fertility Databases' too), a workbook or Parquet.</summary>
    public static RateTable Read(string path, ReadOptions? options = null) =>
        new(path, [.. RateTableReader.Read(path, (options ?? ReadOptions.Default).Settings)], new Choices());

    /// <summary>Only the period that starts in this year.</summary>
    public RateTable ForYear(int year) => ForYears(year, year);

    /// <summary>Only the periods that start from the first year to the last, both included.</summary>
    public RateTable ForYears(int first, int last) =>
        Keep(cell => cell.Year >= first && cell.Year <= last, Say($"year from {first} to {last}"));

    /// <summary>Only the classes that start from the first age to the last, both included.</summary>
    public RateTable ForAges(double first, double last) =>
        Keep(cell => cell.Age.From >= first && cell.Age.From <= last, Say($"age from {first} to {last}"));

    /// <summary>Takes this value for every missing one.</summary>
    public RateTable FillMissing(double value) =>
        new(path, cells, choices with { Fill = Require.NonNegative(value, "The value for missing cells") });

    /// <summary>Takes the previous age's value, in the same year, for every missing one.</summary>
    public RateTable CarryForward() => new(path, cells, choices with { CarriesForward = true });

    /// <summary>Hazards are zero from this age on. With infinity, a last class such as 85-89 goes on for ever.</summary>
    public RateTable EndAt(double age) => new(path, cells, choices with { End = age });

    /// <summary>The column's figures, with a row for each of <see cref="Ages"/> and a column for each of <see cref="Years"/>.</summary>
    public Matrix<double> ToMatrix(string column) =>
        Matrix<double>.Build.DenseOfArray(Grid(column, (cell, _, _) => cell.Value, out _));

    /// <summary>The column as central rates: a step hazard on age or, with several years, one on age and calendar time.</summary>
    public Hazard ToHazard(string column) =>
        HazardOf(Grid(column, (cell, _, _) => cell.Value, out ClassLabel last), last);

    /// <summary>
    /// The column as probabilities q of an event within each class, by the constant hazard -ln(1 - q) / width.
    /// A q of 1 says nothing about the rate: in the last class, the rate of the class before it goes on.
    /// </summary>
    public Hazard ToHazardFromProbabilities(string column) => HazardOf(Grid(column, RateOf, out ClassLabel last), last);

    /// <summary>The ranges and the columns.</summary>
    public override string ToString() =>
        Say($"Rates at ages {Ages[0]} to {Ages[^1]}")
        + (Years is [var first, ..] years ? Say($", years {first} to {years[^1]}") : "")
        + (Columns.Count > 0 ? $", columns {Quoted(Columns.Take(12))}" : "");

    private RateTable Keep(Predicate<RateCell> wanted, string what) =>
        Array.FindAll(cells, wanted) is { Length: > 0 } kept
            ? new RateTable(path, kept, choices)
            : throw new DataFileException(path, $"it has no {what}. It holds: {this}.");

    private double RateOf(RateCell cell, double width, double? previousIfLast) =>
        cell.Value < 1 ? -NearZero.LogOnePlus(-cell.Value) / width
        : cell.Value == 1 && previousIfLast is { } rate ? rate
        : throw Fault(
            cell,
            Say(
                $"the probability is {cell.Value}, and only the last class may have 1. Keep fewer ages, or read central rates."
            )
        );

    private Hazard HazardOf(double[,] rates, ClassLabel last)
    {
        (IReadOnlyList<double> ages, IReadOnlyList<double> years) = (Ages, Years);
        if (
            choices.End is null
            && last.Last > last.From
            && double.IsFinite(last.Last)
            && Enumerable.Range(0, rates.GetLength(1)).Any(year => rates[ages.Count - 1, year] > 0)
        )
        {
            throw new DataFileException(
                path,
                Say(
                    $"its last class, from {last.From}, has an end, and nothing says what follows. Use endAt with that age for zero, or with infinity for the same rate."
                )
            );
        }
        Hazard hazard =
            years.Count > 1
                ? Hazard.Table(ages, years, rates)
                : Hazard.Step(ages.Select((age, row) => (age, rates[row, 0])));
        return choices.End is { } end and not double.PositiveInfinity
            ? Hazard.PiecesByAge((ages[0], hazard), (end, Hazard.Zero))
            : hazard;
    }

    /// <summary>Converts each cell, given its class's width and, in the last class, the result for the class before.</summary>
    private double[,] Grid(string column, Func<RateCell, double, double?, double> convert, out ClassLabel last)
    {
        RateCell[] chosen = Array.FindAll(cells, cell =>
            cell.Measure == RateTableReader.Unnamed || cell.Measure == column
        )
            is { Length: > 0 } exact
            ? exact
            :
            [
                .. cells
                    .GroupBy(cell => cell.Measure)
                    .Where(measure => Names.Plain(measure.Key) == Names.Plain(column))
                    .SelectMany(measure => measure),
            ];
        if (chosen.Length == 0)
            throw new DataFileException(path, $"it has no column '{column}'. Choose one of {Quoted(Columns)}.");
        ClassLabel[] classes = [.. chosen.Select(cell => cell.Age).Distinct().OrderBy(label => label.From)];
        double[] edges = ClassLabel.Edges(classes, problem => new DataFileException(path, problem));
        IGrouping<double?, RateCell>[] years = [.. chosen.GroupBy(cell => cell.Year).OrderBy(year => year.Key)];
        double[,] grid = new double[classes.Length, years.Length];
        for (int year = 0; year < years.Length; year++)
        {
            ILookup<ClassLabel, RateCell> byAge = years[year].ToLookup(cell => cell.Age);
            double? previous = null;
            for (int age = 0; age < classes.Length; age++)
            {
                RateCell cell = byAge[classes[age]].ToArray() switch
                {
                    [] => new RateCell(column, years[year].Key, classes[age], double.NaN, 0, column, null),
                    [var only] => only,
                    var several => throw Fault(
                        several[1],
                        Say($"it is given again, after line {several[0].Line}. Choose rows with the option 'where'.")
                    ),
                };
                double width =
                    double.IsFinite(edges[age + 1]) ? edges[age + 1] - edges[age]
                    : age > 0 ? edges[age] - edges[age - 1]
                    : 1;
                previous = Value(cell, previous);
                grid[age, year] = convert(
                    cell with
                    {
                        Value = previous.Value,
                    },
                    width,
                    age > 0 && age == classes.Length - 1 ? grid[age - 1, year] : null
                );
            }
        }
        last = classes[^1];
        return grid;
    }

    private double Value(RateCell cell, double? previous) =>
        cell.Fault is not null ? throw cell.Fault
        : double.IsNaN(cell.Value)
            ? (choices.CarriesForward ? previous : null)
                ?? choices.Fill
                ?? throw Fault(
                    cell,
                    "the value is missing, which is not 0. Fill it with carryForward or fillMissing, or leave it out with forAges or forYears."
                )
        : cell.Value >= 0 && double.IsFinite(cell.Value) ? cell.Value
        : throw Fault(cell, Say($"the value is {cell.Value}. Give a finite number, zero or more."));

    private DataFileException Fault(RateCell cell, string problem) =>
        new(
            path,
            Say($"at age {cell.Age.From}") + (cell.Year is { } year ? Say($" in {year}") : "") + $" {problem}",
            cell.Line,
            cell.Column
        );

    private sealed record Choices(double? Fill = null, bool CarriesForward = false, double? End = null);
}
