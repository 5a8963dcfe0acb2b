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

    /// <summary>The slot of the partner of the candidate in hand.</summary>
    public int Partner = Nobody;

    private readonly List<BlockWriter<T>> writers = [];
    private readonly PopulationEditor<T> editor;
    private BlockWriter<T>? newLives;
    private int editing; // The part whose name the editor's changes carry.
    private Occurrence<T>? custom; // Blamed from this copy, since a custom effect may give its slots to others.
    private int lastAdded;
    private int nextId;

    protected OneClockEngine(RunPlan<T> plan)
        : base(plan)
    {
        int alive = plan.Population.Alive;
        Living = new Roster<T>(alive + (alive / 8) + 4, Keys.Mix(~plan.Key));
        (Census, editor) = (new Census<T>(Living.Traits()), new PopulationEditor<T>(this));
        (Stream, nextId) = (new RandomStream(plan.Key), plan.Population.Provenance.NextId);
        (entries, oldest, birthdays) = (new(Now, plan.Horizon), new(Now, plan.Horizon), new(Now, plan.Horizon));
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

    protected override Individual<T>? Suspect => Subject == Nobody ? custom?.Individual : Living.View(Subject, Now);

    protected override Individual<T>? Accomplice =>
        Partner != Nobody ? Living.View(Partner, Now)
        : Subject == Nobody && custom is { HasPartner: true } pair ? pair.Partner
        : null;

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

    bool IEditable<T>.IsAlive(in Individual<T> individual) => Living.Holds(individual.Slot, individual.Id);

    Individual<T> IEditable<T>.Add(int parent, double age, T traits)
    {
        Add(parent, BirthDateAt(age), traits);
        return Living.View(lastAdded, Now);
    }

    void IEditable<T>.End(int slot, bool departs) =>
        End(slot, departs ? Parts[editing].DepartureCode : Parts[editing].Code);

    void IEditable<T>.Change(int slot, T traits) => Change(slot, traits, Parts[editing].Code);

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
            Plan.Watchdog.ReportDate(Now);
    }

    /// <summary>Carries out an accepted candidate, and whatever follows from it at the same instant.</summary>
    [MethodImpl(AggressiveInlining)]
    protected void Happen(RunningPart<T> running, int slot)
    {
        Subject = slot;
        StartKernel(running);
        if (running.EndsLife)
            End(slot, running.EndCode);
        else if (slot == Nobody)
            Admit(running.Kernels);
        else
            ApplyKernels(running, slot);
        Partner = Nobody;
        if (watchesCensus || NextDate <= Now)
            Settle();
    }

    protected override void Add(int parent, double birth, T traits)
    {
        Meter.NewLife();
        if (newLives is null || newLives.IsFull)
            writers.Add(newLives = new BlockWriter<T>(newLives?.Count ?? 0));
        int row = newLives.Append(nextId, parent, birth, Now, traits);
        Welcome(
            lastAdded = Living.Add(
                new Individual<T>(traits, nextId++, Nobody, birth, Now, Now, Now),
                writers.Count - 1,
                row
            )
        );
    }

    protected override void End(int slot, ushort cause)
    {
        ref Resident<T> resident = ref Living[slot];
        writers[resident.Block].End(resident.Row, Now, cause);
        Census.Remove(resident.Traits);
        Removing(slot);
        Living.Remove(slot);
    }

    protected override void Change(int slot, T traits, ushort label)
    {
        ref Resident<T> resident = ref Living[slot];
        if (Plan.KeepsHistory)
            writers[resident.Block].Change(resident.Row, Now, resident.Traits, traits, label);
        else
            ChangeUnrecorded(writers[resident.Block], resident.Row, Now, traits);
        Census.Remove(resident.Traits);
        (resident.Traits, resident.SpellStart) = (traits, Now);
        Census.Add(traits);
        (int blamed, int suspect, int partner) = (Blamed, Subject, Partner);
        Partner = Nobody;
        Changed(Subject = slot);
        (Blamed, Subject, Partner) = (blamed, suspect, partner);
    }

    [MethodImpl(AggressiveInlining)]
    private void Welcome(int slot)
    {
        (int blamed, int suspect, int partner) = (Blamed, Subject, Partner);
        Partner = Nobody;
        Individual<T> individual = Living.View(Subject = slot, Now);
        Census.Add(individual.Traits);
        Schedule(individual);
        Added(slot);
        (Blamed, Subject, Partner) = (blamed, suspect, partner);
    }

    // Each occurrence has its own stream, so a run that ends where it began leaves none half used for the next.
    [MethodImpl(AggressiveInlining)]
    private void StartKernel(RunningPart<T> running)
    {
        Blamed = running.Index;
        Rng.Rekey(Keys.Offset(Plan.Key + running.Key, running.Accepted++));
    }

    private void ApplyKernels(RunningPart<T> running, int slot)
    {
        if (running.Effect == Effect.Custom)
        {
            ApplyCustom(running, OccurrenceOf(slot));
            return;
        }
        if (running.Effect != Effect.Swap)
            AddOffspring(running, OccurrenceOf(slot));
        if (running.Kernels.Becomes is { } becomes)
            Change(slot, becomes(Rng, OccurrenceOf(slot)), running.Code);
    }

    [MethodImpl(NoInlining)]
    private void ApplyCustom(RunningPart<T> running, in Occurrence<T> occurrence)
    {
        (editing, editor.IsOpen, custom, Subject, Partner) = (running.Index, true, occurrence, Nobody, Nobody);
        running.Kernels.Custom!(Rng, occurrence, editor);
        (editor.IsOpen, custom) = (false, null);
    }

    [MethodImpl(AggressiveInlining)]
    private Occurrence<T> OccurrenceOf(int slot) =>
        new(Living.View(slot, Now), Partner == Nobody ? default : Living.View(Partner, Now));
}
