namespace PopSim;

/// <summary>One thread of the Lifelines engine.</summary>
internal sealed class LifelineWorker<T> : Stage<T>
{
    private const int BatchesPerWave = 64;

    private readonly Clock<T>[] clocks;
    private readonly ChangeLog<T> changes = new();
    private readonly bool hasAgeActions;
    private BlockWriter<T> writer = new();

    // The life in hand.
    private Individual<T> subject;
    private bool hasSubject;
    private int row;
    private ulong lineage;
    private long spell;
    private bool changed;
    private bool ended;
    private ulong kernelKey;
    private long litter;

    public LifelineWorker(RunPlan<T> plan)
        : base(plan)
    {
        var all = new List<Clock<T>>();
        foreach ((int part, ModelEvent<T> modelEvent) in plan.Model.Events)
        {
            for (int number = 0; number < modelEvent.Rates.Length; number++)
            {
                if (modelEvent.Rates[number] is { IsOff: false } and not PoissonRate<T>)
                    all.Add(new Clock<T>(Steps[part], number, modelEvent.Rates[number]));
            }
        }
        (clocks, hasAgeActions) = ([.. all], plan.Model.AgeActions.Length > 0);
    }

    public Nursery<T> Nursery { get; } = new();

    protected override Individual<T>? Suspect => hasSubject ? subject : null;

    /// <summary>Simulates each life of the brood to its end or the horizon. Offspring go to the nursery.</summary>
    public LifeBlock<T> Live(Brood<T> brood)
    {
        Job(withSubject: true, () =>
        {
            (LifeBlock<T> block, ulong[]? lineages) = brood;
            writer = new BlockWriter<T>(block, changes);
            for (row = 0; row < block.Count; row++)
            {
                if (block.End(row) < double.PositiveInfinity || block.Entry(row) > Plan.Horizon) continue;
                subject = block.Latest(row, 0);
                lineage = lineages is null ? Keys.Derive(Plan.Key, subject.Id) : lineages[row];
                LiveOne();
            }
        });
        return writer.Finish();
    }

    /// <summary>The next dates of a Poisson rate of entries; none once it has reached the horizon.</summary>
    public List<ArrivalBatch> NextWave(Arrivals arrivals)
    {
        var wave = new List<ArrivalBatch>();
        Job(withSubject: false, () =>
        {
            Blamed = arrivals.Part;
            var dates = new List<double>();
            while (wave.Count < BatchesPerWave && arrivals.Time < Plan.Horizon)
            {
                dates.Clear();
                while (dates.Count < LifeBlock<T>.Capacity && NextArrival(arrivals)) dates.Add(Now);
                if (dates.Count > 0) wave.Add(new ArrivalBatch(arrivals.Part, arrivals.KernelKey, arrivals.Count, [.. dates]));
                arrivals.Count += dates.Count;
            }
        });
        return wave;
    }

    /// <summary>Runs the kernel of each entry. Newcomers go to the nursery.</summary>
    public void Admit(ArrivalBatch batch) => Job(withSubject: false, () =>
    {
        Step<T> step = Steps[Blamed = batch.Part];
        step.Accepted += batch.Dates.Length;
        for (int i = 0; i < batch.Dates.Length; i++)
        {
            Meter.Other();
            Now = batch.Dates[i];
            StartKernel(Keys.Offset(batch.KernelKey, batch.First + i));
            Admit(step.Kernels);
        }
    });

    protected override void End(in Individual<T> individual, ushort cause)
    {
        writer.End(row, Now, cause);
        ended = true;
    }

    protected override void Change(in Individual<T> individual, T traits, ushort label)
    {
        Record(writer, row, traits, label);
        subject = individual.Becoming(traits, Now);
        changed = true;
    }

    protected override void Add(int parent, double birth, T traits)
    {
        Meter.NewLife();
        Nursery.Add(parent, birth, Now, traits, RandomStream.Offspring(kernelKey, litter++));
    }

