using PopSim.Core.Populations;

namespace PopSim.Core.Models;

/// <summary>What a running engine lets an action do. Individuals are named by their slots.</summary>
internal interface IEditable<T>
{
    double Time { get; }

    Census<T> Census { get; }

    int Count { get; }

    /// <summary>The living, numbered from 0 in no particular order.</summary>
    Individual<T> this[int position] { get; }

    /// <summary>An action is about to start, on the stream with this key.</summary>
    void Begin(ulong key);

    /// <summary>-1 for someone who is not alive.</summary>
    int SlotOf(in Individual<T> individual);

    /// <summary>-1 if nobody alive has the id.</summary>
    int SlotOfId(int id);

    Individual<T> View(int slot);

    ILinks<T> Links { get; }

    /// <summary>The parent's slot is -1 for a newcomer, and the second parent's id is -1 for none.</summary>
    Individual<T> Add(int parentSlot, int secondParent, double age, T traits);

    void End(int slot, ushort cause);

    void Change(int slot, T traits, ushort label);
}

/// <summary>The links between the living of a running engine.</summary>
internal interface ILinks<T>
{
    /// <summary>Links two slots; or, with a weight of NaN, unlinks them. False if that changes nothing.</summary>
    bool Set(Link link, int from, int to, double weight);

    /// <summary>The slots of those who act on the individual, or on whom it acts. Null if it is not alive.</summary>
    IEnumerable<int>? Around(Link link, in Individual<T> individual, bool isInward);

    /// <summary>The links so far, for a population of this date.</summary>
    LinkSet[] Sets();

    /// <summary>The names of the kinds that a rate or an action has used in this run.</summary>
    IEnumerable<string> Asked();
}
