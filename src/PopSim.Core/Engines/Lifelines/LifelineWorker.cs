namespace PopSim;

/// <summary>One thread of the Lifelines engine.</summary>
internal sealed partial class LifelineWorker<T>(RunPlan<T> plan) : Stage<T>(plan)
{
    private readonly ChangeLog<T> changes = new();
    private readonly byte[] fresh = new byte[Lanes<T>.MostLanes];
    private Lanes<T> lanes = new(0, 0);
    private Clock<T>[] clocks = [];
    private BlockWriter<T> writer = new();
    private bool isLiving;
    private ulong kernelKey;
    private long litter;

    public Nursery<T> Nursery { get; } = new();

    protected override Individual<T>? Suspect => isLiving ? lanes.Lives[lanes.Current] : null;

    /// <summary>Simulates each life of the brood to its end or the horizon. Offspring go to the nursery.</summary>
    public LifeBlock<T> Live(Brood<T> brood)
    {
        if (lanes.Width < Math.Min(brood.Block.Count, Lanes<T>.MostLanes))
            Widen(brood.Block.Count);
        lanes.Reset();
        (writer, isLiving) = (new BlockWriter<T>(brood.Block, changes), true);
        Job(() => LiveAll(brood));
        isLiving = false;
        return writer.Finish();
    }

    [MethodImpl(AggressiveInlining)]
    protected override void End(in Individual<T> subject, ushort cause)
    {
        writer.End(lanes.States[subject.Slot].Row, Now, cause);
        lanes.Release(subject.Slot);
    }

