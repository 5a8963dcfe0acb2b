using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>One risk that the lives of some <see cref="Paths"/> run: each lane's hazard, random stream and next event.</summary>
internal sealed class Risks(Unchecked<int> places, Unchecked<RandomStream> streams, Unchecked<double> next)
{
    public readonly Unchecked<RandomStream> Streams = streams;
    public readonly Unchecked<double> Next = next;

    /// <summary>The hazards. Lanes in one state share a place.</summary>
    public Unchecked<Hazard> ByPlace = new([]);

    /// <summary>The hazards by lane, for a loop to keep in registers.</summary>
    public LaneHazards Hazards
    {
        [MethodImpl(AggressiveInlining)]
        get => new(ByPlace, places);
    }
}

[method: MethodImpl(AggressiveInlining)]
internal readonly ref struct LaneHazards(Held<Hazard> hazards, Held<int> places)
{
    private readonly Held<Hazard> hazards = hazards;
    private readonly Held<int> places = places;

    public ref Hazard this[int lane]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref hazards[places[lane]];
    }
}
