using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>The living. Each keeps one slot for life, so that other structures can point at it.</summary>
/// <param name="expected">The number that are likely to be alive at once.</param>
/// <param name="states">Their traits.</param>
/// <param name="key">The key of the uniform draws.</param>
internal sealed class Roster<T>(int expected, States<T> states, ulong key) : LifeRecords
{
    // The first lives show which fields the records need, while adding one still copies little.
    private const int FirstCapacity = 256;

    public readonly States<T> States = states;

    private LivingOrder? order;
    private int used;
    private int vacant = Actors.Nobody; // Each vacant slot holds the next in place of its row.

    public int Count { get; private set; }

    /// <summary>Null unless the states are split by standing.</summary>
    public StandingStates<T>? Standings { get; set; }

    /// <summary>One more than the highest slot so far.</summary>
    public int SlotsUsed => used;

    /// <summary>Made when first needed, since most models draw nobody from among everyone.</summary>
    public LivingOrder Order => order ?? List();

    [MethodImpl(AggressiveInlining)]
    public Standing StandingIn(int state) => Standings is null ? Standing.None : Standings[state];

    public T TraitsOf(int slot) => States[this[slot].State];

    /// <summary>The individual in a slot, at the given date.</summary>
    [MethodImpl(AggressiveInlining)]
    public Individual<T> View(int slot, double time)
    {
        ref LifeRecord life = ref this[slot];
        return new Individual<T>(States[life.State], life.Id, slot, life.Birth, life.Entry, life.SpellStart, time);
    }

    /// <summary>The same for many slots.</summary>
    [MethodImpl(AggressiveInlining)]
    public void View(ReadOnlySpan<int> slots, double time, Span<Individual<T>> individuals)
    {
        Held<T> traits = States.Values;
        for (int i = 0; i < slots.Length; i++)
        {
            ref LifeRecord life = ref this[slots[i]];
            individuals[i] = new(traits[life.State], life.Id, slots[i], life.Birth, life.Entry, life.SpellStart, time);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public bool Holds(int slot, int id) => (uint)slot < (uint)used && StillHolds(slot, id);

    public IEnumerable<int> Slots()
    {
        for (int slot = 0; slot < used; slot++)
        {
            if (IsAlive(slot))
                yield return slot;
        }
    }

    public IEnumerable<T> Traits() => Slots().Select(TraitsOf);

    /// <summary>Someone alive, found from a number. It is not a uniform draw, and may be nobody.</summary>
    public int Probe(ulong number) =>
        used > 0 && (int)(number % (uint)used) is var slot && IsAlive(slot) ? slot : Actors.Nobody;

    /// <summary>Gives a slot to a life that has entered its state.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Add(int state, int id, double birth, double entry, double spellStart, LifePlace place)
    {
        int slot = vacant == Actors.Nobody ? NewSlot() : vacant;
        ref LifeRecord life = ref this[slot];
        vacant = slot == vacant ? life.Place.Row : vacant;
        life.Birth = birth;
        life.Entry = entry;
        life.SpellStart = spellStart;
        life.Id = id;
        life.State = state;
        life.Place = place;
        order?.Add(slot);
        Count++;
        return slot;
    }

    [MethodImpl(AggressiveInlining)]
    public void Remove(int slot)
    {
        ref LifeRecord life = ref this[slot];
        States.Leave(life.State);
        life.State = States<T>.Absent;
        life.Place = new LifePlace(0, vacant);
        vacant = slot;
        order?.Remove(slot);
        Count--;
    }

    private int NewSlot()
    {
        if (used == Capacity)
            Grow(used == 0 ? Math.Min(expected, FirstCapacity) : Math.Max(expected, used + (used / 2) + 16));
        return used++;
    }

    private LivingOrder List()
    {
        order = new LivingOrder(this, key);
        foreach (int slot in Slots())
            order.Add(slot);
        return order;
    }
}
