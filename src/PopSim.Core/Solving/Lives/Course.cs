using PopSim.Core.Hazards;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Solving;

/// <summary>So many who are in a spell from a date on. Those who are settled have had all that was due on that date.</summary>
internal readonly record struct Seed<T>(Spells<T> Spells, double Date, bool IsSettled = false, Fired? Fired = null);

/// <summary>
/// Follows the expected numbers of one cohort through time, a panel at a time. Each spell that is under way walks to
/// the panel's end. Those that begin inside it are taken to begin on its nodes, and walk from there. Spells in a state
/// without memory are then merged, so that a Markov model costs in proportion to its horizon and its moves.
/// </summary>
internal sealed class Course<T>
{
    private readonly Survey<T> survey;
    private readonly Fineness fineness;
    private readonly Trail<T> trail;
    private readonly BreakFinder<T> breaks;
    private readonly Instants<T> instants;
    private readonly Walk<T> walk;
    private readonly DurationWalk<T> kept;
    private readonly Inflows<T> inflows;
    private readonly OldSpells<T> oldSpells;
    private readonly WorkForecast<T> forecast;
    private readonly Func<int, int, double, bool> followNode;
    private readonly List<Spells<T>> living = [];
    private readonly List<Spells<T>> reaching = [];
    private readonly List<NodeWalk> nodeWalks = [];
    private ByNumber<int> merged = new(); // By state: its place among the living, if that confirms it.
    private double[] figures = [];
    private List<Arrival<T>>? joiners;
    private double weight;
    private double panelEnd;
    private long mostStates;
    private bool wasCut; // Whether the last walk from a node failed.

    // The fastest rates of spells begun in the last panel: of those that only decay, and of the rest.
    private double decay;
    private double pace;

    public Course(Survey<T> survey, Fineness fineness)
    {
        this.survey = survey;
        this.fineness = fineness;
        trail = new Trail<T>(survey);
        var stretch = new Stretch<T>(survey, trail, fineness);
        breaks = new BreakFinder<T>(survey, trail, stretch);
        instants = new Instants<T>(survey, trail, fineness);
        walk = new Walk<T>(survey, trail, stretch, breaks, instants, fineness);
        kept = new DurationWalk<T>(survey, trail, walk, breaks, instants, fineness);
        inflows = new Inflows<T>(fineness.Starts, fineness);
        oldSpells = new OldSpells<T>(survey, fineness);
        forecast = new WorkForecast<T>(survey, fineness);
        followNode = FollowNode;
    }

    /// <summary>False where only the founders' own lives are asked about.</summary>
    public bool HasJoiners
    {
        init => trail.HasJoiners = value;
    }

    /// <inheritdoc cref="Trail{T}.StandsForOthers"/>
    public bool StandsForOthers
    {
        set => trail.StandsForOthers = value;
    }

    /// <summary>Adds the measure of some seeds, in order of date, to the figures, and their joiners of other cohorts to the list.</summary>
    public void Run(
        Cohort cohort,
        ReadOnlySpan<Seed<T>> seeds,
        double times,
        double[] sums,
        List<Arrival<T>>? joined = null,
        Marks? joinerEdges = null
    )
    {
        (trail.Cohort, figures, joiners, weight, decay, pace) = (cohort, sums, joined, times, 0, 0);
        mostStates = survey.Chain.Count + fineness.MostNewStates + (32L * seeds.Length);
        breaks.Begin(joinerEdges);
        oldSpells.Begin();
        forecast.Begin();
        reaching.Clear();
        double longest = double.PositiveInfinity;
        double lastEdge = seeds.IsEmpty ? 0 : seeds[0].Date;
        for (double now = lastEdge; now <= survey.End + survey.Slack; )
        {
            seeds = seeds[Settle(now, seeds)..];
            double coming = seeds.IsEmpty ? double.PositiveInfinity : seeds[0].Date;
            if (living.Count == 0 || now >= survey.End - survey.Slack)
            {
                lastEdge = now = coming;
                reaching.Clear();
                continue;
            }
            if (survey.FollowsDurations && !survey.Measure.HasOwnDates)
                oldSpells.Thin(living, now, breaks.LastOfDuration);
            double edge;
            while (
                !TryPanel(
                    now,
                    EndOfPanel(now, lastEdge, edge = Math.Min(breaks.NextEdge(now), coming), longest),
                    edge,
                    out bool isTooLong
                )
            )
                longest = isTooLong ? (panelEnd - now) / 2 : longest;
            forecast.Look(now, edge, living);
            longest *= 1.25;
            now = panelEnd;
            lastEdge = now == edge ? now : lastEdge;
        }
    }

