namespace PopSim;

/// <summary>One occurrence of an event or an action.</summary>
public readonly struct LoggedEvent
{
    internal const int Nobody = -1;

    /// <summary>In place of an id: whoever entered at that date. Independent lives get their ids only later.</summary>
    internal const int Newcomer = -2;

    internal readonly int SubjectId;
    internal readonly int PartnerId;

    internal LoggedEvent(double time, string name, int subjectId, int partnerId)
    {
        Time = time;
        Name = name;
        SubjectId = subjectId;
        PartnerId = partnerId;
    }

    /// <summary>Its date.</summary>
    public double Time { get; }

    /// <summary>The name of the event or action.</summary>
    public string Name { get; }

    /// <summary>To whom it happened: the parent, for a birth, and the first newcomer, for a Poisson entry. Null for an action on the population.</summary>
    public int? Id => SubjectId < 0 ? null : SubjectId;

    /// <summary>The id of the one who caused it, if a rate between pairs did.</summary>
    public int? Partner => PartnerId < 0 ? null : PartnerId;

    /// <summary>The date, the name and the ids.</summary>
    public override string ToString() =>
        Say($"{Time:G6}: '{Name}'")
        + (Id is null ? "" : Say($" to {Id}"))
        + (Partner is null ? "" : Say($" from {Partner}"));
}
