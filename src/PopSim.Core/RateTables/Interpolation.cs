using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Fills in the single ages between those at which a table is given.</summary>
internal static class Interpolation
{
    private const int WidestGap = 100;

    public static RateCell[] ByAge(RateCell[] cells, string path)
    {
        bool IsUnfit(RateCell cell) => cell.Age.Label.Last > cell.Age.From || cell.Age.To - cell.Age.From > WidestGap;
        if (Array.Exists(cells, cell => IsUnfit(cell) && double.IsFinite(cell.Age.To)))
            throw new DataFileException(
                path,
                Say(
                    $"only lone ages, at most {WidestGap} apart, can be interpolated. For ranges, use perYear or perClass."
                )
            );
        return
        [
            .. from series in cells.GroupBy(cell => (cell.Column.Measure.Text, cell.Year))
            let given = series.OrderBy(cell => cell.Age.From).ToArray()
            from pair in given.Zip([.. given[1..], given[^1]])
            from cell in Between(pair.First, pair.Second)
            select cell,
        ];
    }

    private static IEnumerable<RateCell> Between(RateCell lower, RateCell upper)
    {
        double gap = upper.Age.From - lower.Age.From;
        yield return lower with
        {
            Age = lower.Age with { To = double.IsFinite(lower.Age.To) ? lower.Age.From + 1 : lower.Age.To },
        };
        for (int step = 1; step < gap; step++)
        {
            double age = lower.Age.From + step;
            double value =
                lower.Value > 0 && upper.Value > 0
                    ? lower.Value * Math.Pow(upper.Value / lower.Value, step / gap)
                    : double.Lerp(lower.Value, upper.Value, step / gap);
            yield return lower with
            {
                Age = new RateClass(new ClassLabel(age), age + 1),
                Value = value,
            };
        }
    }
}
