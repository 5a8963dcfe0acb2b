using PopSim.Core.State;

namespace PopSim.Core.Recording;

/// <summary>The places that the survivors had before a cut, in order. They now fill new blocks in that order.</summary>
internal sealed class Moves
{
    private const int RowBits = 14;

    private readonly List<long> before = [];

    public int Count => before.Count;

    public static LifePlace After(int survivor) => PlaceOf(survivor);

    public void Add(LifePlace place) => before.Add(NumberOf(place));

    public LifePlace Before(int survivor) => PlaceOf(before[survivor]);

    /// <summary>The new place of a survivor.</summary>
    public LifePlace Of(LifePlace old) => After(before.BinarySearch(NumberOf(old)));

    /// <summary>One number for a place, in the order of places.</summary>
    public static long NumberOf(LifePlace place) => ((long)place.Block << RowBits) + place.Row;

    public static LifePlace PlaceOf(long number) => new((int)(number >> RowBits), (int)(number & ((1 << RowBits) - 1)));
}
