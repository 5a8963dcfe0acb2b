using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>Refuses a layout of rates whose header could have meant something else.</summary>
internal sealed partial class RateLayoutChecks(TableReader table, RateLayout layout)
{
    private const string AxisCure =
        "Say what they are with ReadOptions.axis: TableAxis.Period, Cohort, Duration or Group.";

    public void RequireNoDoubt()
    {
        RequireEveryClassRead();
        RequireNoFootnoteInYear();
        RequireKnownAxis();
    }

    [GeneratedRegex(
        @"cohort|kohorte|generation|birth[\W_]*year|year[\W_]*of[\W_]*birth|\byob\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Cohorts();

    [GeneratedRegex(@">|\b(over|above|older|more)\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Above();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    private void RequireEveryClassRead()
    {
        HashSet<string> starts = [.. layout.Across.Select(label => Say($"{label.From}"))];
        bool LooksAcross(string name) =>
            Digits().Match(name) is { Success: true } number
            && (!starts.Contains(number.Value) || Above().IsMatch(name))
            && (
                layout.Ages.Length == 0
                || (number.Length == 4 && layout.Across.All(label => label.From >= RateLayout.FirstYear))
            );
        string Meant(string name) =>
            Digits().Match(name).Value is var number && starts.Contains(number)
                ? Say($"{Numerals.Parse(number, '.') + 1}+")
                : number;
        if (
            starts.Count > 0
            && Array.Find(layout.Figures, column => column.Across is null && LooksAcross(column.Measure.Parts[0]))
                is { Name.Text: var odd }
        )
            throw new DataFileException(
                table.Path,
                $"it seems to be one of the {(layout.Ages.Length == 0 ? "ages" : "years")} across, but cannot be read as one. Say which with "
                    + $"ReadOptions.column \"{Meant(odd)}\" \"{odd}\", or leave it out with ReadOptions.withoutColumn.",
                table.Header.Line,
                odd
            );
    }

    // Saved as text, 2021 with a raised 1 becomes 20211.
    private void RequireNoFootnoteInYear()
    {
        if (table.Settings.Axis is not null || !layout.Across.Any(label => label.From is >= 1800 and <= 2200))
            return;
        if (
            Array.Find(layout.Figures, column => column.Across?.From is >= 18000 and <= 22009) is
            { Name.Text: var odd } marked
        )
            throw new DataFileException(
                table.Path,
                Say(
                    $"it seems to be a year with a footnote. Say so with ReadOptions.column \"{Math.Floor(marked.Across!.Value.From / 10)}\" \"{odd}\", or keep it with ReadOptions.axis."
                ),
                table.Header.Line,
                odd
            );
    }

    private void RequireKnownAxis()
    {
        bool hasAxis = layout.Year is not null || (layout.Ages.Length > 0 && layout.Across.Any());
        if (table.Settings.Axis is not (null or TableAxis.Group) && !hasAxis)
            throw new DataFileException(
                table.Path,
                $"it has no {table.Settings.Axis} axis. Name its column with ReadOptions.column \"year\" name, or remove ReadOptions.axis."
            );
        if (table.Settings.Axis is not null || !hasAxis)
            return;
        if (
            layout.Ages.Length > 0
            && layout.Across.Count() > 1
            && layout.Across.Any(label => label.From < RateLayout.FirstYear)
        )
            throw new DataFileException(
                table.Path,
                $"the columns {QuotedFirst(layout.Across.Take(3).Select(label => Say($"{label.From}")))} are not calendar years. {AxisCure}",
                table.Header.Line
            );
        IEnumerable<string> captions = table
            .Header.Titles.Select(title => title.Text)
            .Append(table.File.Format)
            .Append(table.Header.Columns[table.Header.Key].Text);
        if (captions.FirstOrDefault(Cohorts().IsMatch) is not { } caption)
            return;
        string problem = $"it says '{Brief(caption)}', so its years may be years of birth. {AxisCure}";
        if (!Regex.IsMatch(caption, "period|calendar", RegexOptions.IgnoreCase))
            throw new DataFileException(table.Path, problem);
        table.Log.Warn("periods or cohorts", problem);
    }
}
