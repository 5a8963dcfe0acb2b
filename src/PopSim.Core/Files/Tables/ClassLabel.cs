using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>
/// A class of ages or years as written. <c>Last</c> is the second number of a range, infinity for an open class, and
/// NaN where there is one number. Whether a range includes its second number shows only beside the next class.
/// </summary>
internal readonly partial record struct ClassLabel(double From, double Last = double.NaN)
{
    public bool IsYear => From is >= 1700 and <= 2400;

    public static bool IsTotal(string text) => Total().IsMatch(text);

    public static ClassLabel? Parse(string text)
    {
        if (
            text.Length > 60
            || Pattern().Match(Footnote().Replace(WebUtility.HtmlDecode(text), "")) is not { Success: true } match
        )
            return null;
        double? Number(string name) =>
            match.Groups[name] is { Success: true } group
                ? double.Parse(group.Value, CultureInfo.InvariantCulture)
                : null;
        double last = match.Groups["open"].Success
            ? double.PositiveInfinity
            : Number("last") ?? (Number("before") - 1) ?? double.NaN;
        return new ClassLabel(Number("from") ?? 0, last);
    }

    public override string ToString() =>
        Say($"{From}")
        + (
            double.IsNaN(Last) ? ""
            : double.IsInfinity(Last) ? "+"
            : Say($"-{Last}")
        );

    /// <summary>Where each class ends, given in rising order. A last class without a range is as wide as the one before it.</summary>
    public static double[] Ends(IReadOnlyList<ClassLabel> classes)
    {
        double[] ends = new double[classes.Count];
        bool includesLast = true;
        for (int i = 0; i < ends.Length; i++)
        {
            (double from, double last) = classes[i];
            double? next = i + 1 < ends.Length ? classes[i + 1].From : null;
            if (double.IsNaN(last))
            {
                ends[i] = next ?? from + (i > 0 ? from - classes[i - 1].From : 1);
                continue;
            }
            if (next is not null)
                includesLast = next != last;
            ends[i] = last + (includesLast ? 1 : 0);
        }
        return ends;
    }

    /// <summary>The edges of classes, given in rising order, that must meet.</summary>
    public static double[] Edges(IReadOnlyList<ClassLabel> classes, string path)
    {
        double[] ends = Ends(classes);
        for (int i = 0; i < ends.Length; i++)
        {
            double from = classes[i].From;
            if (i + 1 < ends.Length && (ends[i] != classes[i + 1].From || from == classes[i + 1].From))
                throw new DataFileException(
                    path,
                    Say(
                        $"the class from {from} does not meet the next, from {classes[i + 1].From}. Give classes without gaps or overlaps; "
                    ) + "ReadOptions.whereNot leaves out one that sums up others."
                );
            if (!(ends[i] > from))
                throw new DataFileException(path, Say($"the class from {from} ends before it starts. Correct it."));
        }
        return [.. classes.Select(label => label.From), ends[^1]];
    }

    // Stars after anything; and after a year, which has no unit, any short remark. R turns "2021 (p)" into "X2021..p.",
    // and pandas writes "2021.0".
    [GeneratedRegex(
        @"\s*[*†‡¹²³⁴⁵⁶⁷⁸⁹]+\z|(?<=^[0-9]+)\.0\z|(?<=[0-9]{4})(\s*(\([^()]{1,14}\)|\[[^\[\]]{1,14}\]|[a-zA-Z])|\.\.\w{1,12}\.)\z"
    )]
    private static partial Regex Footnote();

    // "12-" is how the Human Fertility Database writes its first single year. Y_LT1, Y5-9 and Y_GE85 are SDMX codes.
    // R turns the names "<1", "0", "1-4" and "90+" into X.1, X0, X1.4 and X90.
    [GeneratedRegex(
        """
            ^((<|under|below|less\sthan|y_lt|x\.)\s*(?<before>[0-9]+)
            |(<=|≤|y_le)\s*(?<last>[0-9]+)
            |(age[d_]?\s*)?(?<last>[0-9]+)(\s*years?)?\s(and|or|&)\s(under|younger|less|below)
            |\[(?<from>[0-9]+)[,;]\s*((?<before>[0-9]+)|(?<open>inf))\)
            |(?<open>>=|≥|y_ge)\s*(?<from>[0-9]+)
            |x(?<from>[0-9]+)\.((?<last>[0-9]+)|(?<open>))
            |(x|y|(age[d_]?|year_?|durations?_?)\s*)?(?<from>[0-9]+)(\s*years?)?\s*
             ((?<open>(\p{L}+\s){0,2}(\p{L}*\+|plus)|(and|or|&)\s(over|older|above|more)|-\s*inf)|(-|–|—|to|(?<=\s)\p{L}+\s)\s*(?<last>[0-9]+)|-)?
            )(\s*years?(\sold)?)?\z
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();

    [GeneratedRegex(
        @"^\W*((grand\W*)?totals?(\W.*|_.*)?|_t|all|all\W*(ages|persons|people|sexes|genders|regions|areas|groups|classes)|both(\W*(sexes|genders))?|persons|ensemble|insgesamt|gesamt|totale|totaal|totalt|i\salt)\W*\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Total();
}
