using System.Globalization;
using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>
/// A class of ages or years as written. <c>Last</c> is the second number of a range, infinity for an open class, and
/// NaN where there is one number. Whether a range includes its second number shows only beside the next class.
/// </summary>
internal readonly partial record struct ClassLabel(double From, double Last = double.NaN)
{
    public static ClassLabel? Parse(string text)
    {
        if (text.Length > 60 || Pattern().Match(text) is not { Success: true } match)
            return null;
        double Number(string group) => double.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture);
        return match.Groups["under"].Success ? new ClassLabel(0, Number("under") - 1)
            : match.Groups["open"].Success ? new ClassLabel(Number("from"), double.PositiveInfinity)
            : match.Groups["before"].Success ? new ClassLabel(Number("from"), Number("before") - 1)
            : new ClassLabel(Number("from"), match.Groups["last"].Success ? Number("last") : double.NaN);
    }

    public static bool IsTotal(ReadOnlySpan<char> text) =>
        text.Length < 12 && Names.Plain(text.ToString()) is "total" or "totals" or "all" or "allages";

    /// <summary>The edges of classes given in rising order. A last class without a range is as wide as the one before it.</summary>
    public static double[] Edges(IReadOnlyList<ClassLabel> classes, Func<string, Exception> fault)
    {
        bool includesLast = true;
        foreach ((ClassLabel earlier, ClassLabel later) in classes.Zip(classes.Skip(1)))
        {
            if (!double.IsNaN(earlier.Last))
                includesLast = later.From != earlier.Last;
            if (
                later.From == earlier.From
                || (!double.IsNaN(earlier.Last) && later.From != earlier.Last + (includesLast ? 1 : 0))
            )
                throw fault(
                    Say(
                        $"the class from {earlier.From} does not meet the next, from {later.From}. Give classes without gaps or overlaps."
                    )
                );
        }
        ClassLabel top = classes[^1];
        double end = !double.IsNaN(top.Last)
            ? top.Last + (includesLast ? 1 : 0)
            : top.From + (classes.Count > 1 ? top.From - classes[^2].From : 1);
        return end > top.From
            ? [.. classes.Select(label => label.From), end]
            : throw fault(Say($"the class from {top.From} ends before it starts. Correct it."));
    }

    // "12-" is how the Human Fertility Database writes its first single year. "X0" is how R names a column "0".
    [GeneratedRegex(
        """
            ^((<|under|less\sthan)\s*(?<under>[0-9]+)
            |\[(?<from>[0-9]+)[,;]\s*((?<before>[0-9]+)|(?<open>inf))\)
            |(?<open>>=|≥)\s*(?<from>[0-9]+)
            |(x|age[d_]?\s*)?(?<from>[0-9]+)(\s*years?)?\s*((?<open>\+|(and|or|&)\s(over|older|above|more)|-\s*inf)|(-|–|—|to)\s*(?<last>[0-9]+)|-|(and|or)\s(under|younger))?
            )(\s*years?)?\z
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.CultureInvariant
    )]
    private static partial Regex Pattern();
}
