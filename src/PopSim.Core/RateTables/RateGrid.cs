using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>One measure of a table, with exactly one cell for each age and year.</summary>
internal sealed class RateGrid
{
    private readonly string path;
    private readonly RateChoices choices;
    private readonly RateCell[,] cells;
    private readonly double[] edges;

    public RateGrid(string path, RateCell[] chosen, RateChoices choices)
    {
        this.path = path;
        this.choices = choices;
        ClassLabel[] classes = [.. chosen.Select(cell => cell.Age.Label).Distinct().OrderBy(label => label.From)];
        edges = ClassLabel.Edges(classes, path);
        if (double.IsNaN(classes[^1].Last))
            edges[^1] = Array.Find(chosen, cell => cell.Age.Label == classes[^1]).Age.To;
        IGrouping<double?, RateCell>[] years = [.. chosen.GroupBy(cell => cell.Year?.From).OrderBy(year => year.Key)];
        Years = [.. years.Select(year => year.Key).OfType<double>()];
        cells = new RateCell[classes.Length, years.Length];
        for (int year = 0; year < years.Length; year++)
        {
            ILookup<ClassLabel, RateCell> byAge = years[year].ToLookup(cell => cell.Age.Label);
            for (int age = 0; age < classes.Length; age++)
            {
                cells[age, year] = byAge[classes[age]].ToArray() switch
                {
                    [] => years[year].First() with
                    {
                        Age = new RateClass(classes[age]),
                        Value = double.NaN,
                        Line = 0,
                        Problem = null,
                    },
                    [var only] => only,
                    [var first, var second, ..] => throw Repeated(first, second),
                };
            }
        }
    }

    /// <summary>The lowest age of each class.</summary>
    public double[] Ages => edges[..^1];

    public double[] Years { get; }

    public double End => edges[^1];

    public RateCell this[int age, int year] => cells[age, year];

    /// <summary>An open class is as wide as the one before it.</summary>
    public double WidthOf(int age) =>
        double.IsFinite(edges[age + 1]) ? edges[age + 1] - edges[age]
        : age > 0 ? edges[age] - edges[age - 1]
        : choices.OpenWidth ?? 1;

    /// <summary>The figures, with the missing ones settled by the user's choices.</summary>
    public double[,] Values(bool allowsNegative)
    {
        double[,] values = new double[cells.GetLength(0), cells.GetLength(1)];
        for (int year = 0; year < values.GetLength(1); year++)
        {
            for (int age = 0; age < values.GetLength(0); age++)
                values[age, year] = ValueOf(cells[age, year], age > 0 ? values[age - 1, year] : null, allowsNegative);
        }
        return values;
    }

    public DataFileException Fault(RateCell cell, string problem) =>
        new(
            path,
            Say($"at age {cell.Age.From}") + (cell.Year is { } year ? Say($" in {year.From}") : "") + $" {problem}",
            cell.Line,
            cell.Column.Name.Text
        );

    public double ValueOf(RateCell cell, double? previous = null, bool allowsNegative = false)
    {
        if (cell.Problem is not null)
            throw new DataFileException(path, cell.Problem, cell.Line, cell.Column.Name.Text);
        if (double.IsNaN(cell.Value))
            return (choices.CarriesForward ? previous : null)
                ?? choices.Fill
                ?? throw Fault(
                    cell,
                    "the value is missing, which is not 0. Fill it with carryForward or fillMissing, or leave it out with forAges or forYears."
                );
        return double.IsFinite(cell.Value) && (allowsNegative || cell.Value >= 0)
            ? cell.Value
            : throw Fault(
                cell,
                Say($"the value is {cell.Value}. Give a finite number{(allowsNegative ? "" : ", zero or more")}.")
            );
    }

    private DataFileException Repeated(RateCell first, RateCell second) =>
        Fault(
            second,
            first.Line == second.Line
                ? $"it is given again, after the column '{first.Column.Name.Text}'. Keep one with ReadOptions.range, or tell them apart with ReadOptions.headerRows."
                : Say(
                    $"it is given again, after line {first.Line}. Choose rows with ReadOptions.where or ReadOptions.range; "
                ) + "or, if a column holds the years, name it with ReadOptions.column \"year\" name."
        );
}
