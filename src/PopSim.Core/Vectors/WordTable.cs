using System.Numerics;

namespace PopSim.Core.Vectors;

/// <summary>
/// Numbers by 64-bit keys, for loops that look one up for every life or event. It is kept sparse, so that nearly every
/// search ends at its first place, which a dictionary's two dependent reads cannot match.
/// </summary>
internal struct WordTable()
{
    private const int FirstSize = 8;

    private Unchecked<Entry> entries = new(FirstSize);
    private int shift = 64 - BitOperations.Log2(FirstSize);

    public int Count { get; private set; }

    /// <summary>The key's number, or -1.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly int Find(ulong key)
    {
        ref Entry entry = ref entries[Home(key)];
        return (entry.Key == key ? entry.Successor : entries[PlaceOf(key)].Successor) - 1;
    }

    /// <summary>The key must be new, and the number zero or more.</summary>
    public void Add(ulong key, int number)
    {
        if (4 * ++Count > entries.Items.Length)
            Grow();
        entries[PlaceOf(key)] = new Entry(key, number + 1);
    }

    [MethodImpl(AggressiveInlining)]
    private readonly int Home(ulong key) => (int)(((key ^ (key >> 29)) * 0x9E3779B97F4A7C15) >> shift);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private readonly int PlaceOf(ulong key)
    {
        int place = Home(key);
        while (entries[place].Successor != 0 && entries[place].Key != key)
            place = (place + 1) & (entries.Items.Length - 1);
        return place;
    }

    private void Grow()
    {
        Entry[] old = entries.Items;
        entries = new(2 * old.Length);
        shift--;
        foreach (Entry entry in old)
        {
            if (entry.Successor != 0)
                entries[PlaceOf(entry.Key)] = entry;
        }
    }

    /// <summary>It holds the number plus one, so that the default is an empty place.</summary>
    private readonly record struct Entry(ulong Key, int Successor);
}
