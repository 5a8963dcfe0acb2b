using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Takes the lives in one thread's lanes forward, round by round, until each has ended or is at rest.</summary>
internal sealed class LaneRunner<T>
{
    public readonly Lanes<T> Lanes;
    public readonly LaneEffects<T> Effects;
    public readonly LaneTerm<T>[] Terms;
    public readonly LaneAudit<T> Audit;

    private readonly RunPlan<T> plan;
    private readonly RunClock runClock;
    private readonly ErrorContext<T> errors;
    private readonly RunningPart<T>[] parts;
    private readonly LaneStates<T>? states; // Null where no hazard depends on the traits.
    private readonly Unchecked<double>[] candidates;
    private readonly Unchecked<int> reachedLanes;
    private readonly Unchecked<int> claimedLanes;
    private readonly Unchecked<int> dueLanes;
    private readonly Unchecked<int> restingLanes;
    private readonly SharedDates sharedDates;
    private readonly bool inheritsDates;
    private readonly List<LoggedEvent>? events;
    private int restingCount;

    public LaneRunner(LifelineWorker<T> worker, int lives)
    {
        plan = worker.Plan;
        runClock = worker.Clock;
        errors = worker.Errors;
        parts = worker.Parts;
        sharedDates = worker.Dates;
        inheritsDates = ExactDates<T>.AreInherited(worker.Plan);
        events = worker.Events;
        Lanes = new Lanes<T>(lives);
        Effects = new LaneEffects<T>(Lanes, worker.Offspring, plan);
        Terms = LaneTerm<T>.AllOf(plan, parts, Lanes);
        Audit = new LaneAudit<T>(Lanes, Terms, plan, errors);
        states = plan.Model.RatesByTraits == 0 ? null : new LaneStates<T>(Lanes, plan.Model.RatesByTraits);
        candidates = Array.ConvertAll(Terms, term => term.Next);
        reachedLanes = new(Lanes.Width);
        claimedLanes = new(Lanes.Width);
        dueLanes = new(Lanes.Width);
        restingLanes = new(Lanes.Width);
    }

    /// <summary>Null until a hazard with exact dates has been met.</summary>
    public LaneDates<T>? Dates => Effects.Dates;

    public LaneParking<T> Parking => field ??= new LaneParking<T>(this, plan, runClock);

    /// <summary>The lanes whose lives were still going when the last rounds ended.</summary>
    public ReadOnlySpan<int> Resting => restingLanes.Items.AsSpan(0, restingCount);

    /// <summary>Simulates the lives from a row on, as many as there are lanes, to their ends or the horizon.</summary>
    public void Live(NewLives<T> batch, int row, Leg leg)
    {
        Audit.Open(leg);
        Lanes.Load(batch, row, plan);
        runClock.Meter.Others(Lanes.Active.Length);
        foreach (LaneTerm<T> term in Terms)
            term.Reset(Lanes.Width);
        StartLives(Lanes.Active);
        RunRounds();
    }

    public void StartLives(ReadOnlySpan<int> chosen)
    {
        if (plan.Model.AgeActions.Length > 0)
        {
            foreach (int lane in chosen)
                AwaitAgeAction(lane, plan.FirstAgeAction(Lanes.Individual(lane), Lanes.Time[lane]));
        }
        StartSpells(chosen, newLives: true);
    }

    [MethodImpl(AggressiveOptimization)]
    public void StartSpells(ReadOnlySpan<int> chosen, bool newLives)
    {
        if (chosen.IsEmpty)
            return;
        ReadOnlySpan<int> unasked = states is null
            ? default
            : Lanes.LikeTogether(states.Number(chosen, addsStates: true));
        foreach (LaneTerm<T> term in Terms)
        {
            errors.Part = term.Running.Index;
            plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
            if (!unasked.IsEmpty)
                term.Ask(unasked, states!.Places);
            if (states is not null)
                term.CheckPurity(chosen);
            if (newLives || term.FollowsTraits)
                term.Start(chosen);
            if (term.CallsUser)
                Audit.Begin(term, chosen);
            if (term.HasDates || plan.Gaps.IsAhead(term.Running.Index))
                UseDates();
        }
        if (inheritsDates)
            UseDates();
        if (Dates is not null)
            AwaitDates(chosen, newLives);
    }

