using System.Text.RegularExpressions;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>Refuses a table of lives while a column that is neither in use nor left out could say what no other does.</summary>
/// <remarks>
/// Dates and words such as "dead" show by themselves what they could be. A weight looks like a salary, an age at death
/// like years of service and most flags like any other, so there the name has to agree too.
/// </remarks>
internal sealed partial class UnusedColumns(TableReader table, LifeLayout lives, bool tellsDepartures, LifeRowList rows)
{
    private readonly int ended = rows.Count(row => row.End.HasCome);

    /// <summary>A column that could hold the lives' ids, where they are numbered by row. Ask after <see cref="RequireIdle"/>.</summary>
    public string? PossibleIds { get; private set; }

    public void RequireIdle(LifeDates dates)
    {
        int[] unused = [.. table.Columns.Spare];
        if (unused.Length == 0)
            return;
        double date = table.Settings.Date ?? (dates.AreOnCalendar ? LifeDates.LastYear : dates.Latest);
        UnusedColumn[] held = Array.ConvertAll(unused, _ => new UnusedColumn(
            dates.AreOnCalendar ? LifeDates.FirstYear : double.NegativeInfinity,
            date,
            isUndated: date == 0
        ));
        using TableReader again = table.Again();
        again.AlsoDecode([table.Columns.Used.Min, .. unused]);
        for (
            int row = 0;
            row < rows.Count && !Array.TrueForAll(held, column => column.IsSettled) && again.MoveNext();
            row++
        )
        {
            for (int i = 0; i < unused.Length; i++)
                held[i].Add(again[unused[i]], rows[row]);
        }
        foreach ((UnusedColumn column, int index) in held.Zip(unused))
        {
            string name = table.Columns.NameOf(index);
            if ((index == 0 || IdName().IsMatch(name)) && AreOtherIds(column))
                PossibleIds ??= name;
            string cure = $"or leave it out with ReadOptions.withoutColumn \"{name}\"";
            if ((AsDates(column, name) ?? AsStatus(column, name) ?? AsWeights(column, name)) is { } problem)
                throw new DataFileException(table.Path, $"{problem}; {cure}.", column: name);
        }
    }

    [GeneratedRegex(
        "^(dateof|ageat|yearof|timeto)?(death|died|dod|exit|leaving|futime|followup)(on|at|date|dt|age|year|time|days?)?$"
            + "|^(leave|left|end|stop|termination|withdrawal|lapse|censor(ing)?)(on|at|date|dt|year|time)$"
    )]
    private static partial Regex EndName();

    [GeneratedRegex("^(ageat)?(entry|joining)(age)?$")]
    private static partial Regex EntryName();

    [GeneratedRegex(
        "^(age(at.*|in.*|years?|yrs?|0)?|(entry|baseline|start)age|(dateof|yearof)?(birth|born|dob)(date|year|day)?)$"
    )]
    private static partial Regex AgeName();

    [GeneratedRegex("^(is|has)?(dead|died|deceased|death)(flag|ind|indicator|status|event)?$")]
    private static partial Regex DeathName();

    [GeneratedRegex("^((vital|life|exit|final)?status|event|delta|outcome|cens(or|ored|oring)?|(is)?alive)$")]
    private static partial Regex StatusName();

    [GeneratedRegex(
        "^(n|count|freq|frequency|lives|population|headcount|pwgtp|(p|per|person|hh|household|pop|population|expansion|sample|sampling|survey|design|case|final)?(weights?|wt|wgt))$"
    )]
    private static partial Regex WeightName();

    [GeneratedRegex(@"(?i:(?<!\p{L})(id|no|number|node))$|I[dD]$")]
    private static partial Regex IdName();

    // The first values are whole numbers that differ from each other, and are not those of their rows.
    private bool AreOtherIds(UnusedColumn column)
    {
        string[] values = [.. column.OfLiving.Union(column.OfEnded)];
        return !lives.HasIds
            && (values.Length == rows.Count || !column.HasFewValues)
            && values.All(value => value.All(char.IsAsciiDigit))
            && !values.ToHashSet().SetEquals(values.Select((_, row) => Say($"{row}")));
    }

    private static bool IsCode(string value) =>
        value.Length == 1 || Spellings.Truth(value) is not null || Numerals.Parse(value, '.') is not null;

