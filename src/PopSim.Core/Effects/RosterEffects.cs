using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Carries out events and edits on the roster of the living, records them, and tells the indexes.</summary>
internal sealed class RosterEffects<T> : IEditable<T>, IOffspringSink<T>
{
    public readonly Roster<T> Living;
    public readonly ExactEvents<T> Exact;
    public readonly RosterLinks<T> Links;

    // Each is null for a model without such a part.
    public readonly EndHooks<T>? EndHooks;
    public readonly AgeLimit<T>? AgeLimit;
    public readonly AgeActions<T>? AgeActions;

    /// <summary>Null unless a rate reads a gauge, and the engine keeps its rates by state.</summary>
    public readonly Standings<T>? Standings;

    private readonly RunState<T> state;
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly ErrorContext<T> errors;
    private readonly Recorder<T> recorder;
    private readonly States<T> states;
    private readonly PopulationEditor<T> editor;
    private readonly Rng rng = Rng.ForRekeying();
    private readonly EventRecorder? events;
    private readonly Func<T, T, bool>? keepsDuration;
    private readonly Mates<T>? mates;
    private LifeIndex<T>[] indexes = [];
    private int parentState; // While a birth makes its children.
    private int secondParent = -1; // Likewise, by id.
    private SlotsById<T>? slotsById; // Made when first needed.

    // The ends and changes that the latest custom effect has made, and the id of the last life among them.
    private int edits;
    private int lastEdited;

    // Kept, so that its empty partner need not be written for each event.
    private readonly Occurrence<T> alone = new(default);

    public RosterEffects(RunState<T> state, bool sharesStates)
    {
        this.state = state;
        plan = state.Plan;
        clock = state.Clock;
        errors = state.Errors;
        recorder = state.Recorder;
        int alive = plan.Population.Alive;
        states = new States<T>(sharesStates ? 256 + (4L * plan.Model.Events.Length) + (alive / 16) : 0);
        Living = new Roster<T>(alive + (alive / 8) + 4, states, Keys.Mix(~plan.Key));
        Census = new Census<T>(Living.Traits(), state.Variables);
        events = state.Events;
        keepsDuration = plan.Model.KeepsDuration;
        Links = new RosterLinks<T>(state, this);
        Exact = new ExactEvents<T>(state, this);
        EndHooks = plan.Model.EndHooks.Length == 0 ? null : new EndHooks<T>(state, this);
        AgeLimit = plan.Model.MaxAgeIndex < 0 ? null : new AgeLimit<T>(state, this);
        AgeActions = plan.Model.AgeActions.Length == 0 ? null : new AgeActions<T>(state, this);
        if (plan.Model.Events.Any(named => named.Part.Kernels.Mating is not null))
            mates = new Mates<T>(state, this, guesses: sharesStates);
        Standings = plan.Model.Gauges.Length > 0 && sharesStates ? new Standings<T>(state, this) : null;
        editor = new PopulationEditor<T>(this, plan.Units, actsOnce: false, () => state.HasEditedStrangers = true);
        errors.View = slot => Living.View(slot, clock.Now);
        recorder.Moved += Follow;
    }

    public Census<T> Census { get; }

    public int NextId => recorder.NextId;

    ILinks<T> IEditable<T>.Links => Links;

    double IEditable<T>.Time => clock.Now;

    int IEditable<T>.Count => Living.Count;

    Individual<T> IEditable<T>.this[int position] => Living.View(Living.Order[position], clock.Now);

    /// <summary>Indexes hear of each change in the order in which they were added. One of them must keep the census.</summary>
    public void AddIndex(LifeIndex<T> index) => indexes = [.. indexes, index];

