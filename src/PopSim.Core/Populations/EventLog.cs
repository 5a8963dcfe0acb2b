namespace PopSim.Core.Populations;

/// <summary>Every event from a date on, in order of time. Immutable.</summary>
internal sealed record EventLog(double From)
{
    public Chain<LoggedEvent> Entries { get; private init; } = Chain<LoggedEvent>.Empty;

    /// <summary>Whether it also holds earlier events, of only some lives.</summary>
    public bool IsPartial { get; init; }

    /// <summary>The log of two populations together. It is whole only from the date on which both of theirs are.</summary>
    public static EventLog? Join<T>(Population<T> left, Population<T> right, IdShift shift)
    {
        EventLog? first = left.Provenance.Events;
        EventLog? second = right.Provenance.Events;
        if (first is null && second is null)
            return null;
        IEnumerable<LoggedEvent> others = (second?.Entries ?? Chain<LoggedEvent>.Empty).Select(entry => new LoggedEvent(
            entry.Time,
            entry.Name,
            shift.Of(entry.SubjectId),
            shift.Of(entry.PartnerId)
        ));
        IEnumerable<LoggedEvent> own = first?.Entries ?? Chain<LoggedEvent>.Empty;

        // Two parts of one population both have its actions.
        HashSet<(double, string)> actions =
        [
            .. own.Where(entry => entry.Id is null).Select(entry => (entry.Time, entry.Name)),
        ];
        IEnumerable<LoggedEvent> added = others.Where(entry =>
            entry.Id is not null || !actions.Contains((entry.Time, entry.Name))
        );
        double from = Math.Min(first?.From ?? left.Date, second?.From ?? right.Date);
        foreach (Population<T> part in (Population<T>[])[left, right])
        {
            double whole = part.Provenance.Events?.From ?? part.Date;
            from = whole > part.FirstEntry() ? Math.Max(from, whole) : from;
        }
        LoggedEvent[] both = [.. own.Concat(added).OrderBy(entry => entry.Time)];
        bool isPartial =
            first?.IsPartial == true || second?.IsPartial == true || (both.Length > 0 && both[0].Time < from);
        return new EventLog(from) { IsPartial = isPartial }.With(both);
    }

    public EventLog With(LoggedEvent[] later) => this with { Entries = Entries.With(later) };

    public EventLog? At(double date) => date < From ? null : Where(entry => entry.Time <= date);

    public EventLog Where(Func<LoggedEvent, bool> test) =>
        this with
        {
            Entries = Chain<LoggedEvent>.Empty.With([.. Entries.Where(test)]),
        };
}
