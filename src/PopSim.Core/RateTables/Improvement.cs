using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Projects a base table by a scale of yearly improvements: q(x, y) = q(x, y - 1) · (1 - scale(x, y)).</summary>
internal sealed class Improvement
{
    // Far enough that nobody alive in the scale's last year outlives it.
    private const int YearsBeyond = 150;
    private const string NotARate =
        "an improvement applies only to rates and probabilities. Make a life table of the improved hazard.";

    private readonly RateGrid scale;
    private readonly double[,] rates;
    private readonly string path;

    public Improvement(RateGrid scale, string path)
    {
        this.scale = scale;
        this.path = path;
        rates = scale.Values(allowsNegative: true);
        if (rates.Cast<double>().MaxBy(Math.Abs) is var rate && Math.Abs(rate) >= 0.5)
            throw new DataFileException(
                path,
                Say($"it has a yearly improvement of {rate}. Give shares, such as 0.015, and not percentages.")
            );
    }

    public RateCell[] Project(RateCell[] cells, ColumnChoice columns, int baseYear)
    {
        if (scale.Years is [var start, ..] && start > baseYear + 1)
            throw new DataFileException(
                path,
                Say(
                    $"it starts in {start}, so it does not say what follows the base year {baseYear}. Give a scale from {baseYear + 1} on."
                )
            );
        int first = scale.Years.Length > 0 ? (int)scale.Years[0] - 1 : baseYear;
        int last = (int)scale.Years.Append(baseYear).Max() + YearsBeyond;
        Dictionary<RateColumn, Quantity> others = (
            from column in cells.Select(cell => cell.Column).Distinct()
            let held = Measure.Of(column.Measure.Text).Quantity
            where held is Quantity.Survivors or Quantity.Expectancy or Quantity.Other
            where columns.Beside(column, Quantity.Probability).Length > 0
            select (column, held)
        ).ToDictionary();
        HashSet<RateCell> closing = [.. ClosingOnes(cells.Where(cell => !others.ContainsKey(cell.Column)))];
        return
        [
            .. from cell in cells
            let known = others.ContainsKey(cell.Column) ? cell with { Problem = NotARate } : cell
            from projected in Projected(
                known,
                first,
                baseYear,
                last,
                closing.Contains(cell),
                others.GetValueOrDefault(cell.Column) == Quantity.Expectancy
            )
            select projected,
        ];
    }

    /// <summary>The 1s with which each measure ends.</summary>
    private static IEnumerable<RateCell> ClosingOnes(IEnumerable<RateCell> cells) =>
        cells
            .Where(cell => !double.IsNaN(cell.Value))
            .GroupBy(cell => cell.Column.Measure.Text)
            .SelectMany(own => own.OrderByDescending(cell => cell.Age.From).TakeWhile(cell => cell.Value == 1));

    // An open class's life expectancy gives its rate, of which it is the inverse.
    private IEnumerable<RateCell> Projected(
        RateCell cell,
        int first,
        int baseYear,
        int last,
        bool closesTable,
        bool isExpectancy
    )
    {
        int row = Array.FindLastIndex(scale.Ages, age => age <= cell.Age.From);
        bool isCovered = row >= 0 && cell.Age.From < scale[row, 0].Age.To;
        string? problem =
            isCovered || closesTable
                ? null
                : Say($"the improvement scale has no age {cell.Age.From}. Keep the ages that it has, with forAges.");
        double Kept(int year) =>
            !isCovered || closesTable
                ? 1
                : 1 - rates[row, Math.Max(0, Array.FindLastIndex(scale.Years, start => start <= year))];

        double[] factors = new double[last + 1 - first];
        factors[0] = 1;
        for (int year = first + 1; year <= last; year++)
            factors[year - first] = factors[year - first - 1] * Kept(year);
        return factors.Select(
            (factor, index) =>
                cell with
                {
                    Year = new RateClass(new ClassLabel(first + index), first + index + 1),
                    Value =
                        cell.Value
                        * (isExpectancy ? factors[baseYear - first] / factor : factor / factors[baseYear - first]),
                    Problem = cell.Problem ?? problem,
                }
        );
    }
}