    /// <summary>Carries out an accepted candidate, unless it is a birth that finds no mate.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Happen(RunningPart<T> running, Actors target)
    {
        errors.Part = running.Index;
        errors.Subject = target.Subject;
        if (running.Mating is not null)
        {
            target = mates!.Of(running, target.Subject);
            if (target.IsRejected)
            {
                running.Rejected++;
                return;
            }
        }
        errors.Partner = target.Partner;
        if (events is not null)
            Log(running, target);
        Exact.Note(running.Index, target.Subject);

        // Each occurrence has its own stream, so a run that ends where it began leaves none half used for the next.
        rng.Rekey(Keys.Offset(plan.Key + running.Key, running.Accepted++));
        if (running.EndsLife)
            End(target.Subject, running.EndCode);
        else if (target.Subject == Actors.Nobody)
            OffspringKernels.Admit(running.Kernels, clock.Now, rng, plan, this);
        else
            ApplyKernels(running, target);
        errors.Partner = Actors.Nobody;
    }

    public void EndAtMaxAge(int slot)
    {
        RunningPart<T> running = state.Parts[plan.Model.MaxAgeIndex];
        errors.Part = running.Index;
        errors.Subject = Actors.Nobody;
        running.Accepted++;
        events?.Add(clock.Now, running.Name, Living[slot].Id);
        End(slot, running.Code);
    }

    /// <summary>Carries out the age action with this number.</summary>
    [MethodImpl(AggressiveInlining)]
    public void ActAtAge(int number, in Individual<T> individual)
    {
        (int part, AgeAction<T> action) = plan.Model.AgeActions[number];
        RunningPart<T> running = state.Parts[part];
        errors.Part = part;
        errors.Subject = individual.Slot;
        running.Accepted++;
        events?.Add(clock.Now, running.Name, individual.Id);
        rng.Rekey(Keys.Offset(plan.Key + running.Key, individual.Id));
        Fate<T> fate = action.Fate(rng, individual);
        if (fate.Kind == FateKind.Becomes)
            Change(individual.Slot, fate.Traits, running.Code);
        else if (fate.Kind != FateKind.Unchanged)
            End(individual.Slot, fate.Kind == FateKind.Dies ? running.Code : running.DepartureCode);
    }

    /// <summary>Takes in a life that is already recorded.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Join(in Individual<T> life, LifePlace place)
    {
        int entered = states.Enter(life.Traits);
        entered = Standings?.Enter(entered, life.Birth) ?? entered;
        Announce(Living.Add(entered, life.Id, life.Birth, life.Entry, life.SpellStart, place));
    }

    [MethodImpl(NoInlining)]
    public void End(int slot, ushort cause)
    {
        recorder.Post(Living[slot].Place, clock.Now, double.NaN, default!, cause);
        EndHooks?.Add(Living.View(slot, clock.Now), cause);
        Links.End(slot);
        foreach (LifeIndex<T> index in indexes)
            index.Removing(slot);
        Living.Remove(slot);
        Standings?.Recount();
    }

    public void Change(int slot, T traits, ushort label)
    {
        ref LifeRecord life = ref Living[slot];
        int from = life.State;
        double now = clock.Now;
        if (keepsDuration is null || !keepsDuration(states[from], traits))
        {
            life.SpellStart = now;
            Exact.Restart(slot);
        }
        int to = states.Enter(traits);
        to = Living.Standings?.Split(to, Living.Standings[from]) ?? to;
        recorder.Post(life.Place, now, life.SpellStart, states[to], label);
        Move(slot, to);
    }

    /// <summary>Puts the life in a state that it has entered, and tells the indexes.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Move(int slot, int to)
    {
        ref LifeRecord life = ref Living[slot];
        int from = life.State;
        life.State = to;
        (int part, int subject, int partner) = (errors.Part, errors.Subject, errors.Partner);
        errors.Subject = slot;
        errors.Partner = Actors.Nobody;
        foreach (LifeIndex<T> index in indexes)
            index.Changed(slot, from, to);
        (errors.Part, errors.Subject, errors.Partner) = (part, subject, partner);
        states.Leave(from);
    }

    void IOffspringSink<T>.Add(int parent, double birth, double entry, T traits) =>
        Add(parent, secondParent, birth, traits);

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

