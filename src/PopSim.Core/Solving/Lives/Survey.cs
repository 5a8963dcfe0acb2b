using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Solving;

/// <summary>What has been learnt of one state, for one question.</summary>
internal sealed class StateNotes<T>(Risk<T>[] risks, Searches searches)
{
    public readonly Searches Searches = searches;
    public readonly Risk<T>[] Risks = risks;
    public readonly bool HasDates = Array.Exists(risks, risk => risk.HasDates);
    public readonly List<(Clocks Clock, double Reading, bool IsExact)> Breaks = [];

    /// <summary>The states that its durations are carried into. Their breaks shape its future too.</summary>
    public readonly HashSet<ChainState<T>> Heirs = [];

    /// <summary>Whether its spells are kept apart by their starts. Otherwise they are merged, and it has no memory.</summary>
    public bool FollowsDuration;

    /// <summary>What the user's functions have read in it.</summary>
    public Reads Reads;

    public bool HasBeenRead;

    /// <summary>The last course in which the starts of its spells were searched, and what had been read by then.</summary>
    public (long Course, Reads Reads) StartsSearched;

    /// <summary>The last course that it was in.</summary>
    public long Course = -1;

    /// <summary>The length of the first stretch of a spell that its rates were resolved on.</summary>
    public double FirstStretch = double.PositiveInfinity;

    /// <summary>Whether its functions can tell the date or the age at which a spell began.</summary>
    public bool MayReadStart => (Reads & Reads.Duration) != 0 && (Reads & (Reads.Date | Reads.Age)) != 0;

    /// <summary>Whether they can tell the birth or the entry.</summary>
    public bool MayReadCohort =>
        (Reads & (Reads.Birth | Reads.Entry)) != 0 || int.PopCount((int)(Reads & Reads.AnyClock)) > 1;
}

/// <summary>
/// What one question needs to be followed, and where things jump, as its passes find out. It starts by following only
/// the traits. A function that reads more has the pass started again.
/// </summary>
internal sealed class Survey<T>
{
    private const int MostSharedBreaks = 400;
    private const double MostReadings = 1e9;

    public readonly RunPlan<T> Plan;
    public readonly Chain<T> Chain;
    public readonly Measure<T> Measure;
    public readonly double Start;
    public readonly double End;
    public readonly double Slack;

    /// <summary>The breaks that hold for every life.</summary>
    public readonly Breaks Common;

    /// <summary>Those, and the first that were met in any state. They place the edges between cohorts.</summary>
    public readonly Breaks Shared;

    public readonly Marks Visits;

    public readonly Neighbourhoods Neighbourhoods;

    public readonly HashSet<(StateNotes<T> State, int Part)> SearchedInstants = [];

    /// <summary>The kinds of lives across whose births a state has been searched. A band of ages is as wide as the span.</summary>
    public readonly HashSet<(StateNotes<T>, Reads, double Band, bool HasJoined, bool IsFromBirth)> SearchedCohorts = [];

    /// <summary>By part: the uniform draws at which the traits of an entry's newcomers change.</summary>
    public readonly Dictionary<int, double[]> JumpsOfEntries = [];

    /// <summary>The ages at which the living have been seen to bring others in.</summary>
    public readonly List<double> OffspringAges;

    /// <summary>The part of the model at work, or -1, and for whom and when. Errors name them.</summary>
    public int Part = -1;
    public ChainState<T>? State;
    public double Time;

    private readonly Dictionary<int, StateNotes<T>> ofEntries = [];
    private ByNumber<StateNotes<T>?> notes = new();
    private double nextCheck;

    public Survey(RunPlan<T> plan, Chain<T> chain, Measure<T> measure)
    {
        (Plan, Chain, Measure) = (plan, chain, measure);
        (Start, End, Slack) = (measure.Span.Start, measure.End, measure.Span.Slack);
        Visits = new Marks(Slack);
        Visits.AddAll(measure.Dates);
        Common = CommonBreaks();
        Shared = CommonBreaks();
        Neighbourhoods = new Neighbourhoods(Shared.Births, End - Start, Slack);
        OffspringAges = Shared.HasBirths ? [0] : [];
        Followed = (measure.Needs & Reads.Cohort) | (Common.Ages.Count > 0 ? Reads.Age : Reads.None);
    }

    /// <summary>Which of the things that tell founders apart are followed.</summary>
    public Reads Followed { get; private set; }

    public bool FollowsCohorts => Followed != Reads.None;

    public bool FollowsDurations { get; private set; }

    /// <summary>Whether some duration runs on through a change of state, and is read after it.</summary>
    public bool CarriesDurations { get; private set; }

    /// <summary>Whether the pass in hand has merged spells that it should have kept apart.</summary>
    public bool IsStale { get; set; }

    /// <summary>The lives that are solved one by one, each of which allows more work.</summary>
    public long Lives { get; set; }

    /// <summary>The readings of rates so far.</summary>
    public double Work { get; private set; }

    public double WorkLeft => MostReadings + (20_000.0 * Lives) - Work;

    public static LimitFault TooMuchWork() =>
        new(
            Say(
                $"Solving it takes over {MostReadings:N0} readings of rates. Give a wider tolerance or a shorter horizon, or simulate it."
            )
        );

