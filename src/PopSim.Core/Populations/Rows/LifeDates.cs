namespace PopSim.Core.Populations;

/// <summary>Settles what only all the rows of a table of lives can: its date, and the births and entries that it leaves unsaid.</summary>
internal sealed class LifeDates(LifeLayout layout, LifeRowList rows, Func<int, string, Exception> fault)
{
    public const double FirstYear = 1500;
    public const double LastYear = 2200;

    private const double LongestLife = 125;

    private readonly double? given = layout.Date;

    /// <summary>Whether the births are years of the calendar, but for any 0 that stands for none.</summary>
    public bool AreOnCalendar { get; } =
        layout.HasBirthdays
        || (rows.Any(row => row.Birth > 0) && rows.All(row => row.Birth is 0 or (>= FirstYear and <= LastYear)));

    /// <summary>The latest end or birth, or 0 if that is later.</summary>
    public double Latest { get; } =
        rows.Aggregate(0.0, (latest, row) =>
            Math.Max(latest, row.End.HasCome ? row.End.Date : double.MaxNumber(row.Birth, 0))
        );

    /// <summary>Fills in the rows, and gives the population's date.</summary>
    public double Settle()
    {
        if (given is null && Latest > 0 && rows.FirstOrDefault(row => !row.End.HasCome) is { Line: > 0 } living)
            throw Fault(
                living,
                "the life has not ended, but nothing says up to when it was followed. Give the population's date with ReadOptions.date."
            );
        if (rows.Count > 1 && !layout.IsStudy && rows.All(row => row.End.Date is 0 or 1))
            throw Fault(
                rows[0],
                $"every date of death is 0 or 1, as if it were a flag. Name the dates with ReadOptions.column \"death\" name. {StatusWords.Cure}."
            );

        if (layout.HasAges)
            RequireNoCodeForAge();

        // Under follow-up without dates of entry, the date given is that of everyone's entry.
        double date = layout.IsStudy && !layout.HasEntries ? Math.Max(Latest, given ?? 0) : given ?? Latest;
        bool areSurvivors = !rows.Any(row => row.End.HasCome);
        bool startsAtZero = layout.HasSpells && rows.Any(row => row.Entry < FirstYear);
        double origin = rows.Aggregate(0.0, (earliest, row) => double.MinNumber(earliest, row.Entry));
        for (int position = 0; position < rows.Count; position++)
        {
            ref LifeRow row = ref rows[position];
            if (double.IsNaN(row.Birth))
                row.Birth = startsAtZero ? origin : row.Entry;
            if (Unlikely(row, date) is { } problem)
                throw Fault(row, problem);
            if (double.IsNaN(row.Entry))
                row.Entry = areSurvivors ? date : row.Birth;
        }
        if (layout.HasSpells)
            SettleSpells();
        return date;
    }

    private static bool IsCode(double age) =>
        age
            is 777
                or 888
                or (>= 997 and <= 999)
                or 7777
                or 8888
                or (>= 9997 and <= 9999)
                or 99_999
                or (>= 1900 and <= 2100);

    // Trees are old, and so are flies in hours, so a code is an age that also stands far from the rest.
    private void RequireNoCodeForAge()
    {
        double AgeIn(LifeRow row) => Math.Floor(Ages.At(row.Birth, layout.IsStudy ? row.Entry : given ?? 0));
        double oldest = rows.Select(AgeIn).Where(age => !IsCode(age)).DefaultIfEmpty().Max();
        if (rows.FirstOrDefault(row => IsCode(AgeIn(row)) && AgeIn(row) > 2 * oldest) is { Line: > 0 } coded)
            throw Fault(
                coded,
                Say(
                    $"the age {AgeIn(coded)} looks like a year, or a code for one that is unknown. Correct it, leave its rows out with ReadOptions.whereNot or, if it is true, give dates of birth."
                )
            );
    }