    Individual<T> IEditable<T>.Add(int parentSlot, int second, double age, T traits)
    {
        int parent = parentSlot < 0 ? -1 : Living[parentSlot].Id;
        int slot = Add(parent, second, plan.BirthDate(age, clock.Now), traits);
        return Living.View(slot, clock.Now);
    }

    [MethodImpl(NoInlining)]
    private void Log(RunningPart<T> running, Actors target) =>
        events!.Add(
            clock.Now,
            running.Name,
            target.Subject == Actors.Nobody ? LoggedEvent.Newcomer : Living[target.Subject].Id,
            target.Partner == Actors.Nobody ? LoggedEvent.Nobody : Living[target.Partner].Id
        );

    [MethodImpl(NoInlining)]
    private int Add(int parent, int second, double birth, T traits)
    {
        double now = clock.Now;
        clock.Meter.NewLife();
        int id = recorder.NextId;
        int entered = states.Enter(traits, Living.Standings?.WholeOf(parentState) ?? parentState);
        entered = Standings?.Enter(entered, birth) ?? entered;
        LifePlace place = recorder.Append(parent, birth, now, states[entered]);
        recorder.SetSecondParent(place, second);
        state.Pruning?.Check();
        int slot = Living.Add(entered, id, birth, now, now, place);
        Announce(slot);
        return slot;
    }

    [MethodImpl(AggressiveInlining)]
    private void Announce(int slot)
    {
        (int part, int subject, int partner) = (errors.Part, errors.Subject, errors.Partner);
        errors.Subject = slot;
        errors.Partner = Actors.Nobody;
        AgeLimit?.Join(slot, Living[slot].Birth);
        AgeActions?.Join(slot);
        Standings?.Join(slot);
        Exact.Join(slot);
        foreach (LifeIndex<T> index in indexes)
            index.Added(slot);
        (errors.Part, errors.Subject, errors.Partner) = (part, subject, partner);
    }

    [MethodImpl(AggressiveInlining)]
    private void ApplyKernels(RunningPart<T> running, Actors target)
    {
        if (target.Partner != Actors.Nobody)
        {
            ApplyKernelsWithPartner(running, target);
            return;
        }
        Unsafe.AsRef(in alone.Subject) = Living.View(target.Subject, clock.Now);
        ApplyKernels(running, alone);
    }

    [MethodImpl(NoInlining)]
    private void ApplyKernelsWithPartner(RunningPart<T> running, Actors target)
    {
        if (running.Kernels.PartnerIsParent)
            secondParent = Living[target.Partner].Id;
        ApplyKernels(
            running,
            new Occurrence<T>(Living.View(target.Subject, clock.Now), Living.View(target.Partner, clock.Now))
        );
        secondParent = -1;
    }

    [MethodImpl(AggressiveInlining)]
    private void ApplyKernels(RunningPart<T> running, in Occurrence<T> occurrence)
    {
        if (running.Effect == Effect.Custom)
        {
            ApplyCustom(running, occurrence);
            return;
        }
        if (running.Effect != Effect.Swap)
        {
            parentState = Living[occurrence.Subject.Slot].State;
            OffspringKernels.Run(running, occurrence, rng, plan, this);
            parentState = States<T>.Absent;
        }
        if (running.Kernels.Becomes is { } becomes)
            Change(occurrence.Subject.Slot, becomes(rng, occurrence), running.Code);
    }

    [MethodImpl(NoInlining)]
    private void ApplyCustom(RunningPart<T> running, in Occurrence<T> occurrence)
    {
        errors.Custom = occurrence;
        errors.Subject = errors.Partner = Actors.Nobody;
        editor.Open(running.Code, running.DepartureCode);
        edits = 0;
        if (running.Kernels.Pairs is { } link)
            editor.Link(link, occurrence.Subject, occurrence.Partner);
        running.Kernels.Custom?.Invoke(rng, occurrence, editor);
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
        foreach (int slot in Living.Slots())
            Living[slot].Place = moves.Of(Living[slot].Place);
    }
}
