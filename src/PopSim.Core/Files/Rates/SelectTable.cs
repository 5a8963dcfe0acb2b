using System.Collections.Concurrent;

namespace PopSim;

/// <summary>Probabilities by issue age and policy year through a select period, and by attained age after it. Immutable.</summary>
public sealed class SelectTable
{
    private readonly RateTable select;
    private readonly ILookup<double, RateCell> byIssueAge;
    private readonly RateGrid ultimate;
    private readonly Warning[] warnings;
    private readonly ConcurrentDictionary<int, Lazy<Curve>> curves = new();

    private SelectTable(RateTable select, RateTable ultimate)
    {
        if (!select.IsByDuration || ultimate.Years.Count > 1)
            throw new ArgumentException(
                "A select table is by age and duration, and an ultimate one by age alone. Read the first with ReadOptions.axis TableAxis.Duration."
            );
        if (select.Years[0] != select.FirstDuration || select.Years[^1] != select.Years[0] + select.Years.Count - 1)
            throw new DataFileException(
                select.Report.Path,
                "its durations are not single years from 0 or 1 on. Give a column for each policy year."
            );
        select.RequireNoEnd("a select table");
        ultimate.RequireNoEnd("a select table");
        this.select = select;
        this.ultimate = ultimate.GridOf(ultimate.OnlyMeasure());
        byIssueAge = select.OnlyMeasure().OrderBy(cell => cell.Year?.From).ToLookup(cell => cell.Age.From);
        warnings = [.. select.Report.Warnings.ToArray().Union(ultimate.Report.Warnings.ToArray())];
    }

    /// <summary>The number of policy years with rates of their own.</summary>
    public int SelectPeriod => select.Years.Count;

    /// <summary>Reads a select-and-ultimate file of the Society of Actuaries, as CSV or XTbML.</summary>
    public static SelectTable Read(string path, ReadOptions? options = null) =>
        RateTable.ReadAll(path, options) is [{ IsByDuration: true } select, { IsByDuration: false } ultimate]
            ? new SelectTable(select, ultimate)
            : throw new DataFileException(
                path,
                "it does not hold a select table followed by an ultimate one. Read its tables with RateTable.readAll, and give two to SelectTable.create."
            );

    /// <summary>From probabilities by issue age and duration, and probabilities by attained age.</summary>
    public static SelectTable Create(RateTable select, RateTable ultimate) =>
        new(Require.Given(select), Require.Given(ultimate));

    /// <summary>
    /// The hazard of a policy issued at the given date, at an age on the table's own basis. It reads the time since that
    /// date, so no change of traits restarts it, and a life before it is an error. Under a probability of 1, the life ends within days.
    /// </summary>
    public Hazard ToHazard(int issueAge, double issueDate)
    {
        Curve curve = curves
            .GetOrAdd(issueAge, static (age, table) => new Lazy<Curve>(() => table.OverPolicyYears(age)), this)
            .Value;
        return new Hazard(curve, 1, new Parameters(0, 0, Require.Finite(issueDate, "The issue date")), 0);
    }

    /// <summary>The issue ages and the select period.</summary>
    public override string ToString() =>
        Say($"Select table for issue ages {select.Ages[0]} to {select.Ages[^1]}, over {SelectPeriod} years");

    private static double RateOf(RateGrid grid, RateCell cell, double q, double width) =>
        q <= 1
            ? Math.Min(-NearZero.LogOnePlus(-q), Probabilities.CertainEvent) / width
            : throw grid.Fault(cell, Say($"the probability is {q}. Give one from 0 to 1."));

    private SinceCurve OverPolicyYears(int issueAge)
    {
        RateCell[] own =
        [
            .. byIssueAge.LastOrDefault(row => row.Key <= issueAge && issueAge < row.First().Age.To)
                ?? Enumerable.Empty<RateCell>(),
        ];

        // A row may stop where the attained age passes the table's last.
        own = [.. own.Where((cell, year) => !double.IsNaN(cell.Value) || issueAge + year <= ultimate.Ages[^1])];
        if (own.Length == 0)
            throw new DataFileException(
                select.Report.Path,
                Say($"it has no issue age {issueAge}, only {select.Ages[0]} to {select.Ages[^1]}. Give one of those.")
            );
        if (issueAge + own.Length < ultimate.Ages[0])
            throw new DataFileException(
                select.Report.Path,
                Say(
                    $"the select period of the issue age {issueAge} ends at {issueAge + own.Length}, but the ultimate rates start at {ultimate.Ages[0]}. Add the ages between."
                )
            );
        RateGrid grid = select.GridOf(own);
        double[,] early = grid.Values(allowsNegative: false);
        double[,] late = ultimate.Values(allowsNegative: false);
        double[] ages = ultimate.Ages;
        int firstLate = Array.FindLastIndex(ages, age => age <= issueAge + own.Length);
        Hazard hazard = Hazard.Step([
            .. own.Select((cell, year) => ((double)year, RateOf(grid, cell, early[0, year], 1))),
            .. Enumerable
                .Range(firstLate, ages.Length - firstLate)
                .Select(row =>
                    (
                        Math.Max(own.Length, ages[row] - issueAge),
                        RateOf(ultimate, ultimate[row, 0], late[row, 0], ultimate.WidthOf(row))
                    )
                ),
        ]);
        hazard.Curve!.Source = new TableSource(0, warnings);
        return new SinceCurve(hazard.Curve, mustHaveBegun: true);
    }
}