    [MethodImpl(AggressiveInlining)]
    protected override void Change(in Individual<T> subject, T traits, ushort label)
    {
        ref LaneState state = ref lanes.States[subject.Slot];
        Record(writer, state.Row, subject.Traits, traits, label);
        state.SpellKey = Keys.Offset(state.SpellKey, 0);
        Individual<T>.Change(ref lanes.Lives[subject.Slot], traits, Now);
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void Add(int parent, double birth, T traits)
    {
        Meter.NewLife();
        Nursery.Add(parent, birth, Now, traits, RandomStream.Offspring(kernelKey, litter++));
    }

    // Invariant: in each lane, each clock holds the first candidate after the lane's date, of a process whose rate is
    // at least its own given the current traits. So the earliest is the life's next candidate, and the others stay
    // valid until the traits change.
    [MethodImpl(AggressiveOptimization)]
    private void LiveAll(Brood<T> brood)
    {
        for (int row = Fill(brood, 0); lanes.FreeCount < lanes.Width; row = Fill(brood, row))
        {
            lanes.Sort(clocks);
            for (int clock = 0; clock < clocks.Length; clock++)
            {
                if (lanes.Bucket(clock) is { Length: > 0 } ringing)
                    Ring(clocks[clock], ringing);
            }
            ReachDueDates(lanes.DueLanes);
        }
    }

    /// <summary>Starts lives in the free lanes, from the given row on. Returns the first row not yet taken.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Fill(Brood<T> brood, int row)
    {
        (LifeBlock<T> block, ulong[]? lineages) = brood;
        int count = 0;
        for (; row < block.Count && lanes.FreeCount > 0; row++)
        {
            if (block.End(row) < double.PositiveInfinity || block.Entry(row) > Plan.Horizon)
                continue;
            int lane = lanes.Current = fresh[count++] = (byte)lanes.Take();
            ref Individual<T> life = ref lanes.Lives[lane];
            life = block.Latest(row, Plan.Start, lane);
            double from = life.Time;
            ref LaneState state = ref lanes.States[lane];
            state.Row = row;
            state.Lineage = state.SpellKey = lineages is null ? Keys.Derive(Plan.Key, life.Id) : lineages[row];
            state.LastDate = Plan.LastDate(life, from);
            state.Until = lanes.Due[lane] = double.MinNative(state.LastDate, Plan.Horizon);
            if (Plan.Model.AgeActions.Length > 0)
                AwaitAgeAction(lane, Plan.FirstAgeAction(life, from));
        }
        if (count > 0)
            StartSpells(fresh.AsSpan(0, count), newLives: true);
        Meter.Others(count);
        return row;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Ring(Clock<T> clock, Span<byte> ringing)
    {
        (Step<T> step, Unchecked<Individual<T>> lives, Unchecked<double> next) = (clock.Step, lanes.Lives, clock.Next);
        (Blamed, lanes.Current) = (step.Index, ringing[0]);
        Meter.Candidates(ringing.Length);
        foreach (int lane in ringing)
        {
            if (next[lane] == lives[lane].Time)
                Meter.Stall();
            Individual<T>.Move(ref lives[lane], next[lane]);
        }

        Span<byte> accepted = ringing[..clock.Thin(ringing)];
        step.Accepted += accepted.Length;
        step.Rejected += ringing.Length - accepted.Length;
        ApplyAll(clock, accepted);

        bool changes = step.Kernels.Becomes is not null;
        clock.Draw(step.EndsLife || (changes && clock.FollowsTraits) ? ringing[accepted.Length..] : ringing);
        if (changes)
            StartSpells(accepted, newLives: false);
    }

    [MethodImpl(AggressiveOptimization)]
    private void ApplyAll(Clock<T> clock, ReadOnlySpan<byte> accepted)
    {
        (Step<T> step, Lanes<T> all) = (clock.Step, lanes);
        if (step is { Effect: Effect.Swap, Kernels.Becomes: { } becomes })
        {
            // The commonest effect gets a loop with nothing else in it.
            foreach (int lane in accepted)
            {
                ref Individual<T> life = ref all.Lives[all.Current = lane];
                Now = life.Time;
                Rng.Rekey(clock.NextKernelKey(lane));
                Change(life, becomes(Rng, OccurrenceOf(life)), step.Code);
            }
            return;
        }
        foreach (int lane in accepted)
        {
            ref Individual<T> life = ref all.Lives[all.Current = lane];
            Now = life.Time;
            if (!step.EndsLife)
                StartKernel(clock.NextKernelKey(lane));
            Apply(step, life);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void StartSpells(ReadOnlySpan<byte> chosen, bool newLives)
    {
        foreach (Clock<T> clock in clocks)
        {
            Blamed = clock.Step.Index;
            if (newLives || clock.FollowsTraits)
                clock.Start(chosen, newLives);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void ReachDueDates(ReadOnlySpan<byte> due)
    {
        bool hasAgeActions = Plan.Model.AgeActions.Length > 0;
        foreach (int lane in due)
        {
            ref LaneState state = ref lanes.States[lane];
            Now = lanes.Due[lane];
            if (state.LastDate == Now)
            {
                Step<T> maxAge = Steps[Plan.Model.MaxAgeIndex];
                maxAge.Accepted++;
                End(lanes.Lives[lane], maxAge.Code);
            }
            else if (hasAgeActions && Plan.DateOfAgeAction(state.AgeAction, lanes.Lives[lane]) == Now)
            {
                ActAtAge(lane);
            }
            else
            {
                lanes.Release(lane);
            }
        }
    }

    private void ActAtAge(int lane)
    {
        LaneState before = lanes.States[lanes.Current = lane];
        (int part, AgeAction<T> action) = Plan.Model.AgeActions[before.AgeAction];
        Individual<T>.Move(ref lanes.Lives[lane], Now);
        AwaitAgeAction(lane, before.AgeAction + 1);
        if (Plan.AgeActionHasFired(action, lanes.Lives[lane], Now))
            return;
        Meter.Other();
        StartKernel(before.Lineage + Steps[part].Key);
        Apply(Steps[part], action, lanes.Lives[lane]);
        if (lanes.States[lane].SpellKey != before.SpellKey)
            StartSpells([(byte)lane], newLives: false);
    }

    private void AwaitAgeAction(int lane, int action)
    {
        lanes.States[lane].AgeAction = action;
        lanes.Due[lane] = Math.Min(lanes.States[lane].Until, Plan.DateOfAgeAction(action, lanes.Lives[lane]));
    }

    private void Widen(int lives)
    {
        var rates = new List<(Step<T> Step, int Number, Rate<T> Rate)>();
        foreach ((int part, ModelEvent<T> modelEvent) in Plan.Model.Events)
        {
            for (int number = 0; number < modelEvent.Rates.Length; number++)
            {
                if (modelEvent.Rates[number] is { IsOff: false } rate and not PoissonRate<T>)
                    rates.Add((Steps[part], number, rate));
            }
        }
        lanes = new Lanes<T>(lives, rates.Count);
        clocks = new Clock<T>[rates.Count];
        for (int i = 0; i < clocks.Length; i++)
        {
            (Step<T> step, int number, Rate<T> rate) = rates[i];
            clocks[i] = rate is HazardRate<T> hazard
                ? new HazardClock<T>(step, number, lanes, hazard)
                : new IntensityClock<T>(step, number, lanes, (IntensityRate<T>)rate);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void StartKernel(ulong key)
    {
        Rng.Rekey(kernelKey = key);
        litter = 0;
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