    [MethodImpl(AggressiveInlining)]
    public StateNotes<T> NotesOf(ChainState<T> state) => notes.Open(state.Number) ?? Open(state);

    /// <summary>Takes in what the user's functions have read since the last call, in the current state.</summary>
    [MethodImpl(AggressiveInlining)]
    public void TakeReadings(StateNotes<T> own)
    {
        if (Watch.Take() is var reads && (reads & ~own.Reads) != 0 && Follow(own, reads))
            throw new StartAgain();
    }

    /// <summary>The same after a function has thrown. True if it may have done so because it was shown too little.</summary>
    public bool HasReadTooMuch() =>
        State is { IsOutside: false } && notes.Open(State.Number) is { } own && (Follow(own, Watch.Take()) || IsStale);

    /// <summary>Throws an error that says where. What a payment or a test of the traits throws passes through, as it does from a valuation.</summary>
    public void Explain(Exception error)
    {
        if (Part < 0 && error is not (LimitFault or ModelFault))
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error);
        string? subject = State is { IsOutside: false } state
            ? $" for a life with the traits {Brief(state.Traits)}"
            : null;
        throw RunErrors.For(error, Part < 0 ? null : Plan.Model.All[Part].Name, Time, subject);
    }

    /// <summary>Whether a change that keeps the duration must carry it over. If so, the state that it leaves follows it too.</summary>
    public bool Carries(ChainState<T> from, ChainState<T> to)
    {
        StateNotes<T> next = NotesOf(to);
        if (!next.FollowsDuration)
            return false;
        StateNotes<T> own = NotesOf(from);
        FollowDuration(own);
        Reads inherited = next.MayReadStart ? next.Reads & ~own.Reads : Reads.None;
        IsStale |= own.Heirs.Add(to) || inherited != Reads.None;
        own.Reads |= inherited;
        return CarriesDurations = true;
    }

    public void Share(Clocks clock, double reading, bool isExact)
    {
        if (Shared.On(clock).Count < MostSharedBreaks + Common.On(clock).Count)
            Shared.Add(clock, reading, isExact);
    }

    [MethodImpl(AggressiveInlining)]
    public void Count(int work)
    {
        if ((Work += work) > nextCheck)
            CheckWork();
    }

    private void CheckWork()
    {
        nextCheck = Work + 100_000;
        Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        if (WorkLeft < 0)
            throw TooMuchWork();
    }

    private Breaks CommonBreaks()
    {
        var breaks = new Breaks(Start, End, Slack)
        {
            HasBirths = Plan.Model.Events.Any(named => named.Part.Kind == Effect.Birth),
        };
        foreach (double date in Visits.All)
            breaks.Add(Clocks.Time, date);
        breaks.Add(Clocks.Time, End);
        foreach (double age in Plan.Model.AgeActions.Select(action => action.Part.Age).Append(Plan.Model.MaxAge))
            breaks.Add(Clocks.Age, age);
        Measure.AddBreaks(breaks);
        return breaks;
    }

    private void FollowDuration(StateNotes<T> own)
    {
        IsStale |= !own.FollowsDuration;
        own.FollowsDuration = FollowsDurations = true;
    }

    /// <summary>True if the pass must start again at once.</summary>
    private bool Follow(StateNotes<T> own, Reads reads)
    {
        own.Reads |= reads;
        if ((reads & Reads.Duration) != 0)
            FollowDuration(own);
        Reads before = Followed;
        Followed |= reads & Reads.Cohort;
        return Followed != before;
    }

    private StateNotes<T> Open(ChainState<T> state)
    {
        if (state.IsOutside)
            return notes[state.Number] = OfEntry(state.Risks!);
        (ChainState<T>? acting, int part) = (State, Part);
        State = state;
        StateNotes<T> own = NewNotes(Chain.RisksOf(state, ref Part));
        (State, Part) = (acting, part);
        notes[state.Number] = own;
        Reads ReadsOf(Clocks clocks) =>
            (clocks.HasFlag(Clocks.Age) ? Reads.Age : 0)
            | (clocks.HasFlag(Clocks.Time) ? Reads.Date : 0)
            | (clocks.HasFlag(Clocks.Duration) ? Reads.Duration : 0);
        Reads all = own.Risks.Aggregate(Measure.Needs, (sum, risk) => sum | ReadsOf(risk.Clocks));
        own.Reads = own
            .Risks.SelectMany(risk => risk.Hazards)
            .Where(hazard => hazard.CallsUser)
            .Aggregate(Reads.None, (sum, hazard) => sum | ReadsOf(hazard.Clocks));
        own.FollowsDuration = all.HasFlag(Reads.Duration);
        FollowsDurations |= own.FollowsDuration;
        bool isNew = (all & Reads.Age & ~Followed) != 0;
        Followed |= all & Reads.Age;
        return isNew ? throw new StartAgain() : own;
    }

    // The sources of one entry differ only in a draw, so they share what is known of its dates.
    private StateNotes<T> OfEntry(Risk<T>[] risks) =>
        ofEntries.GetValueOrDefault(risks[0].Part) ?? (ofEntries[risks[0].Part] = NewNotes(risks, Reads.Date));

    private StateNotes<T> NewNotes(Risk<T>[] risks, Reads reads = Reads.None) =>
        new(risks, new Searches(Neighbourhoods, Slack)) { Reads = reads };
}
