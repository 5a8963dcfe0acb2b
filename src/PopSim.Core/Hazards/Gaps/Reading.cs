using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>What a hazard is read for. Each takes more tables for tables of fertility than the one before.</summary>
internal enum Use
{
    /// <summary>A death, a departure or a life table.</summary>
    Ending,
    Other,
    Birth,
}

/// <summary>Who reads a hazard, which decides where it has gaps. A curve that moves a clock tells its parts here.</summary>
internal readonly record struct Reading(Use Use, Era Era)
{
    /// <summary>For ages and dates that the user gives outright, which get no grace and are never doubted.</summary>
    public static readonly Reading Outright = new(Use.Other, Era.Any) { Grace = 0 };

    /// <summary>How much of a gap is forgiven at each edge.</summary>
    public double Grace { get; private init; } = Gap.Grace;

    /// <summary>Whether a curve of age is being read on the calendar, as under overTime.</summary>
    public bool AgeIsDate { get; init; }

    /// <summary>Where the calendar reads zero, whatever shifts have done to the origin of time.</summary>
    public double CalendarOrigin { get; init; }

    /// <summary>The gap of a curve that is level before its first edge and after its last, if they are dates of another era.</summary>
    public Gap? OfEdges(double origin, in Edges edges, double from) =>
        OfRange(origin + edges[0], origin + edges[edges.Count - 1], from);

    /// <summary>The same for a table's periods or cohorts. One class alone holds for any later date.</summary>
    public Gap? OfClasses(double origin, in Edges starts) =>
        starts.Count > 1 ? Era.TooLateFor(origin + starts[starts.Count - 1] - CalendarOrigin) : null;

    /// <summary>The same for edges of age, which are dates only if the curve is read on the calendar.</summary>
    public Gap? OfAges(in Origins origins, in Edges edges, double from) =>
        AgeIsDate ? OfEdges(origins.Age, edges, from) : OfAge(origins, edges[edges.Count - 1], from);

    /// <summary>The gap of a curve that changes at an age, or is shifted to one, which was surely meant as a year.</summary>
    public Gap? OfAge(in Origins origins, double age, double from) =>
        AgeIsDate ? null : Era.TakenForAge(age, from - origins.Age);

    /// <summary>The same for a date from which a curve starts. Each life may have a day of its own, up to the era's end.</summary>
    public Gap? OfDate(double date, double from) => (this with { Use = Use.Other }).OfRange(date, date, from);

    /// <summary>The same for a law of waiting, which starts at age 0 and is never level.</summary>
    public Gap? OfWait(in Origins origins, double from) =>
        AgeIsDate ? OfRange(origins.Age, origins.Age, from) ?? Era.TooLateFor(origins.Age - CalendarOrigin) : null;

    private Gap? OfRange(double first, double last, double from) =>
        Era.TooEarlyFor(first - CalendarOrigin, from - CalendarOrigin, isSure: Use == Use.Ending)
        ?? (last > CalendarOrigin ? Era.TooLateFor(last - CalendarOrigin) : null);
}