    private string? AsDates(UnusedColumn column, string name)
    {
        string plain = Names.Plain(name);
        if (lives.IsStudy)
            return !lives.HasBirths && !lives.HasAges && !table.Columns.IsLeftOut("age") && AgeName().IsMatch(plain)
                ? $"no column gives the ages, and this one could. Name it with ReadOptions.column \"age\" \"{name}\", or as \"birth\""
                : null;
        bool lacksEnds = lives.Ends is null && !table.Columns.IsLeftOut("death");
        bool lacksEntries = !lives.HasEntries && !table.Columns.IsLeftOut("entry");
        string asEnds = $"ReadOptions.column \"death\" \"{name}\"";
        string asEntries = $"ReadOptions.column \"entry\" \"{name}\"";
        // Where no life has an end, all enter at the population's date, whenever the extract was made.
        if (column.IsStamp && ended == 0 && rows.Count > 1 && !EndName().IsMatch(plain))
            return null;
        if (column.CouldDate && lacksEnds)
            return $"no column gives the ends of the lives, and its dates could. Name it with {asEnds}{(lacksEntries ? $", or as the entries with {asEntries}" : "")}";
        if (column.CouldEndTheRest && !tellsDepartures && (ended > 0 || (lives.Ends is not null && !lacksEntries)))
            return "its dates could be those at which the others left. Put deaths and exits in one column, with a column 'out' that is true for exits";
        if (column.CouldDate && lacksEntries)
            return $"no column gives the entries of the lives, and its dates could. Name it with {asEntries}";
        if (
            column.HasAmounts
            && (lacksEnds ? EndName().IsMatch(plain) : lacksEntries && ended > 0 && EntryName().IsMatch(plain))
        )
            return $"no column gives the {(lacksEnds ? "ends" : "entries")} of the lives, and its numbers could. Turn them into dates and use {(lacksEnds ? asEnds : asEntries)}, or use ReadOptions.followUp";
        return null;
    }

    private string? AsStatus(UnusedColumn column, string name)
    {
        if (lives.HasStatus || table.Columns.IsLeftOut("death"))
            return null;
        string plain = Names.Plain(name);
        bool namesDeath = DeathName().IsMatch(plain);
        Vitality Said(string value) =>
            namesDeath && Spellings.Truth(value) is { } isDead
                ? (isDead ? Vitality.Dead : Vitality.Alive)
                : StatusWords.Of(value);
        (HashSet<string> ofLiving, HashSet<string> ofEnded) = (column.OfLiving, column.OfEnded);
        string[] values = [.. ofLiving.Union(ofEnded)];
        bool endsTheLiving = ofLiving.Any(value => Said(value) is Vitality.Dead or Vitality.Departed);
        bool sparesTheDead =
            ofEnded.Any(value => Said(value) is Vitality.Alive or Vitality.Departed)
            || ofEnded.Select(Said).Distinct().Count() > 1;

        // A status that only repeats who has ended adds nothing.
        bool saysMore = ofEnded.Count > 1 || ofEnded.Overlaps(ofLiving) || (ended == 0 && ofLiving.Count > 1);
        bool allEnded = ended == rows.Count;
        bool isNamedSo = (namesDeath || StatusName().IsMatch(plain)) && (allEnded || values.All(IsCode));
        bool isFlag = values.All(value => value is "2" || Spellings.Truth(value) is not null);
        bool livingAgree = column.HasFewValues && ofLiving.Count < Math.Min(2, rows.Count - ended);
        bool couldCensor =
            (allEnded ? isFlag : livingAgree)
            && lives.Ends is { } ends
            && !Regex.IsMatch(Names.Plain(ends), "death|died|dod");
        if (!endsTheLiving && (tellsDepartures || !(sparesTheDead || (saysMore && (isNamedSo || couldCensor)))))
            return null;
        string cure = $"say which mean death with ReadOptions.status \"{name}\"";
        return $"its values, {QuotedFirst(values)}, could tell who has died or left. "
            + (
                ended > 0
                    ? $"Give each of those an end, and {cure}"
                    : $"Name the ends with ReadOptions.column \"death\" or ReadOptions.followUp, and {cure}"
            );
    }

    private string? AsWeights(UnusedColumn column, string name)
    {
        double?[] numbers =
        [
            .. column
                .OfLiving.Union(column.OfEnded)
                .Select(value => Numerals.Parse(value, '.') ?? Numerals.Parse(value, ',')),
        ];
        return
            !lives.HasWeights
            && WeightName().IsMatch(Names.Plain(name))
            && numbers.All(number => number >= 0)
            && numbers.Any(number => number != 1)
            ? $"each row was to count as one person, but its numbers could be weights. Name it with ReadOptions.column \"weight\" \"{name}\""
            : null;
    }
}
