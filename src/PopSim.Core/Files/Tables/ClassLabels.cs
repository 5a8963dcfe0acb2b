using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>The labels along one axis of a table, each with the class that it stands for.</summary>
internal sealed partial class ClassLabels(TableReader table)
{
    private readonly Dictionary<string, (ClassLabel Class, string Unit)> known = [];

    /// <summary>The last of the classes, if it is a code such as 999, far above the ages that anyone reaches.</summary>
    public ClassLabel? Code =>
        Rising(Classes) is [.., { From: < 200 }, { From: 888 or 998 or 999 or 9999, Last: double.NaN } code]
            ? code
            : null;

    public IEnumerable<ClassLabel> Classes => known.Values.Select(label => label.Class);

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
        ClassLabel label = ClassLabel.Parse(text[..^unit.Length]) ?? new(table.Values.TryNumber(column) ?? double.NaN);
        if (!(label.From >= least && double.IsFinite(label.From)))
            throw table.Fault(WhyUnread(text, table.Columns.NameOf(column)), column);

        // Jahr and Jahre are one unit.
        known[text] = (label, string.Concat(unit.Trim().ToLowerInvariant().Take(2)));
        return label;
    }

    /// <summary>A word after a number is a unit only if most labels share it. A lone one may say "months" or "and over".</summary>
    public void Finish(string axis)
    {
        string? usual = known
            .Values.CountBy(label => label.Unit)
            .DefaultIfEmpty()
            .MaxBy(unit => (unit.Value, unit.Key == ""))
            .Key;
        bool IsBareAge(string text) =>
            text is [>= '1' and <= '9', ..]
            && text.All(char.IsAsciiDigit)
            && !table.Settings.NewLabels.ContainsValue(text);
        bool HasUnit(string text) =>
            known[text].Unit != "" || text.Contains("year", StringComparison.OrdinalIgnoreCase);
        if (
            known.Keys.FirstOrDefault(text => known[text].Unit != usual && (HasUnit(text) || IsBareAge(text))) is
            { } odd
        )
            throw new DataFileException(table.Path, $"'{odd}' is not in the unit of the other labels. {Cure(odd)}.");
        if (Rising(Classes) is [var first, .., var last] all)
            table.Log.Labels.Add(
                Say($"{axis}: {all.Length} classes, from '{TextOf(first)}' as {first} to '{TextOf(last)}' as {last}")
            );
    }

    /// <summary>A lone age runs to the next one, so a lost row shows only as one wide class among even ones.</summary>
    public void RequireNoLostRow(ClassLabel[] ages)
    {
        double[] widths = [.. ages.Zip(ages.Skip(1), (lower, upper) => upper.From - lower.From)];
        (double step, int even) = widths.CountBy(width => width).DefaultIfEmpty().MaxBy(width => width.Value);
        bool isEven = step > 0 && even >= 0.75 * widths.Length && widths.Length >= (step == 1 ? 4 : 8);

        // A count by single years has no row where there is nobody. True classes beside such years have round edges.
        bool mayBeSparse = table.Kind == TableKind.Pyramid && widths.Count(width => width == 1) >= 3;
        for (int i = 0; i < widths.Length; i++)
        {
            bool isAmongEven = i > 0 && widths[i - 1] == step && widths.ElementAtOrDefault(i + 1) == step;
            bool isLost = isEven && ((isAmongEven && widths[i] >= 2 * step) || (step == 1 && widths[i] == 2));
            bool isOdd = mayBeSparse && widths[i] > 1 && (ages[i].From % 5 != 0 || widths[i] % 5 != 0);
            if ((isLost || isOdd) && double.IsNaN(ages[i].Last))
                throw new DataFileException(
                    table.Path,
                    Say(
                        $"it has no age {ages[i].From + (isLost ? step : 1)}, though other classes are that narrow. Add it or, if the class is wider, "
                    )
                        + $"say so with ReadOptions.relabel \"{TextOf(ages[i])}\" \"{ages[i] with { Last = ages[i + 1].From - 1 }}\"."
                );
        }
    }

    private static string Cure(string text) =>
        $"Say what it stands for, such as 7, 1-4 or 110+, with ReadOptions.relabel \"{Brief(text)}\" label";

    [GeneratedRegex(@"(?<=[0-9+])\s*\p{L}+\.?\z")]
    private static partial Regex Unit();

    // Leaving rows out is no cure for a label that holds an age, since their people would be lost.
    private string WhyUnread(string text, string name) =>
        text == ""
            ? $"the label is missing. If it repeats the one above, use ReadOptions.fillDown \"{name}\". {table.HowToLeaveOut}."
        : text.Any(char.IsAsciiDigit) ? $"'{Brief(text)}' is not a class of ages or years. {Cure(text)}."
        : $"'{Brief(text)}' is not a class of ages or years. {Cure(text)}; if it is none, use ReadOptions.whereNot \"{name}\" \"{Brief(text)}\". {table.HowToLeaveOut}.";
}
