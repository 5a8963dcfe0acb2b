namespace PopSim;

/// <summary>Carries out events and edits on the roster of the living, records them, and tells the indexes.</summary>
internal sealed class RosterEffects<T> : IEditable<T>, IOffspringSink<T>
{
    public readonly Roster<T> Living;
    public readonly ExactEvents<T> Exact;
    public readonly RosterLinks<T> Links;

    /// <summary>Null for a model without onEnd.</summary>
    public readonly EndHooks<T>? EndHooks;

    private readonly RunState<T> state;
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly ErrorContext<T> errors;
    private readonly Recorder<T> recorder;
    private readonly PopulationEditor<T> editor;
    private readonly Rng rng = Rng.ForRekeying();
    private readonly EventRecorder? events;
    private readonly Func<T, T, bool>? keepsDuration;
    private LifeIndex<T>[] indexes = [];
    private SlotsById<T>? slotsById; // Made when first needed.

    // The ends and changes that the latest custom effect has made, and the id of the last life among them.
    private int edits;
    private int lastEdited;

    // Kept, so that its empty partner need not be written for each event.
    private readonly Occurrence<T> alone = new(default);

    public RosterEffects(RunState<T> state)
    {
        this.state = state;
        plan = state.Plan;
        clock = state.Clock;
        errors = state.Errors;
        recorder = state.Recorder;
        int alive = plan.Population.Alive;
        Living = new Roster<T>(alive + (alive / 8) + 4, Keys.Mix(~plan.Key));
        Census = new Census<T>(Living.Traits(), state.Variables);
        events = state.Events;
        keepsDuration = plan.Model.KeepsDuration;
        Links = new RosterLinks<T>(state, this);
        Exact = new ExactEvents<T>(state, this);
        EndHooks = plan.Model.EndHooks.Length == 0 ? null : new EndHooks<T>(state, this);
        editor = new PopulationEditor<T>(this, plan.Units, actsOnce: false, () => state.HasEditedStrangers = true);
        errors.View = slot => Living.View(slot, clock.Now);
        recorder.Moved += Follow;
    }

    public Census<T> Census { get; }

    /// <summary>Whether the indexes are hearing of a new life, rather than of a change.</summary>
    public bool IsJoining { get; private set; }

    public int NextId => recorder.NextId;

    ILinks<T> IEditable<T>.Links => Links;

    double IEditable<T>.Time => clock.Now;

    int IEditable<T>.Count => Living.Count;

    Individual<T> IEditable<T>.this[int position] => Living.View(Living.SlotAt(position), clock.Now);

    /// <summary>Indexes hear of each change in the order in which they were added. One of them must keep the census.</summary>
    public void AddIndex(LifeIndex<T> index) => indexes = [.. indexes, index];

    /// <summary>Carries out an accepted candidate.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Happen(RunningPart<T> running, Target target)
    {
        errors.Part = running.Index;
        errors.Subject = target.Subject;
        errors.Partner = target.Partner;
        if (events is not null)
            Log(running, target);
        Exact.Note(running.Index, target.Subject);

        // Each occurrence has its own stream, so a run that ends where it began leaves none half used for the next.
        rng.Rekey(Keys.Offset(plan.Key + running.Key, running.Accepted++));
        if (running.EndsLife)
            End(target.Subject, running.EndCode);
        else if (target.Subject == Target.Nobody)
            OffspringKernels.Admit(running.Kernels, clock.Now, rng, plan, this);
        else
            ApplyKernels(running, target);
        errors.Partner = Target.Nobody;
    }

    /// <summary>Carries out an age action on the life in a slot.</summary>
    public void ActAtAge(RunningPart<T> running, AgeAction<T> action, int slot)
    {
        errors.Part = running.Index;
        errors.Subject = slot;
        running.Accepted++;
        events?.Add(clock.Now, running.Name, Living[slot].Id);
        rng.Rekey(Keys.Offset(plan.Key + running.Key, Living[slot].Id));
        Fate<T> fate = action.Fate(rng, Living.View(slot, clock.Now));
        if (fate.Kind == FateKind.Becomes)
            Change(slot, fate.Traits, running.Code);
        else if (fate.Kind != FateKind.Unchanged)
            End(slot, fate.Kind == FateKind.Dies ? running.Code : running.DepartureCode);
    }

    /// <summary>Takes in a life that is already recorded, and returns its slot.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Join(in Individual<T> individual, LifePlace place)
    {
        int slot = Living.Add(individual, place);
        (int part, int subject, int partner) = (errors.Part, errors.Subject, errors.Partner);
        errors.Subject = slot;
        errors.Partner = Target.Nobody;
        IsJoining = true;
        foreach (LifeIndex<T> index in indexes)
            index.Added(slot);
        IsJoining = false;
        (errors.Part, errors.Subject, errors.Partner) = (part, subject, partner);
        return slot;
    }