    /// <summary>Finds the hazards of woken lives, whose candidates stand.</summary>
    public void ResumeSpells(ReadOnlySpan<int> chosen)
    {
        if (states is not null)
        {
            ReadOnlySpan<int> unasked = states.Number(chosen, addsStates: false);
            foreach (LaneTerm<T> term in Terms)
            {
                errors.Part = term.Running.Index;
                if (Dates is null)
                    term.AskAgain(unasked, states.Places);
                else
                    term.Ask(unasked, states.Places);
                term.CheckPurity(chosen);
            }
        }
        if (Dates is not null)
            AwaitDates(chosen, newLives: false);
    }

    /// <summary>Call it before waking lives, which another thread may have given exact dates.</summary>
    public void ExpectDates()
    {
        if (sharedDates.AreInUse)
            UseDates();
    }

    public void AwaitAgeAction(int lane, int number)
    {
        double date = plan.DateOfAgeAction(number, Lanes.Individual(lane));
        if (Dates is not null)
            date = Math.Min(date, Dates.Next[lane]);
        Lanes.AgeAction[lane] = number;
        Lanes.Due[lane] = Math.Min(Math.Min(Lanes.Until[lane], Lanes.RestDate), date);
    }

    // Invariant: in each active lane, each term holds the first candidate after the lane's date, of a process whose
    // rate is at least its own given the current traits. So the earliest is the life's next candidate, and the others
    // stay valid until the traits change.
    [MethodImpl(AggressiveOptimization)]
    public void RunRounds()
    {
        restingCount = 0;
        Audit.Watch();
        while (!Lanes.Active.IsEmpty)
        {
            Partition round = Lanes.Advance(candidates, reachedLanes, dueLanes);
            Audit.CatchUp(round.Rest);
            if (Lanes.Tied.Count > 0)
                CheckPrecision();

            // Each term claims the lanes whose earliest candidate is its own, and the last takes what is left.
            ReadOnlySpan<int> reached = round.Caught;
            for (int number = 0; !reached.IsEmpty; number++)
            {
                ReadOnlySpan<int> claimed = reached;
                reached = default;
                if (number < Terms.Length - 1)
                {
                    Partition claim = Terms[number].Claim(claimed, claimedLanes, reachedLanes);
                    claimed = claim.Caught;
                    reached = claim.Rest;
                }
                if (!claimed.IsEmpty)
                    TakeCandidates(Terms[number], claimed);
            }
            ReachDueDates(round.Rest);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void TakeCandidates(LaneTerm<T> term, ReadOnlySpan<int> reached)
    {
        RunningPart<T> running = term.Running;
        errors.Part = running.Index;
        Lanes.Current = reached[0];
        runClock.Meter.Candidates(reached.Length);
        ReadOnlySpan<int> accepted = term.Thin(reached, out ReadOnlySpan<int> rejected);
        if (term.Marks is { } marks)
            accepted = marks.Thin(accepted, ref rejected);
        running.Rejected += rejected.Length;
        Happen(term, accepted);
        if (running.EndsLife)
        {
            term.Draw(rejected);
            Lanes.Keep(rejected);
            return;
        }

        // If this term follows traits, lanes that have changed theirs draw in their new spell. All others draw here.
        term.Draw(running.Kernels.Becomes is not null && term.FollowsTraits ? rejected : reached);
        if (running.Kernels.Becomes is not null)
            StartSpells(accepted, newLives: false);
        Lanes.Keep(reached);
    }

    [MethodImpl(AggressiveInlining)]
    private void Happen(LaneTerm<T> term, ReadOnlySpan<int> chosen)
    {
        RunningPart<T> running = term.Running;
        running.Accepted += chosen.Length;
        for (int i = 0; events is not null && i < chosen.Length; i++)
            Log(running, chosen[i]);
        if (term.HasDates && !running.EndsLife)
            Dates?.Note(term, chosen);
        if (running.EndsLife)
            Effects.End(chosen, running.EndCode);
        else if (running.Effect != Effect.Swap)
            Effects.AddOffspring(term, chosen);
        if (running.Kernels.Becomes is { } becomes)
            Effects.Change(term, chosen, becomes);
    }

    private void Log(RunningPart<T> running, int lane) =>
        events?.Add(new LoggedEvent(Lanes.Time[lane], running.Name, Lanes.Id[lane], LoggedEvent.Nobody));

    private void UseDates()
    {
        if (Dates is not null)
            return;
        Effects.Dates = new LaneDates<T>(Lanes, Terms, plan, sharedDates);
        sharedDates.AreInUse = true;
    }

    [MethodImpl(AggressiveOptimization)]
    private void AwaitDates(ReadOnlySpan<int> chosen, bool newLives)
    {
        Dates!.Find(chosen, newLives);
        bool hasAgeActions = plan.Model.AgeActions.Length > 0;
        foreach (int lane in chosen)
        {
            if (hasAgeActions)
                AwaitAgeAction(lane, Lanes.AgeAction[lane]);
            else
                Lanes.Due[lane] = double.MinNative(
                    double.MinNative(Lanes.Until[lane], Lanes.RestDate),
                    Dates.Next[lane]
                );
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void FireExactly(Span<int> due)
    {
        while (!due.IsEmpty)
        {
            ReadOnlySpan<int> firing = Dates!.FireAlike(ref due, out LaneTerm<T> term, errors);
            runClock.Meter.Others(firing.Length);
            Happen(term, firing);
            if (term.Running.EndsLife)
                continue;
            if (term.Running.Kernels.Becomes is null)
                AwaitDates(firing, newLives: false);
            else
                StartSpells(firing, newLives: false);
            Lanes.Keep(firing);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void ReachDueDates(ReadOnlySpan<int> due)
    {
        Held<double> time = Lanes.Time;
        Held<double> lastDate = Lanes.LastDate;
        Held<int> resting = restingLanes;
        bool hasAgeActions = plan.Model.AgeActions.Length > 0;
        int count = restingCount;
        int exact = 0;
        foreach (int lane in due)
        {
            if (lastDate[lane] <= time[lane])
            {
                RunningPart<T> maxAge = parts[plan.Model.MaxAgeIndex];
                maxAge.Accepted++;
                Log(maxAge, lane);
                Effects.End(lane, maxAge.Code);
            }
            else if (!hasAgeActions || !TryActAtAge(lane))
            {
                if (Dates is { } dates && dates.Next[lane] <= time[lane])
                    claimedLanes[exact++] = lane;
                else
                    resting[count++] = lane;
            }
        }
        restingCount = count;
        FireExactly(claimedLanes.Items.AsSpan(0, exact));
    }

    private bool TryActAtAge(int lane)
    {
        Lanes.Current = lane;
        Individual<T> individual = Lanes.Individual(lane);
        int number = Lanes.AgeAction[lane];
        if (plan.DateOfAgeAction(number, individual) != individual.Time)
            return false;
        (int part, AgeAction<T> action) = plan.Model.AgeActions[number];
        AwaitAgeAction(lane, number + 1);
        FateKind fate = FateKind.Unchanged;
        if (!plan.AgeActionHasFired(action, individual, individual.Time))
        {
            runClock.Meter.Other();
            errors.Part = part;
            Log(parts[part], lane);
            fate = Effects.ActAtAge(parts[part], action, individual);
        }
        if (fate == FateKind.Becomes)
            StartSpells([lane], newLives: false);
        if (fate is FateKind.Becomes or FateKind.Unchanged)
            Lanes.Keep([lane]);
        return true;
    }

    private void CheckPrecision()
    {
        foreach ((int lane, bool isStalled) in Lanes.Tied)
        {
            errors.Part = Terms.MinBy(term => term.Next[lane])!.Running.Index;
            Lanes.Current = lane;
            Ties.RequireNoRace(plan.Model, Lanes.Individual(lane), census: null);
            if (isStalled)
                runClock.Meter.Stall();
        }
    }
}
