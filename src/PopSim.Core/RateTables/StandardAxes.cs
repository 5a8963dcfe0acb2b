using System.Text.RegularExpressions;
using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Makes a table of rates of one of the Society of Actuaries', by what it says of its axes and its figures.</summary>
internal sealed partial class StandardAxes(StandardTable table)
{
    private const int OldestAge = 200;

    public RateTable ToTable(TableAxis? given)
    {
        if (table.Scaling.Length > 0 && Numerals.Parse(table.Scaling, '.') != 0)
            throw Fault(
                $"the table has the scaling factor {Brief(table.Scaling)}. Rescale its figures, and set the factor to 0."
            );
        (TableAxis axis, bool hasAgesFirst) = AxisOf(given);
        RateRow[] rows =
        [
            .. table.Figures.Select(row =>
                hasAgesFirst ? row : row with { Age = row.Year ?? double.NaN, Year = row.Age }
            ),
        ];
        if (rows.Any(row => row.Age > OldestAge))
            throw Fault(
                $"its axes are called {Quoted(table.Axes)}, but its ages run above {OldestAge}. Correct their names."
            );
        (RateCell[] cells, RateColumns columns) = RateRows.ToCells(rows, table.Report.Path);
        var source = new RateSource(
            new(columns),
            table.Report,
            axis,
            rows.Min(row => row.Year) >= 1 ? 1 : 0,
            table.Title
        )
        {
            IsStandard = true,
            NotYearly = table
                .Axes.Concat([table.Title, table.Content])
                .Select(text => NotYearly().Match(text))
                .FirstOrDefault(match => match.Success)
                ?.Value,
        };
        return new RateTable(source, cells, new RateChoices());
    }

    [GeneratedRegex(
        @"^((Month|Week|Day)s?|Projection Scale|Selection Factors|Claim Cost.*)$|(?i:(monthly|quarterly|weekly) (\w+ ){0,2}rates|\bfactors\b(?![^(]*\)))"
    )]
    private static partial Regex NotYearly();

    [GeneratedRegex("cohort|generation table|born in|of birth", RegexOptions.IgnoreCase)]
    private static partial Regex Cohorts();

    // Years after the age are calendar years. Before it they are the time since a claim began, as weeks and months are.
    private (TableAxis Axis, bool HasAgesFirst) AxisOf(TableAxis? given)
    {
        static bool Is(string axis, string names) => Regex.IsMatch(axis, $@"\b({names})s?\b", RegexOptions.IgnoreCase);
        bool hasAgesFirst =
            table.Axes is [] || Is(table.Axes[0], "age") || (table.Axes is [_] && Is(table.Title, "attained age"));
        string[] others = [.. table.Axes.Skip(hasAgesFirst ? 1 : 0).Where(axis => !Is(axis, "age"))];
        TableAxis? found = others switch
        {
            _ when table.Axes.Length > 2 || others.Length > 1 || (table.Axes.Length == 2 && others is []) =>
                throw Fault(
                    $"the table is by {Quoted(table.Axes)}. Give its figures by age and one other axis to RateTable.ofAgesBy."
                ),
            [] => TableAxis.Period,
            _ when given is not null => given,
            [var other] when hasAgesFirst && Is(other, "year") => Cohorts().IsMatch(table.Title)
                ? null
                : TableAxis.Period,
            [var other] when Is(other, "duration|month|week|day") || (Is(other, "year") && table.Axes.Length == 2) =>
                TableAxis.Duration,
            _ => null,
        };
        return (
            found
                ?? throw Fault(
                    $"its axis {Quoted(others)} may hold periods, cohorts or durations. Say which with ReadOptions.axis."
                ),
            hasAgesFirst
        );
    }

    private DataFileException Fault(string problem) => new(table.Report.Path, problem, table.Report.HeaderLine);
}
