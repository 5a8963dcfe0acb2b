using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>The columns of ages and of years in a pyramid or a table of rates.</summary>
internal static partial class AgeColumn
{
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

    [GeneratedRegex(
        @"^\W*((grand\W*)?totals?(\W.*|_.*)?|_t|all|all\W*(ages|persons|people|sexes|genders|regions|areas|groups|classes)|both(\W*(sexes|genders))?|persons|ensemble|insgesamt|gesamt|totale|totaal|totalt|i\salt)\W*\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Total();
}
