using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>The columns of ages and of years in a pyramid or a table of rates.</summary>
internal static partial class AgeColumn
{
    private const int FewestEvenClasses = 8;

    public static readonly string[] Names = "age age_from age_group age_class ages age_years x âge alter edad".Split(
        ' '
    );

    public static readonly string[] YearNames = "year period time time_from calendar_year année jahr año".Split(' ');

    public static int Find(ReadSettings settings, ColumnName[] header) =>
        ColumnName.FindFirst(header, settings.NamesOf(Names)).FirstOrDefault(-1);

    /// <summary>Whether the column marks the row as one of totals, which is then logged.</summary>
    public static bool SkipsTotal(TableReader table, int? column)
    {
        if (column is null || !IsTotal(table.Values.Text(column.Value)))
            return false;
        table.Log.Skip("totals", table.Line);
        return true;
    }

    public static ClassLabel Read(TableReader table, int column)
    {
        string text = table.Values.Text(column);
        if (!table[column].IsNumeric && ClassLabel.Parse(text) is { } label)
            return label;
        return table.Values.TryNumber(column) is >= 0 and < double.PositiveInfinity and double from
            ? new ClassLabel(from)
            : throw table.Values.Bad(
                column,
                "an age or a year, or a class of them such as 1-4 or 110+",
                $"Correct it, or leave out all such rows with ReadOptions.whereNot \"{table.Columns.NameOf(column)}\" \"{Brief(text)}\". {table.HowToLeaveOut}"
            );
    }

    public static bool IsTotal(string text) => Total().IsMatch(text);

    /// <summary>The last of the classes, if it is a code such as 999, far above the ages that anyone reaches.</summary>
    public static ClassLabel? CodeAmong(IEnumerable<ClassLabel> classes) =>
        classes.Distinct().OrderBy(label => label.From).ToArray()
            is [.., { From: < 200 }, { From: 888 or 998 or 999 or 9999, Last: double.NaN } code]
            ? code
            : null;

    /// <summary>A class runs to the next age, so a lost row shows only as one wide class among even ones.</summary>
    public static void WarnOfLostRow(IEnumerable<ClassLabel> classes, ReadLog log)
    {
        ClassLabel[] ages = [.. classes.DistinctBy(label => label.From).OrderBy(label => label.From)];
        double[] widths = [.. ages.Zip(ages.Skip(1), (lower, upper) => upper.From - lower.From)];
        if (widths.Length < FewestEvenClasses)
            return;
        (double step, int even) = widths.CountBy(width => width).MaxBy(width => width.Value);
        if (even < 0.75 * widths.Length)
            return;
        for (int i = 0; i < widths.Length; i++)
        {
            bool isAmongEven = i > 0 && i + 1 < widths.Length && widths[i - 1] == step && widths[i + 1] == step;
            bool lacksOneYear = step == 1 && widths[i] == 2;
            if (!double.IsNaN(ages[i].Last) || !(lacksOneYear || (isAmongEven && widths[i] >= 2 * step)))
                continue;
            (double from, double next) = (ages[i].From, ages[i + 1].From);
            log.Warn(
                "lost row",
                Say(
                    $"it has no age {from + step}, so the class from {from} was taken to run to {next}. Add that age, or write the class as {from}-{next - 1}."
                )
            );
            return;
        }
    }

    [GeneratedRegex(
        @"^\W*((grand\W*)?totals?(\W.*|_.*)?|_t|all|all\W*(ages|persons|people|sexes|genders|regions|areas|groups|classes)|both(\W*(sexes|genders))?|persons|ensemble|insgesamt|gesamt|totale|totaal|totalt|i\salt)\W*\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Total();
}