    // A mode that only decays matters only close to an edge, so panels may be long where that is far.
    private double EndOfPanel(double now, double lastEdge, double edge, double longest)
    {
        double left = edge - now;
        double risk = fineness.LargestRisk / fineness.Divisions;
        double length = Math.Max(
            Math.Min(edge - lastEdge, (survey.End - survey.Start) / 3) / fineness.Divisions,
            1024 * survey.Slack
        );
        length = Math.Min(
            Math.Min(length, longest),
            Math.Min(risk / pace, Math.Max(risk / decay, left / (1 + fineness.Divisions)))
        );
        if (length < survey.Slack * 4 && length < left / 2)
            throw LimitFault.Precision();
        return left <= length * (1 + 1e-9) ? edge : now + (left / Math.Ceiling((left / length) - 1e-9));
    }

    private bool TryPanel(double from, double to, double edge, out bool isTooLong)
    {
        survey.Count(1);
        panelEnd = to;
        isTooLong = false;
        ClearTrail();
        reaching.Clear();
        nodeWalks.Clear();
        inflows.Open(from, to);
        walk.Open(from, to);
        kept.Open(to);
        foreach (Spells<T> spells in living)
        {
            double count = walk.Take(spells, from, 1);
            isTooLong = walk.WasRough;
            if (double.IsNaN(count))
                return false;
            reaching.Add(spells with { Count = count });
            if (!kept.TryFollow(spells.Start, from, 1, reaching))
            {
                isTooLong = kept.IsTooLong;
                return false;
            }
            Deposit();
        }
        (int sums, int joined, int reached) = (trail.Sums.Count, trail.Joiners.Count, reaching.Count);
        (double lastDecay, double lastPace) = (decay, pace);
        (decay, pace, wasCut) = (0, 0, false);
        if (!inflows.Settle(followNode))
        {
            (decay, pace, isTooLong) = (lastDecay, lastPace, !wasCut || walk.WasRough);
            return false;
        }
        pace = Math.Max(pace, kept.Pace);
        double most = 1.5 * fineness.LargestRisk / fineness.Divisions;
        if (pace * (to - from) > most || (decay * (to - from) > most && to - from > 0.51 * (edge - from)))
            return false;
        Book(0, sums, 0, joined, 1);
        foreach (NodeWalk own in nodeWalks)
        {
            double count = inflows.At(own.Place, own.Node);
            Book(sums, own.SumsEnd, joined, own.JoinersEnd, count);
            for (; reached < own.ReachingEnd; reached++)
                reaching[reached] = reaching[reached] with { Count = count * reaching[reached].Count };
            (sums, joined) = (own.SumsEnd, own.JoinersEnd);
        }
        return true;
    }

    private bool FollowNode(int place, int node, double size)
    {
        double date = inflows.DateOf(node);
        var spells = new Spells<T>(inflows.StateAt(place), date, 1);
        StateNotes<T> notes = survey.NotesOf(spells.State);
        if (wasCut = breaks.FindsStarts(spells.State, notes))
            return false;
        instants.Inside(date);
        size = Math.Max(size, 1e-6);
        spells = spells with { Count = notes.HasDates || survey.Measure.HasOwnDates ? instants.Begin(spells) : 1 };
        double surviving = walk.Take(spells, date, size);
        if (wasCut = double.IsNaN(surviving))
            return false;
        reaching.Add(spells with { Count = surviving });
        double lived = Math.Max(walk.Lived, survey.Slack);
        decay = Math.Max(decay, node == 0 && !notes.FollowsDuration ? walk.Risk / lived : 0);
        pace = Math.Max(pace, node == 0 ? (walk.Renewals + (notes.FollowsDuration ? walk.Risk : 0)) / lived : 0);
        if (!kept.TryFollow(date, date, size, reaching))
        {
            wasCut = !kept.IsTooLong;
            return false;
        }
        Deposit();
        nodeWalks.Add(new NodeWalk(place, node, trail.Sums.Count, trail.Joiners.Count, reaching.Count));
        return true;
    }

