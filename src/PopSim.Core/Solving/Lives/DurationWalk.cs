using System.Runtime.InteropServices;

namespace PopSim.Core.Solving;

/// <summary>
/// Takes a spell to the end of a panel, through all the changes of state that keep its duration. Between two breaks of
/// the duration, the future of one who changes is smooth in the date of the change. So those who change there are shared
/// out among a few dates, as those who begin afresh are in a panel.
/// </summary>
internal sealed class DurationWalk<T>
{
    private readonly Survey<T> survey;
    private readonly Trail<T> trail;
    private readonly Walk<T> walk;
    private readonly BreakFinder<T> breaks;
    private readonly Instants<T> instants;
    private readonly Inflows<T> inflows;
    private readonly Func<int, int, double, bool> followNode;
    private readonly List<(int Place, int Node, double Surviving, TrailMark End)> nodeWalks = [];
    private double panelEnd;
    private double spellStart;
    private double size;
    private double pieceStart;
    private double pieceEnd;
    private bool wasCut;

    public DurationWalk(
        Survey<T> survey,
        Trail<T> trail,
        Walk<T> walk,
        BreakFinder<T> breaks,
        Instants<T> instants,
        Fineness fineness
    )
    {
        (this.survey, this.trail, this.walk, this.breaks, this.instants) = (survey, trail, walk, breaks, instants);
        inflows = new Inflows<T>(fineness.Starts, fineness);
        followNode = FollowNode;
    }

    /// <summary>Whether the last that failed found the panel too long. Otherwise it found a break inside it.</summary>
    public bool IsTooLong => !wasCut || walk.WasRough;

    /// <summary>The fastest rate of leaving a state that was entered in this panel with the duration kept.</summary>
    public double Pace { get; private set; }

    public void Open(double to) => (panelEnd, Pace) = (to, 0);

    /// <summary>
    /// Follows those on the trail who have kept the duration of a spell since a date, and adds those who reach the panel's
    /// end to a list. Each counted life stands for about <paramref name="sizeOfOne"/>. False if the panel must be cut.
    /// </summary>
    public bool TryFollow(double start, double from, double sizeOfOne, List<Spells<T>> reaching)
    {
        (spellStart, size, wasCut) = (start, sizeOfOne, false);
        while (survey.CarriesDurations && trail.Arrivals.FindIndex(one => one.Way != Way.Afresh) is >= 0 and int first)
        {
            Arrival<T> arrival = trail.Arrivals[first];
            if (!(arrival.Way == Way.KeptOnDate ? TryOnDate(first, reaching) : TryPiece(from, reaching)))
                return false;
        }
        return true;
    }

    private bool TryOnDate(int index, List<Spells<T>> reaching)
    {
        Arrival<T> arrival = trail.Arrivals[index];
        trail.Arrivals.RemoveAt(index);
        var spells = new Spells<T>(arrival.State, spellStart, arrival.Count);
        double count = walk.Take(spells, arrival.Date, size);
        reaching.Add(spells with { Count = count });
        wasCut = double.IsNaN(count);
        return !wasCut;
    }

    // The piece is the time between two breaks in which the earliest change falls.
    private bool TryPiece(double from, List<Spells<T>> reaching)
    {
        double earliest = trail.Arrivals.Where(one => one.Way == Way.Kept).Min(one => one.Date);
        for (pieceStart = from; (pieceEnd = EndOfPiece()) < Math.Min(earliest, panelEnd); )
            pieceStart = pieceEnd;
        inflows.Open(pieceStart, pieceEnd);
        ShareOut(0);
        nodeWalks.Clear();
        TrailMark mark = trail.Mark;
        if (!inflows.Settle(followNode))
            return false;
        foreach ((int place, int node, double surviving, TrailMark end) in nodeWalks)
        {
            double count = inflows.At(place, node);
            trail.Scale(mark, end, count);
            reaching.Add(new Spells<T>(inflows.StateAt(place), spellStart, count * surviving));
            mark = end;
        }
        return true;
    }

    private double EndOfPiece() =>
        breaks.NextOfDuration(spellStart, pieceStart) is var due && due < panelEnd - survey.Slack ? due : panelEnd;

    /// <summary>Moves the changes in this piece from the trail to its nodes, from a place on the trail on.</summary>
    private void ShareOut(int first)
    {
        int left = first;
        Span<Arrival<T>> arrivals = CollectionsMarshal.AsSpan(trail.Arrivals);
        foreach (Arrival<T> arrival in arrivals[first..])
        {
            if (arrival.Way == Way.Kept && (arrival.Date <= pieceEnd || pieceEnd == panelEnd))
                inflows.Add(arrival.State, arrival.Date, arrival.Count);
            else
                arrivals[left++] = arrival;
        }
        CollectionsMarshal.SetCount(trail.Arrivals, left);
    }

    private bool FollowNode(int place, int node, double share)
    {
        var spells = new Spells<T>(inflows.StateAt(place), spellStart, 1);
        StateNotes<T> notes = survey.NotesOf(spells.State);
        if (wasCut = node == 0 && walk.FindsBreak(spells, pieceStart, pieceEnd))
            return false;
        int first = trail.Arrivals.Count;
        double date = inflows.DateOf(node);
        instants.Inside(date);
        spells = spells with { Count = notes.HasDates ? instants.Begin(spells) : 1 };
        double surviving = walk.Take(spells, date, Math.Max(size * share, 1e-6));
        if (wasCut = double.IsNaN(surviving))
            return false;
        ShareOut(first);
        nodeWalks.Add((place, node, surviving, trail.Mark));
        Pace = Math.Max(Pace, node == 0 ? (walk.Renewals + walk.Risk) / Math.Max(walk.Lived, survey.Slack) : 0);
        return true;
    }
}