    public void End(int slot, ushort cause)
    {
        ref Resident<T> resident = ref Living[slot];
        recorder.End(resident.Place, clock.Now, cause);
        EndHooks?.Add(Living.View(slot, clock.Now), cause);
        Links.End(slot);
        foreach (LifeIndex<T> index in indexes)
            index.Removing(slot);
        Living.Remove(slot);
    }

    public void Change(int slot, T traits, ushort label)
    {
        ref Resident<T> resident = ref Living[slot];
        T before = resident.Traits;
        if (keepsDuration is null || !keepsDuration(before, traits))
        {
            resident.SpellStart = clock.Now;
            Exact.Restart(slot);
        }
        recorder.Change(resident.Place, clock.Now, resident.SpellStart, before, traits, label);
        resident.Traits = traits;
        (int part, int subject, int partner) = (errors.Part, errors.Subject, errors.Partner);
        errors.Subject = slot;
        errors.Partner = Target.Nobody;
        foreach (LifeIndex<T> index in indexes)
            index.Changed(slot, before);
        (errors.Part, errors.Subject, errors.Partner) = (part, subject, partner);
    }

    void IOffspringSink<T>.Add(int parent, double birth, double entry, T traits) => Add(parent, birth, traits);

    void IEditable<T>.Begin(ulong key) { }

    void IEditable<T>.End(int slot, ushort cause)
    {
        NoteEdit(slot);
        End(slot, cause);
    }

    void IEditable<T>.Change(int slot, T traits, ushort label)
    {
        NoteEdit(slot);
        Change(slot, traits, label);
    }

    int IEditable<T>.SlotOf(in Individual<T> individual) =>
        Living.Holds(individual.Slot, individual.Id) ? individual.Slot : -1;

    public int SlotOfId(int id)
    {
        if (slotsById is null)
        {
            slotsById = new SlotsById<T>(Living);
            AddIndex(slotsById);
        }
        return slotsById[id];
    }

    Individual<T> IEditable<T>.View(int slot) => Living.View(slot, clock.Now);

    Individual<T> IEditable<T>.Add(int parentSlot, double age, T traits)
    {
        int parent = parentSlot < 0 ? -1 : Living[parentSlot].Id;
        int slot = Add(parent, plan.BirthDate(age, clock.Now), traits);
        return Living.View(slot, clock.Now);
    }

    [MethodImpl(NoInlining)]
    private void Log(RunningPart<T> running, Target target) =>
        events!.Add(
            clock.Now,
            running.Name,
            target.Subject == Target.Nobody ? LoggedEvent.Newcomer : Living[target.Subject].Id,
            target.Partner == Target.Nobody ? LoggedEvent.Nobody : Living[target.Partner].Id
        );

    private int Add(int parent, double birth, T traits)
    {
        double now = clock.Now;
        clock.Meter.NewLife();
        var individual = new Individual<T>(traits, recorder.NextId, Target.Nobody, birth, now, now, now);
        LifePlace place = recorder.Append(parent, birth, now, traits);
        state.Pruning?.Check();
        return Join(individual, place);
    }

    [MethodImpl(AggressiveInlining)]
    private void ApplyKernels(RunningPart<T> running, Target target)
    {
        if (target.Partner != Target.Nobody)
        {
            ApplyKernelsWithPartner(running, target);
            return;
        }
        Unsafe.AsRef(in alone.Subject) = Living.View(target.Subject, clock.Now);
        ApplyKernels(running, alone);
    }

    [MethodImpl(NoInlining)]
    private void ApplyKernelsWithPartner(RunningPart<T> running, Target target) =>
        ApplyKernels(
            running,
            new Occurrence<T>(Living.View(target.Subject, clock.Now), Living.View(target.Partner, clock.Now))
        );

    [MethodImpl(AggressiveInlining)]
    private void ApplyKernels(RunningPart<T> running, in Occurrence<T> occurrence)
    {
        if (running.Effect == Effect.Custom)
        {
            ApplyCustom(running, occurrence);
            return;
        }
        if (running.Effect != Effect.Swap)
            OffspringKernels.Run(running, occurrence, rng, plan, this);
        if (running.Kernels.Becomes is { } becomes)
            Change(occurrence.Subject.Slot, becomes(rng, occurrence), running.Code);
    }

    [MethodImpl(NoInlining)]
    private void ApplyCustom(RunningPart<T> running, in Occurrence<T> occurrence)
    {
        errors.Custom = occurrence;
        errors.Subject = errors.Partner = Target.Nobody;
        editor.Open(running.Code, running.DepartureCode);
        edits = 0;
        running.Kernels.Custom!(rng, occurrence, editor);
        if (edits != 1 || lastEdited != occurrence.Subject.Id)
            state.HasUnmatchedEdits[running.Index] = true;
        editor.Close();
        errors.Custom = null;
    }

    private void NoteEdit(int slot)
    {
        edits++;
        lastEdited = Living[slot].Id;
    }

    private void Follow(Moves moves)
    {
        for (int position = 0; position < Living.Count; position++)
        {
            ref Resident<T> resident = ref Living[Living.SlotAt(position)];
            resident.Place = moves.Of(resident.Place);
        }
    }
}
