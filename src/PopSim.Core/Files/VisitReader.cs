using PopSim.Core.Inference;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>Reads a table with a row for each visit or end, and gathers the rows by patient.</summary>
internal sealed class VisitReader<T>
{
    private static readonly string[] Roles = ["id", "date", "birth", "age", "since", "cause", "after"];
    private static readonly string[] DateNames = ["date", "time"];

    private readonly TableReader table;
    private readonly Func<object?> readTraits;
    private readonly int id;
    private readonly YearsColumn date;
    private readonly YearsColumn? birth,
        since,
        after;
    private readonly int? age,
        cause;
    private readonly RowFilter[] deaths;

    private VisitReader(TableReader table, Shape shape)
    {
        this.table = table;
        ColumnFinder columns = table.Columns;
        var fields = new FieldColumns(table, name => name);
        readTraits = shape.Bind(fields);
        int? UnlessTrait(string name) => fields.Names.Contains(name) ? null : columns.Optional(name);
        YearsColumn? Dates(int? column) => column is { } index ? new YearsColumn(table, index) : null;

        id = columns.Required("id");
        date = new YearsColumn(table, columns.Required(DateNames));
        birth = table.Settings.NameGiven("age") is null ? Dates(columns.Optional("birth")) : null;
        age = birth is null ? table.Values.Numeric(columns.Optional("age")) : null;
        since = Dates(UnlessTrait("since"));
        after = Dates(UnlessTrait("after"));
        cause = UnlessTrait("cause");
        deaths =
        [
            .. from value in table.Settings.DeathStatuses
            select new RowFilter(columns.Required(ReadSettings.StatusName), value, isFlag: true),
        ];
    }

    public static Visits<T>[] Read(string path, ReadSettings settings)
    {
        var shape = Shape.Of(typeof(T), "state");
        string[] usual = [.. Roles, .. shape.Columns.Select(column => column.Name)];
        ColumnFinder.RequireUsualNames(path, settings, usual, ReadSettings.StatusName);
        string[] keys = settings.NamesOf(DateNames);
        var rule = new HeaderRule($"a column {string.Join(" or ", keys)}", names =>
            ColumnName.FindFirst(names, keys).FirstOrDefault(-1)
        )
        {
            Kind = TableKind.Visits,
        };
        using var table = new TableReader(path, settings, rule);
        table.Columns.RequireLeftOutExist(usual);
        Patient<T>[] patients = new VisitReader<T>(table, shape).Patients();
        ReadReport report = table.Report();
        return Array.ConvertAll(patients, patient => new Visits<T>(patient) { Report = report });
    }

    private Patient<T>[] Patients()
    {
        List<Row> rows = [];
        while (table.MoveNext())
            rows.Add(ReadRow());
        if (rows.Count == 0)
            throw new DataFileException(table.Path, "it has no rows. Check the file and its range.");
        if (deaths is [var status, ..] && !deaths.Any(death => death.HasMatched))
            status.Finish(table, knowsBlanks: true);
        return
        [
            .. from row in rows
            group row by row.Id into own
            select PatientOf([.. own.OrderBy(row => (row.Date, row.Cause is not null))]),
        ];
    }

    private Row ReadRow()
    {
        static double Optional(YearsColumn? dates) => dates is { IsMissing: false } ? dates.Date() : double.NaN;
        string name = table.Values.Text(id);
        if (table.Values.IsMissing(id) || ClassLabel.IsTotal(name))
            throw table.Fault(
                $"'{name}' is no patient's id. Give it one, or repeat the one above with ReadOptions.fillDown. {table.HowToLeaveOut}.",
                id
            );
        double when = date.Date();
        if (!double.IsFinite(when))
            throw table.Values.Bad(date.Index, "a date", "Give a finite one");
        string? ending = Cause();
        double born = table.Values.IsMissing(age)
            ? Optional(birth)
            : Ages.BirthDate(table.Values.Number(age!.Value), when);
        T traits = ending is null ? (T)readTraits()! : default!;
        return new Row(table.Line, name, when, born, Optional(since), Optional(after), ending, traits);
    }

    /// <summary>Null for a visit. Where there is a status, it alone says which rows are ends.</summary>
    private string? Cause()
    {
        string? named =
            cause is { } column && table.Values.Text(column) is var text && !table.Values.IsMissing(column)
                ? text
                : null;
        if (deaths is [])
            return named;
        return deaths.Any(death => death.Matches(table)) ? named ?? "death" : null;
    }

    private Patient<T> PatientOf(Row[] rows)
    {
        double born = rows.Select(row => row.Birth).FirstOrDefault(known => !double.IsNaN(known), double.NaN);
        var visits = new Visits<T>(new Patient<T>(born, []) { Name = rows[0].Id });
        foreach (Row row in rows)
        {
            try
            {
                if (birth is not null && Math.Abs(row.Birth - born) > 0)
                    throw new ArgumentException($"'{Brief(row.Id)}' has two dates of birth. Give each patient one.");
                visits = Add(visits, row);
            }
            catch (ArgumentException error)
            {
                throw new DataFileException(table.Path, error.Message, row.Line);
            }
        }
        return visits.Patient;
    }

    private static Visits<T> Add(Visits<T> visits, Row row)
    {
        if (row.Cause is not null)
            return row.After == row.Date || double.IsNaN(row.After)
                ? visits.Ended(row.Date, row.Cause)
                : visits.EndedBetween(row.After, row.Date, row.Cause);
        Visits<T> seen = visits.Seen(row.Date, row.Traits);
        return visits.Patient.Seen is [] && !double.IsNaN(row.Since) ? seen.Since(row.Since) : seen;
    }

    /// <summary>Dates that the row does not give are NaN.</summary>
    private sealed record Row(
        int Line,
        string Id,
        double Date,
        double Birth,
        double Since,
        double After,
        string? Cause,
        T Traits
    );
}
