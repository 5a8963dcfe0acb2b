using PopSim.Core.Files;
using PopSim.Core.RateTables;

namespace PopSim;

// The ways to make a table.
public sealed partial class RateTable
{
    /// <summary>Reads a long or wide table from text (the Human Mortality and Fertility Databases' too), a workbook, Parquet or XTbML.</summary>
    public static RateTable Read(string path, ReadOptions? options = null) =>
        ReadAll(path, options) switch
        {
            [var only] => only,
            var tables => throw new DataFileException(
                path,
                Say($"it holds {tables.Count} tables. Read them with RateTable.readAll, or with SelectTable.read.")
            ),
        };

    /// <summary>Every table in a CSV or XTbML file of the Society of Actuaries, in order. Any other file is one table.</summary>
    public static IReadOnlyList<RateTable> ReadAll(string path, ReadOptions? options = null)
    {
        ReadSettings settings = (options ?? ReadOptions.Default).Settings;
        StandardTable[] standard = Xtbml.Is(path)
            ? Xtbml.Tables(path, settings)
            : [.. SocietyCsv.Tables(path, settings)];
        if (standard.Length > 0)
            return SelectRates.WithAttainedUltimate([
                .. standard.Select(own => new StandardAxes(own).ToTable(settings.Axis)),
            ]);
        (RateCell[] cells, RateColumns columns, ReadReport report) = RateTableReader.Read(path, settings);
        return [Of(cells, columns, report, columns.Axis)];
    }

    /// <summary>A table of one measure, which answers to any name. Each age starts a class, and NaN is a missing value.</summary>
    public static RateTable FromAges(IEnumerable<(double Age, double Figure)> rows) =>
        Of(
            TableAxis.Period,
            Require.Given(rows).Select((row, index) => new RateRow(row.Age, null, row.Figure, index + 1))
        );

    /// <summary>As <see cref="FromAges"/>, by calendar year, year of birth or duration too.</summary>
    public static RateTable FromAgesBy(TableAxis axis, IEnumerable<(double Age, double Year, double Figure)> rows) =>
        axis is TableAxis.Period or TableAxis.Cohort or TableAxis.Duration
            ? Of(
                axis,
                Require.Given(rows).Select((row, index) => new RateRow(row.Age, row.Year, row.Figure, index + 1))
            )
            : throw new ArgumentException(
                $"The axis is {axis}. Give Period, Cohort or Duration, or make a table for each group."
            );

    private static RateTable Of(RateCell[] cells, RateColumns columns, ReadReport report, TableAxis axis) =>
        new(
            new RateSource(new(columns), report, axis, cells.Min(cell => cell.Year?.From) == 1 ? 1 : 0, ""),
            cells,
            new()
        );

    private static RateTable Of(TableAxis axis, IEnumerable<RateRow> given)
    {
        RateRow[] rows = [.. given];
        foreach (RateRow row in rows)
        {
            Require.NonNegative(row.Age, "An age of a table");
            Require.Finite(row.Year ?? 0, "A year of a table");
        }
        var report = new ReadReport { Path = "The table", Format = "rows in memory" };
        (RateCell[] cells, RateColumns columns) = RateRows.ToCells(rows, report.Path);
        return Of(cells, columns, report, axis);
    }
}