    private void Deposit()
    {
        foreach (Arrival<T> arrival in trail.Arrivals)
            inflows.Add(arrival.State, arrival.Date, arrival.Count);
        trail.Arrivals.Clear();
        if (survey.Chain.Count > mostStates)
            RefuseStates();
    }

    private void RefuseStates()
    {
        survey.Part = survey.Chain.PartOfLatestState;
        throw new ModelFault(
            Say(
                $"It leads to over {fineness.MostNewStates:N0} values of the traits, too many to solve. Simulate it; or keep dates, ages and other figures that never repeat out of the traits, and read the duration."
            )
        );
    }

    /// <summary>Does all that is due on an edge for those who reach it and the seeds there, whose number it returns.</summary>
    private int Settle(double now, ReadOnlySpan<Seed<T>> seeds)
    {
        ClearTrail();
        living.Clear();
        instants.AtEdge(now);
        foreach (Spells<T> spells in reaching)
            Keep(
                spells with
                {
                    Count = spells.Count == 0 ? 0 : instants.Reach(spells, survey.NotesOf(spells.State)),
                },
                now
            );
        int taken = 0;
        for (; taken < seeds.Length && seeds[taken].Date <= now + survey.Slack; taken++)
        {
            Spells<T> spells = seeds[taken].Spells;
            Keep(
                spells with
                {
                    Count = seeds[taken].IsSettled
                        ? instants.BeginSettled(spells)
                        : instants.Begin(spells, seeds[taken].Fired),
                },
                now
            );
        }
        for (int born = 0; born < trail.Arrivals.Count; born++)
        {
            var spells = new Spells<T>(trail.Arrivals[born].State, now, trail.Arrivals[born].Count);
            survey.Count(100);
            Keep(spells with { Count = instants.Begin(spells) }, now);
        }
        foreach (Spells<T> spells in instants.Moved)
            Keep(spells, now);
        instants.Moved.Clear();
        Book(0, trail.Sums.Count, 0, trail.Joiners.Count, 1);
        survey.Measure.Reweigh(now, living);
        return taken;
    }

    private void Keep(Spells<T> spells, double now)
    {
        if (spells.Count == 0)
            return;
        if (!double.IsFinite(spells.Count))
            throw new LimitFault(
                "The expected numbers have overflowed. Look for births that explode, or give a shorter horizon."
            );
        if (!survey.NotesOf(spells.State).FollowsDuration)
            spells = spells with { Start = now };
        ref int place = ref merged.Open(spells.State.Number);
        if (place < living.Count && living[place].State == spells.State && living[place].Start == spells.Start)
        {
            living[place] = spells with { Count = spells.Count + living[place].Count };
            return;
        }
        place = living.Count;
        living.Add(spells);
    }

    private void Book(int firstSum, int sumsEnd, int firstJoiner, int joinersEnd, double count)
    {
        trail.Sums.AddTo(figures, firstSum, sumsEnd, weight * count);
        for (int joiner = firstJoiner; joiner < joinersEnd; joiner++)
            joiners!.Add(trail.Joiners[joiner] with { Count = weight * count * trail.Joiners[joiner].Count });
    }

    private void ClearTrail()
    {
        trail.Sums.KeepFirst(0);
        trail.Arrivals.Clear();
        trail.Joiners.Clear();
    }

    /// <summary>Where the trail of one life at a node ends, and its part of those who reach the end of the panel.</summary>
    private readonly record struct NodeWalk(int Place, int Node, int SumsEnd, int JoinersEnd, int ReachingEnd);
}
