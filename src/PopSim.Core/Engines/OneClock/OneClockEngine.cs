namespace PopSim;

/// <summary>
/// What the Reference and Coupled engines share: the living, their record and the census. Each draws the random
/// events in its own way.
/// </summary>
internal abstract partial class OneClockEngine<T> : Stage<T>, IEditable<T>
{
    /// <summary>In place of a slot: the event needs nobody.</summary>
    public const int Nobody = -1;

    public readonly Roster<T> Living;
    public RandomStream Stream;

    /// <summary>The slot to blame for an exception.</summary>
    public int Subject = Nobody;

    private readonly List<BlockWriter<T>> writers = [];
    private readonly PopulationEditor<T> editor;
    private BlockWriter<T>? newLives;
    private int editing; // The part whose name the editor's changes carry.
    private int lastAdded;
    private int nextId;

    protected OneClockEngine(RunPlan<T> plan)
        : base(plan)
    {
        int alive = plan.Population.Alive;
        Living = new Roster<T>(alive + (alive / 8) + 4, Keys.Mix(~plan.Key));
        (Census, editor) = (new Census<T>(Living.Traits()), new PopulationEditor<T>(this));
        (Stream, nextId) = (new RandomStream(plan.Key), plan.Population.Provenance.NextId);
        triggers = new Triggers(
            Array.ConvertAll(plan.Model.Triggers, trigger => trigger.Part.Name),
            plan.Population.Provenance,
            Holds,
            Fire
        );
        watchesCensus = plan.Model.Triggers.Length + plan.Model.Stops.Length > 0;
    }

    public Census<T> Census { get; }

    double IEditable<T>.Time => Now;

    int IEditable<T>.Count => Living.Count;

    protected override Individual<T>? Suspect => Subject == Nobody ? null : Living.View(Subject, Now);

    Individual<T> IEditable<T>.this[int position] => Living.View(Living.SlotAt(position), Now);

    public Outcome<T> Run()
    {
        try
        {
            Begin();
            Settle();
            if (!Stopped && Now < Plan.Horizon)
                Simulate();
            Meter.Flush();
            return new Outcome<T>(
                [.. writers.Select(writer => writer.Finish())],
                nextId,
                Now,
                Stopped,
                [this],
                triggers.Spent(Now)
            );
        }
        catch (Exception error) when (MustExplain(error))
        {
            throw Explain(error);
        }
    }

    /// <summary>Names the partner of the candidate in hand, for its kernel.</summary>
    [MethodImpl(AggressiveInlining)]
    public void SetPartner(int slot) => Partner = Living.View(slot, Now);

    bool IEditable<T>.IsAlive(in Individual<T> individual) => Living.Holds(individual.Slot, individual.Id);

    Individual<T> IEditable<T>.Add(int parent, double age, T traits)
    {
        Add(parent, BirthDateAt(age), traits);
        return Living.View(lastAdded, Now);
    }

    void IEditable<T>.End(int slot, bool departs) =>
        End(Living.View(slot, Now), departs ? Steps[editing].DepartureCode : Steps[editing].Code);

    void IEditable<T>.Change(int slot, T traits) => Change(Living.View(slot, Now), traits, Steps[editing].Code);

    /// <summary>Runs from <see cref="Stage{T}.Now"/> until the horizon is settled or the run has stopped.</summary>
    protected abstract void Simulate();

    /// <summary>The slot has just been filled.</summary>
    protected abstract void Added(int slot);

    /// <summary>The slot has just been given new traits.</summary>
    protected abstract void Changed(int slot);

    /// <summary>The slot is about to be emptied.</summary>
    protected abstract void Removing(int slot);

    [MethodImpl(AggressiveInlining)]
    protected void MoveTo(double candidate)
    {
        if (candidate == Now)
            Meter.Stall();
        Now = candidate;
        if (Meter.Candidate())
            Plan.Watchdog.Report(0.99 * (Now - Plan.Start) / (Plan.Horizon - Plan.Start));
    }

    /// <summary>Carries out an accepted candidate, and whatever follows from it at the same instant.</summary>
    [MethodImpl(AggressiveInlining)]
    protected void Happen(Step<T> step, int slot)
    {
        Subject = slot;
        StartKernel(step);
        if (slot == Nobody)
            Admit(step.Kernels);
        else if (step.Effect != Effect.Custom)
            Apply(step, Living.View(slot, Now));
        else
            ApplyCustom(step, slot);
        if (Partner.Slot >= 0)
            Partner = default;
        if (watchesCensus || NextDate <= Now)
            Settle();
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void Add(int parent, double birth, T traits)
    {
        Meter.NewLife();
        if (newLives is null || newLives.IsFull)
            writers.Add(newLives = new BlockWriter<T>(newLives?.Count ?? 0));
        int slot = lastAdded = Living.Add(writers.Count - 1, newLives.Append(nextId, parent, birth, Now, traits));
        Living[slot].Individual = new Individual<T>(traits, nextId++, slot, birth, Now, Now, Now);
        Welcome(slot);
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void End(in Individual<T> subject, ushort cause)
    {
        int slot = subject.Slot;
        ref Resident<T> resident = ref Living[slot];
        writers[resident.Block].End(resident.Row, Now, cause);
        Census.Remove(subject.Traits);
        Removing(slot);
        Living.Remove(slot);
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void Change(in Individual<T> subject, T traits, ushort label)
    {
        int slot = subject.Slot;
        ref Resident<T> resident = ref Living[slot];
        Record(writers[resident.Block], resident.Row, subject.Traits, traits, label);
        Census.Remove(subject.Traits);
        Individual<T>.Change(ref resident.Individual, traits, Now);
        Census.Add(traits);
        (int blamed, int suspect) = (Blamed, Subject);
        Changed(Subject = slot);
        (Blamed, Subject) = (blamed, suspect);
    }

    [MethodImpl(AggressiveInlining)]
    private void Welcome(int slot)
    {
        (int blamed, int suspect) = (Blamed, Subject);
        ref readonly Individual<T> individual = ref Living[Subject = slot].Individual;
        Census.Add(individual.Traits);
        Schedule(individual);
        Added(slot);
        (Blamed, Subject) = (blamed, suspect);
    }

    // Each occurrence has its own stream, so a run that ends where it began leaves none half used for the next.
    [MethodImpl(AggressiveInlining)]
    private void StartKernel(Step<T> step)
    {
        Blamed = step.Index;
        Rng.Rekey(Keys.Offset(Plan.Key + step.Key, step.Accepted++));
    }

    private void ApplyCustom(Step<T> step, int slot)
    {
        (editing, editor.IsOpen) = (step.Index, true);
        step.Kernels.Custom!(Rng, OccurrenceOf(Living.View(slot, Now)), editor);
        editor.IsOpen = false;
    }
}