    // Invariant: each clock holds the first candidate after Now of a process whose rate is at least its own, given the
    // current traits. So the earliest is the life's next candidate, and the others stay valid unless traits change.
    private void LiveOne()
    {
        Meter.Other();
        double from = Now = double.MaxNative(Plan.Start, subject.Entry);
        double lastDate = Plan.LastDate(subject, from);
        double until = double.MinNative(lastDate, Plan.Horizon);
        int ageAction = hasAgeActions ? Plan.FirstAgeAction(subject, from) : 0;
        double actionDate = hasAgeActions ? Plan.DateOfAgeAction(ageAction, subject) : double.PositiveInfinity;
        (spell, changed, ended) = (0, false, false);
        foreach (Clock<T> clock in clocks)
        {
            (Blamed, clock.Occurrences) = (clock.Step.Index, 0);
            clock.Start(subject, lineage, from, until);
        }

        while (true)
        {
            Clock<T>? first = null;
            double next = double.MinNative(until, actionDate);
            foreach (Clock<T> clock in clocks)
            {
                if (clock.Next < next) (first, next) = (clock, clock.Next);
            }

            if (first is not null)
            {
                Ring(first, until);
            }
            else if (actionDate <= until && actionDate < lastDate)
            {
                Act(ageAction, actionDate);
                actionDate = Plan.DateOfAgeAction(++ageAction, subject);
            }
            else
            {
                break;
            }
            if (ended) return;
            if (changed) StartSpell(until);
        }

        if (lastDate > Plan.Horizon) return;
        Step<T> maxAge = Steps[Plan.Model.MaxAgeIndex];
        maxAge.Accepted++;
        writer.End(row, lastDate, maxAge.Code);
    }

    [MethodImpl(AggressiveInlining)]
    private void Ring(Clock<T> clock, double until)
    {
        Step<T> step = clock.Step;
        Blamed = step.Index;
        MoveTo(clock.Next);
        if (clock.Accepts(subject, Now))
        {
            step.Accepted++;
            StartKernel(clock.NextKernelKey(lineage));
            Apply(step, subject);
            if (ended || (changed && clock.FollowsTraits)) return;
        }
        else
        {
            step.Rejected++;
        }
        clock.Draw(subject, Now, until);
    }

    [MethodImpl(AggressiveInlining)]
    private void StartSpell(double until)
    {
        changed = false;
        ulong spellKey = Keys.Offset(lineage, spell++);
        foreach (Clock<T> clock in clocks)
        {
            if (!clock.FollowsTraits) continue;
            Blamed = clock.Step.Index;
            clock.Start(subject, spellKey, Now, until);
        }
    }

    private void Act(int number, double date)
    {
        (int part, AgeAction<T> action) = Plan.Model.AgeActions[number];
        Now = date;
        if (Plan.AgeActionHasFired(action, subject, date)) return;
        StartKernel(lineage + Steps[part].Key);
        Apply(Steps[part], action, subject);
    }

    private bool NextArrival(Arrivals arrivals)
    {
        Now = arrivals.Time;
        while ((arrivals.Time = arrivals.Hazard.NextCandidate(default, Now, Plan.Horizon, ref arrivals.Stream, out double bound)) < Plan.Horizon)
        {
            MoveTo(arrivals.Time);
            if (bound == 0 || arrivals.Stream.NextDouble() * bound < RateFault.Checked(arrivals.Hazard.At(default(Origins), Now), bound)) return true;
            Steps[arrivals.Part].Rejected++;
        }
        return false;
    }

    [MethodImpl(AggressiveInlining)]
    private void MoveTo(double candidate)
    {
        if (candidate == Now) Meter.Stall();
        Now = candidate;
        Meter.Candidate();
    }

    [MethodImpl(AggressiveInlining)]
    private void StartKernel(ulong key)
    {
        Rng.Rekey(kernelKey = key);
        litter = 0;
    }

    private void Job(bool withSubject, Action job)
    {
        try
        {
            hasSubject = withSubject;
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
