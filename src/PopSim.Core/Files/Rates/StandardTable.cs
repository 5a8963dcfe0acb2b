using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>What a file of the Society of Actuaries says of one of its tables, whether as CSV or as XTbML.</summary>
internal sealed partial record StandardTable(
    string Path,
    int Line,
    string Title,
    string Content,
    string Scaling,
    string[] Axes
)
{
    private const int OldestAge = 200;

    /// <summary>The table, from its figures by their places on its first axis and on any second.</summary>
    public RateTable From(IEnumerable<RateRow> figures, ReadReport report, TableAxis? given)
    {
        if (Scaling.Length > 0 && Numerals.Parse(Scaling, '.') != 0)
            throw Fault(
                $"the table has the scaling factor {Brief(Scaling)}. Rescale its figures, and set the factor to 0."
            );
        (TableAxis axis, bool hasAgesFirst) = AxisOf(given);
        RateRow[] rows =
        [
            .. figures.Select(row => hasAgesFirst ? row : row with { Age = row.Year ?? double.NaN, Year = row.Age }),
        ];
        if (rows.Any(row => row.Age > OldestAge))
            throw Fault(
                $"its axes are called {Quoted(Axes)}, but its ages run above {OldestAge}. Correct their names."
            );
        (RateCell[] cells, RateColumns columns) = RateRow.ToCells(rows, Path);
        var source = new RateSource(columns, report, axis, rows.Min(row => row.Year) >= 1 ? 1 : 0, Title)
        {
            IsStandard = true,
            NotYearly = Axes.Concat([Title, Content])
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
        bool hasAgesFirst = Axes is [] || Is(Axes[0], "age") || (Axes is [_] && Is(Title, "attained age"));
        string[] others = [.. Axes.Skip(hasAgesFirst ? 1 : 0).Where(axis => !Is(axis, "age"))];
        TableAxis? found = others switch
        {
            _ when Axes.Length > 2 || others.Length > 1 || (Axes.Length == 2 && others is []) => throw Fault(
                $"the table is by {Quoted(Axes)}. Give its figures by age and one other axis to RateTable.ofAgesBy."
            ),
            [] => TableAxis.Period,
            _ when given is not null => given,
            [var other] when hasAgesFirst && Is(other, "year") => Cohorts().IsMatch(Title) ? null : TableAxis.Period,
            [var other] when Is(other, "duration|month|week|day") || (Is(other, "year") && Axes.Length == 2) =>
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

    private DataFileException Fault(string problem) => new(Path, problem, Line);
}
