using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Puts each state in a numbered group or cell, and counts the states in each.</summary>
internal abstract class Partition<T> : StateReader<T>
{
    public const int None = GroupNumbers<T>.None;

    private ByNumber<int> groups = new();
    private ByNumber<int> states = new();

    protected Partition() => groups[States<T>.Absent] = None;

    /// <summary>One more than the highest number so far.</summary>
    public int Count { get; private set; }

    /// <summary>Hears of a number that has just been given to a group.</summary>
    public Action<int>? Opened { get; set; }

    public int this[int state] => groups[state];

    public sealed override bool Learn(int state, T traits)
    {
        int group = groups.Open(state) = Find(state, traits);
        if (group == None || states.Open(group)++ > 0)
            return false;
        Count = Math.Max(Count, group + 1);
        Opened?.Invoke(group);
        return false;
    }

    public sealed override void Move(int slot, int from, int to) { }

    public void Forget(int state)
    {
        int group = groups[state];
        if (group != None && --states[group] == 0)
            Close(group);
    }

    public bool IsInUse(int group) => states.Open(group) > 0;

    protected abstract int Find(int state, T traits);

    /// <summary>No state is left in the group.</summary>
    protected virtual void Close(int group) { }
}

/// <summary>The groups of a key. A number is freed with its last state.</summary>
internal sealed class KeyPartition<T>(ScopeKey<T> key, Roster<T> living) : Partition<T>
{
    private readonly GroupNumbers<T> numbers = key.NewNumbers();

    public object KeyOf(int group) => numbers.KeyOf(group);

    protected override int Find(int state, T traits) => numbers.Of(traits, living.StandingIn(state));

    protected override void Close(int group) => numbers.Free(group);
}
