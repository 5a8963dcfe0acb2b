using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>
/// The values of the traits that the living have. Lives with equal traits share a state, so that a function of the traits is
/// asked once for all of them. Once values prove rarely to repeat, each life has a state of its own. Either way a state is freed after its last member.
/// </summary>
internal sealed class States<T> : Numbering<T>
{
    /// <summary>The state of a life before it joins and after it leaves.</summary>
    public const int Absent = 0;

    private const int CostOfMiss = 4; // In hits.

    // A shared state that empties often fills again, so some wait before they are freed.
    private const int FewestSwept = 256;

    private readonly long mostCredit;
    private ByNumber<int> members = new();
    private long credit;
    private int empty;

    /// <summary><paramref name="trials"/> is the number of new values in a row that it takes to give up sharing.</summary>
    public States(long trials)
        : base(isKey: false)
    {
        AddUnlisted(default!);
        credit = (CostOfMiss * trials) - 1;
        mostCredit = 16 * credit;
    }

    /// <summary>Hears that a number is about to serve for other traits.</summary>
    public Action<int>? Freed { get; set; }

    /// <summary>Hears that a sweep is about to begin, and lets go of the states that it only holds.</summary>
    public Action? Sweeping { get; set; }

    public int MembersOf(int state) => members[state];

    /// <summary>Adds a member to a state that has one, and gives that state.</summary>
    public int Join(int state)
    {
        members[state]++;
        return state;
    }

    /// <summary>A new state with one member, which no traits will find.</summary>
    public int EnterAlone(T traits)
    {
        int state = AddUnlisted(traits);
        members.Open(state) = 1;
        return state;
    }

    /// <summary>The state of a life that takes these traits.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Enter(T traits)
    {
        int state = credit < 0 ? None : Find(traits);
        if (state < 0)
            return Open(traits);
        credit++;
        empty -= members[state]++ == 0 ? 1 : 0;
        return state;
    }

    /// <summary>The same for traits that may well be those of another state, as a child's are its parent's.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Enter(T traits, int likely)
    {
        if (likely == Absent || !ValueNumbers<T>.AreIdentical(traits, this[likely]))
            return Enter(traits);
        credit += credit < 0 ? 0 : 1;
        members[likely]++;
        return likely;
    }

    [MethodImpl(AggressiveInlining)]
    public void Leave(int state)
    {
        if (--members[state] == 0)
            Emptied(state);
    }

    /// <summary>Frees every state without members.</summary>
    public void Sweep()
    {
        Sweeping?.Invoke();
        for (int state = 1; empty > 0; state++)
        {
            if (members[state] > 0 || !IsListed(state))
                continue;
            Release(state);
            empty--;
        }
    }

    private int Open(T traits)
    {
        credit = Math.Min(credit, mostCredit) - CostOfMiss;
        int state = credit < 0 ? AddUnlisted(traits) : Add(traits);
        members.Open(state) = 1;
        return state;
    }

    private void Emptied(int state)
    {
        if (!IsListed(state))
            Release(state);
        else if (++empty > FewestSwept + (Count / 2))
            Sweep();
    }

    private void Release(int state)
    {
        Freed?.Invoke(state);
        Free(state);
    }
}
