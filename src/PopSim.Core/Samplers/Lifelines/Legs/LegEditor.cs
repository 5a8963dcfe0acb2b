using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>The living between two legs, as an action or a census sees them. A slot is the number of a place.</summary>
internal sealed class LegEditor<T> : IEditable<T>
{
    private readonly RunState<T> state;
    private readonly Recorder<T> recorder;
    private readonly ParkedLives<T> parked;
    private readonly Action mayBeDue;
    private Queue<double>? laterEntries; // Of the starting population, in order.
    private LivingList? list; // Made only for an action that asks for the living by position.
    private readonly Dictionary<int, int> slotsById = []; // Filled only when someone is sought by id.
    private LifePlace unindexed;
    private Dictionary<int, long>? children; // How many the action has given each parent, by id.
    private ulong actionKey;
    private long newcomers;

    public LegEditor(RunState<T> state, ParkedLives<T> parked, Action mayBeDue)
    {
        this.state = state;
        recorder = state.Recorder;
        this.parked = parked;
        this.mayBeDue = mayBeDue;
        Census = new Census<T>(Slots().Select(slot => Writer(slot).Traits(Row(slot))), state.Variables);
        recorder.Moved += _ =>
        {
            slotsById.Clear();
            unindexed = default;
        };
    }

    public double Time => state.Clock.Now;

    public Census<T> Census { get; }

    public ILinks<T> Links => field ??= new LegLinks<T>(state, this);

    public int Count => (int)Census.Alive;

    public Individual<T> this[int position] => View((list ??= new LivingList(Slots()))[position]);

    /// <summary>Call it after each leg.</summary>
    public void Recount() => Census.Recount(CountAlive);

    public void Begin(ulong key)
    {
        actionKey = key;
        newcomers = 0;
        children = null;
        list = null;
    }

    public int SlotOf(in Individual<T> individual)
    {
        int slot = individual.Slot;
        if (slot < 0)
            return -1;
        if (
            Block(slot) >= recorder.Writers.Count
            || Row(slot) >= Writer(slot).Count
            || Writer(slot).Id(Row(slot)) != individual.Id
        )
            return SlotOfId(individual.Id);
        return IsPresent(slot) ? slot : -1;
    }

    public int SlotOfId(int id)
    {
        for (int block = unindexed.Block; block < recorder.Writers.Count; block++)
        {
            BlockWriter<T> writer = recorder.Writers[block];
            int first = block == unindexed.Block ? unindexed.Row : 0;
            for (int row = writer.NextUnended(first); row < writer.Count; row = writer.NextUnended(row + 1))
                slotsById[writer.Id(row)] = SlotAt(new LifePlace(block, row));
            unindexed = new LifePlace(block, writer.Count);
        }
        return slotsById.TryGetValue(id, out int slot) && IsPresent(slot) ? slot : -1;
    }

    public Individual<T> Add(int parentSlot, int secondParent, double age, T traits)
    {
        RunPlan<T> plan = state.Plan;
        double birth = plan.BirthDate(age, Time);
        int parent = parentSlot < 0 ? -1 : Writer(parentSlot).Id(Row(parentSlot));
        ulong lineage =
            parentSlot < 0 ? RandomStream.Offspring(actionKey, newcomers++) : LineageOfChild(parentSlot, parent);
        state.Clock.Meter.NewLife();
        LifePlace place = parked.Add(parent, birth, Time, traits, lineage);
        recorder.SetSecondParent(place, secondParent);
        int slot = SlotAt(place);
        Census.Add(traits);
        list?.Add(slot);
        Individual<T> added = View(slot);
        if (
            plan.Model.MayHaveDates
            || plan.LastDate(added, Time) == Time
            || plan.DateOfAgeAction(plan.FirstAgeAction(added, Time), added) == Time
        )
            mayBeDue();
        return added;
    }

    public void End(int slot, ushort cause)
    {
        recorder.End(Moves.PlaceOf(slot), Time, cause);
        parked[Block(slot)].NeverWake(Row(slot));
        Census.Remove(Writer(slot).Traits(Row(slot)));
        list?.Remove(slot);
    }

    public void Change(int slot, T traits, ushort label)
    {
        T before = Writer(slot).Traits(Row(slot));
        parked[Block(slot)].Change(Row(slot), Time, state.Plan.Model.KeepsDuration?.Invoke(before, traits) == true);
        recorder.Change(Moves.PlaceOf(slot), Time, View(slot).SpellStart, traits, label);
        if (state.Plan.Model.MayHaveDates)
            mayBeDue();
        Census.Remove(before);
        Census.Add(traits);
    }

    private static int SlotAt(LifePlace place) => checked((int)Moves.NumberOf(place));

    private static int Block(int slot) => Moves.PlaceOf(slot).Block;

    private static int Row(int slot) => Moves.PlaceOf(slot).Row;

    private BlockWriter<T> Writer(int slot) => recorder.Writers[Block(slot)];

    private bool IsPresent(int slot) => !Writer(slot).HasEnded(Row(slot)) && Writer(slot).Entry(Row(slot)) <= Time;

    public Individual<T> View(int slot)
    {
        double spellStart = BitConverter.UInt64BitsToDouble(parked[Block(slot)][Row(slot)][ParkedBlock.SpellStart]);
        return Writer(slot).View(Row(slot), slot, spellStart, Time);
    }

    // A child's streams follow its parent, not the order in which the action came to it.
    private ulong LineageOfChild(int parentSlot, int parent)
    {
        children ??= [];
        long earlier = children.GetValueOrDefault(parent);
        children[parent] = earlier + 1;
        return RandomStream.Offspring(
            actionKey + parked[Block(parentSlot)][Row(parentSlot)][ParkedBlock.Lineage],
            earlier
        );
    }

    private IEnumerable<int> Slots()
    {
        for (int block = 0; block < recorder.Writers.Count; block++)
        {
            BlockWriter<T> writer = recorder.Writers[block];
            for (int row = writer.NextUnended(0); row < writer.Count; row = writer.NextUnended(row + 1))
            {
                if (writer.Entry(row) <= Time)
                    yield return SlotAt(new LifePlace(block, row));
            }
        }
    }

    private int CountAlive()
    {
        int unended = 0;
        foreach (BlockWriter<T> writer in recorder.Writers)
            unended += writer.Unended;
        laterEntries ??= LaterEntries();
        while (laterEntries.TryPeek(out double entry) && entry <= Time)
            laterEntries.Dequeue();
        return unended - laterEntries.Count;
    }

    private Queue<double> LaterEntries()
    {
        var dates = new List<double>();
        foreach (LifeBlock<T> block in recorder.Founders)
        {
            if (block.CountPresent(Time) == block.CountUnended())
                continue;
            for (int row = block.NextUnended(0); row < block.Count; row = block.NextUnended(row + 1))
            {
                if (block.Entry(row) > Time)
                    dates.Add(block.Entry(row));
            }
        }
        dates.Sort();
        return new Queue<double>(dates);
    }
}
