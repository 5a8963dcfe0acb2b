using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>The labels along one axis of a table, each with the class that it stands for.</summary>
internal sealed partial class ClassLabels(TableReader table)
{
    private readonly Dictionary<string, (ClassLabel Class, string Unit)> known = [];

    public static IEnumerable<string> NumbersIn(string text) => Number().Matches(text).Select(match => match.Value);

    /// <summary>The last of the classes, if it is a code such as 999, far above the ages that anyone reaches.</summary>
    public ClassLabel? Code =>
        Rising(Classes) is [.., { From: < 200 }, { From: 888 or 998 or 999 or 9999, Last: double.NaN } code]
            ? code
            : null;

    private IEnumerable<ClassLabel> Classes => known.Values.Select(label => label.Class);

    public static ClassLabel[] Rising(IEnumerable<ClassLabel> classes) =>
        [.. classes.Distinct().OrderBy(label => label.From)];

    public string TextOf(ClassLabel label) => known.FirstOrDefault(pair => pair.Value.Class == label).Key ?? "";

    public ClassLabel Heading(RateColumn column)
    {
        known.TryAdd(column.Name.ClassPart ?? column.Name.Text, (column.Across!.Value, ""));
        return column.Across.Value;
    }

    /// <summary>The class in this column of the current row. Only times may be negative.</summary>
    public ClassLabel Read(int column, double least = 0)
    {
        string text = table.Values.Text(column);
        if (known.TryGetValue(text, out (ClassLabel Class, string) found))
            return found.Class;
        string unit = ClassLabel.Parse(text) is null ? Unit().Match(text).Value : "";
        ClassLabel label = ClassLabel.Parse(text[..^unit.Length])
            ?? (
                table.Values.TryNumber(column) is { } from && from >= least && double.IsFinite(from)
                    ? new ClassLabel(from)
                    : throw Unread(column, text)
            );
        known[text] = (label, unit.Trim());
        return label;
    }

    /// <summary>A word after a number is a unit only if most labels share it. A lone one may say "months" or "and over".</summary>
    public void Finish(string axis)
    {
        string Stem(string text) =>
            known[text].Unit is { Length: > 0 } unit ? unit.ToLowerInvariant().PadRight(2)[..2] : "";
        IGrouping<string, string>[] units =
        [
            .. known.Keys.GroupBy(Stem).OrderByDescending(same => same.Count()).ThenBy(same => same.Key.Length),
        ];
        if (
            units
                .Skip(1)
                .SelectMany(same => same)
                .FirstOrDefault(text =>
                    Stem(text) != "" || text.Contains("year", StringComparison.OrdinalIgnoreCase)
                ) is
            { } odd
        )
            throw new DataFileException(
                table.Path,
                $"the label '{odd}' is not in the unit of others, such as '{units[0].First()}'. Say what it stands for with ReadOptions.relabel \"{odd}\" label, as in \"0.5\", \"1-4\" or \"110+\"."
            );
        if (Rising(Classes) is [var first, .., var last] all)
            table.Log.Labels.Add(
                Say(
                    $"{axis}: {all.Length} classes, from '{TextOf(first)}' at {first.From} to '{TextOf(last)}' at {last.From}"
                ) + (double.IsInfinity(last.Last) ? " and over" : "")
            );
    }

    /// <summary>A lone age runs to the next one, so a lost row shows only as one wide class among even ones.</summary>
    public void RequireNoLostRow(ClassLabel[] ages)
    {
        double[] widths = [.. ages.Zip(ages.Skip(1), (lower, upper) => upper.From - lower.From)];
        (double step, int even) = widths.CountBy(width => width).DefaultIfEmpty().MaxBy(width => width.Value);
        if (step <= 0 || even < 0.75 * widths.Length || widths.Length < (step == 1 ? 4 : 8))
            return;
        foreach (
            (int i, double width) in widths
                .Index()
                .Where(gap => gap.Item >= 2 * step && double.IsNaN(ages[gap.Index].Last))
        )
        {
            bool isAmongEven = i > 0 && widths[i - 1] == step && widths.ElementAtOrDefault(i + 1) == step;
            if (isAmongEven || (step == 1 && width == 2))
                throw new DataFileException(
                    table.Path,
                    Say(
                        $"it has no age {ages[i].From + step}, though its other classes are even. Add that age or, if the class is wider, "
                    )
                        + Say(
                            $"say so with ReadOptions.relabel \"{TextOf(ages[i])}\" \"{ages[i].From}-{ages[i + 1].From - 1}\"."
                        )
                );
        }
    }

    [GeneratedRegex(@"(?<=[0-9+])\s*\p{L}+\.?\z")]
    private static partial Regex Unit();

    [GeneratedRegex(@"(?<![\p{L}0-9])[0-9]+")]
    private static partial Regex Number();

    // Leaving rows out is no cure for a label that holds an age, since their people would be lost.
    private DataFileException Unread(int column, string text)
    {
        string name = table.Columns.NameOf(column);
        string relabel = $"Say what it stands for with ReadOptions.relabel \"{Brief(text)}\" label";
        return table.Fault(
            text == ""
                ? $"the label is missing. If it repeats the one above, use ReadOptions.fillDown \"{name}\". {table.HowToLeaveOut}."
                : $"'{Brief(text)}' is not an age or a year, or a class of them such as 1-4 or 110+. {relabel}"
                    + (
                        text.Any(char.IsAsciiDigit)
                            ? "."
                            : $" or, if it is none, use ReadOptions.whereNot \"{name}\" \"{Brief(text)}\". {table.HowToLeaveOut}."
                    ),
            column
        );
    }
}