    private string? Unlikely(in LifeRow row, double date)
    {
        const string NoDate = "If that stands for no date, leave the cell empty or use ReadOptions.relabel.";
        double end = row.End.Date;
        double age = Math.Min(end, date) - row.Birth;
        if (row.Birth > date && double.IsNaN(row.Entry))
            return Say(
                $"the birth ({row.Birth:G6}) comes after the population's date ({date}). Correct one of them: look for a year of two digits, or a date shown as a number of days. Someone due to join needs an entry."
            );
        if (row.Since > date && row.Since != row.Entry)
            return Say(
                $"the spell starts ({row.Since:G6}) after the population's date ({date}). Give that date with ReadOptions.date, or use ReadOptions.withoutColumn \"since\"."
            );
        if (given is null && row.End.HasCome && !layout.IsStudy && Math.Floor(end) is 9999 or 99_999)
            return Say($"the life ends in the year {Math.Floor(end)}. {NoDate} Otherwise give ReadOptions.date.");
        if (
            given is null
            && !layout.IsStudy
            && row.Birth <= 0
            && row.Entry is >= FirstYear and <= LastYear or >= 9999 and < 10_000
        )
            return Say(
                $"the life enters aged {row.Entry - row.Birth:F0}. Give its true date of entry, and the population's date with ReadOptions.date."
            );
        if (
            !AreOnCalendar
            && layout.HasBirths
            && row.Birth < 100
            && age > FirstYear
            && date is >= FirstYear and <= LastYear
        )
            return Say(
                $"the life is born in the year {Math.Floor(row.Birth)}, and reaches the age of {age:F0}. Give years of four digits, a date on the scale of the births or, if it is true, ages."
            );
        if (!AreOnCalendar)
            return null;
        if (given is null && row.End.HasCome && end >= 2099 && age > LongestLife)
            return Say(
                $"the life ends in the year {Math.Floor(end)}, aged {age:F0}. {NoDate} Otherwise give ReadOptions.date."
            );
        if (row.Entry > date + LongestLife)
            return Say($"the life enters in the year {Math.Floor(row.Entry)}. {NoDate}");

        // Programs write their first day for an unknown birth: one in the year 1, 1753 or 1800, or at the turn of 1900.
        bool isFirstDay =
            row.Birth == 0
            || (layout.HasBirthdays && (age > 2 * LongestLife || row.Birth is 1800 or (> 1899.99 and <= 1900)));
        return isFirstDay && age > 120
            ? Say(
                $"the life is born in the year {Math.Floor(row.Birth)}, and reaches the age of {age:F0}. Correct the birth, leave the row out or, if it is true, give ages or numbers of years."
            )
            : null;
    }

    // An age is that at the life's first start. Its later rows repeat it, or give the age at their own starts.
    private void SettleSpells()
    {
        Dictionary<int, (LifeRow First, double LastStart)> lives = [];
        foreach (LifeRow row in rows)
        {
            (LifeRow first, double lastStart) = lives.GetValueOrDefault(row.Id, (row, row.Entry));
            lives[row.Id] = (row.Entry < first.Entry ? row : first, Math.Max(lastStart, row.Entry));
        }
        bool couldBeDays = layout.HasAges && !layout.HasUnit;
        for (int position = 0; position < rows.Count; position++)
        {
            ref LifeRow row = ref rows[position];
            (LifeRow first, double lastStart) = lives[row.Id];
            double firstAge = first.Entry - first.Birth;
            bool repeatsAge = Math.Abs(row.Entry - row.Birth - firstAge) < 1e-6;
            if (!layout.HasBirths && (repeatsAge || Math.Abs(row.Birth - first.Birth) <= 1))
                row.Birth = first.Birth;
            if (layout.HasStatus && !row.End.Departed && row.End.HasCome && row.Entry < lastStart)
                throw Fault(
                    row,
                    "the spell ends in death, but the life has a later one. Mark a death in the last spell only; make an event that can recur a count in the traits."
                );
            if (couldBeDays && firstAge < LongestLife && row.End.HasCome && row.End.Date - row.Birth > LongestLife)
                throw Fault(
                    row,
                    Say(
                        $"the life goes from the age of {firstAge:G4} to {row.End.Date - row.Birth:G4}. Give the unit of the spells with ReadOptions.followUp \"{layout.Ends}\" and 365.25 for days, or 1 if it is that of the ages."
                    )
                );
        }
    }

    private Exception Fault(in LifeRow row, string problem) => fault(row.Line, problem);
}
