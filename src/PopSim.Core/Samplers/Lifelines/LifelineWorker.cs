namespace PopSim;

/// <summary>One thread of the Lifelines engine.</summary>
internal sealed partial class LifelineWorker<T>(RunPlan<T> plan) : Stage<T>(plan)
{
    private readonly ChangeLog<T> changes = new();
    private Lanes<T> lanes = new(0);
    private Clock<T>[] clocks = [];
    private Unchecked<double>[] candidates = [];
    private Unchecked<int> ringingLanes;
    private Unchecked<int> claimedLanes;
    private Unchecked<int> dueLanes;
    private BlockWriter<T>? writer; // Present while a brood lives.

    public OffspringBuffer<T> Nursery { get; } = new();

    protected override Individual<T>? Suspect => writer is null ? null : lanes.Individual(lanes.Current);

    /// <summary>Simulates each life of the brood to its end or the horizon. Offspring go to the nursery.</summary>
    public LifeBlock<T> Live(NewLives<T> brood)
    {
        if (lanes.Width < Math.Min(brood.Block.Count, Lanes<T>.MostLanes))
            Widen(brood.Block.Count);
        BlockWriter<T> record = writer = new BlockWriter<T>(brood.Block, changes);
        Job(() =>
        {
            for (int row = 0; row < brood.Block.Count; row += lanes.Width)
                LiveFrom(brood, row);
        });
        writer = null;
        return record.Finish();
    }

    // Invariant: in each active lane, each clock holds the first candidate after the lane's date, of a process whose
    // rate is at least its own given the current traits. So the earliest is the life's next candidate, and the others
    // stay valid until the traits change.
    [MethodImpl(AggressiveOptimization)]
    private void LiveFrom(NewLives<T> brood, int row)
    {
        lanes.Load(brood, row, Plan);
        Meter.Others(lanes.Active.Length);
        if (Plan.Model.AgeActions.Length > 0)
            AwaitFirstAgeActions();
        foreach (Clock<T> clock in clocks)
            clock.Reset();
        StartSpells(lanes.Active, newLives: true);

        while (!lanes.Active.IsEmpty)
        {
            Partition round = lanes.Advance(candidates, ringingLanes, dueLanes);
            if (lanes.Tied.Count > 0)
                CheckPrecision();

            // Each clock claims the lanes whose earliest candidate is its own, and the last takes what is left.
            ReadOnlySpan<int> ringing = round.Caught;
            for (int number = 0; !ringing.IsEmpty; number++)
            {
                ReadOnlySpan<int> claimed = ringing;
                ringing = default;
                if (number < clocks.Length - 1)
                {
                    Partition claim = clocks[number].Claim(claimed, claimedLanes, ringingLanes);
                    claimed = claim.Caught;
                    ringing = claim.Rest;
                }
                if (!claimed.IsEmpty)
                    Ring(clocks[number], claimed);
            }
            ReachDueDates(round.Rest);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Ring(Clock<T> clock, ReadOnlySpan<int> ringing)
    {
        RunningPart<T> running = clock.Running;
        (Blamed, lanes.Current) = (running.Index, ringing[0]);
        Meter.Candidates(ringing.Length);
        ReadOnlySpan<int> accepted = clock.Thin(ringing, out ReadOnlySpan<int> rejected);
        running.Accepted += accepted.Length;
        running.Rejected += rejected.Length;
        if (running.EndsLife)
        {
            writer!.End(lanes.FirstRow, accepted, lanes.Time, running.EndCode);
            clock.Draw(rejected);
            lanes.Keep(rejected);
            return;
        }

        if (running.Effect != Effect.Swap)
            AddOffspring(clock, accepted);
        if (running.Kernels.Becomes is { } becomes)
            Change(clock, accepted, becomes);

        // If this clock follows traits, lanes that have changed theirs draw in their new spell. All others draw here.
        clock.Draw(running.Kernels.Becomes is not null && clock.FollowsTraits ? rejected : ringing);
        if (running.Kernels.Becomes is not null)
            StartSpells(accepted, newLives: false);
        lanes.Keep(ringing);
    }

    [MethodImpl(AggressiveOptimization)]
    private void StartSpells(ReadOnlySpan<int> chosen, bool newLives)
    {
        ReadOnlySpan<int> arranged = default;
        foreach (Clock<T> clock in clocks)
        {
            if (clock.FollowsTraits && arranged.IsEmpty)
                arranged = lanes.LikeTogether(chosen);
            Blamed = clock.Running.Index;
            Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
            if (newLives || clock.FollowsTraits)
                clock.Start(clock.FollowsTraits ? arranged : chosen);
        }
    }

    private void CheckPrecision()
    {
        foreach (int lane in lanes.Tied)
        {
            BlameEarliest(lane);
            Ties.RequireNoRace(Plan.Model, lanes.Individual(lane), census: null);
        }
        foreach (int lane in lanes.Stalled)
        {
            BlameEarliest(lane);
            Meter.Stall();
        }
    }

    private void BlameEarliest(int lane)
    {
        Blamed = clocks.MinBy(clock => clock.Next[lane])!.Running.Index;
        lanes.Current = lane;
    }

    private void Widen(int lives)
    {
        lanes = new Lanes<T>(lives);
        (ringingLanes, claimedLanes, dueLanes) = (new(lanes.Width), new(lanes.Width), new(lanes.Width));
        newTraits = new T[lanes.Width];
        var all = new List<Clock<T>>();
        foreach ((int part, ModelEvent<T> modelEvent) in Plan.Model.Events)
        {
            for (int number = 0; number < modelEvent.Rates.Length; number++)
            {
                if (modelEvent.Rates[number] is HazardRate<T> { IsOff: false } hazard)
                    all.Add(new HazardClock<T>(Parts[part], number, lanes, hazard, Plan.Tables));
                else if (modelEvent.Rates[number] is IntensityRate<T> { IsOff: false } intensity)
                    all.Add(new IntensityClock<T>(Parts[part], number, lanes, intensity));
            }
        }
        clocks = [.. all];
        candidates = Array.ConvertAll(clocks, clock => clock.Next);
    }

    private void Job(Action job)
    {
        try
        {
            Meter.StartJob();
            job();
            Meter.Flush();
        }
        catch (Exception error) when (MustExplain(error))
        {
            throw Explain(error);
        }
    }
}
