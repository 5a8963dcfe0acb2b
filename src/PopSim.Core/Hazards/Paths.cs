using System.Numerics;

namespace PopSim;

/// <summary>Where many lives stand, in columns with one lane for each, so that a curve can draw for all at once.</summary>
internal class Paths
{
    public readonly Unchecked<double> Birth;
    public readonly Unchecked<double> SpellStart;

    /// <summary>The date that each life has reached.</summary>
    public readonly Unchecked<double> Time;

    /// <summary>The date from which nothing that is drawn for the life matters.</summary>
    public readonly Unchecked<double> Until;

    /// <summary>Where each life's hazards are, in the <see cref="Risks"/> that it runs.</summary>
    public readonly Unchecked<int> HazardPlace;

    // Room for one call's work. Draws go by position in the list of lanes, Rank by lane, and Work as its user likes.
    // Pending and Rest take the two outputs of a partition.
    public readonly Unchecked<double> Draws;
    public readonly Unchecked<double> Work;
    public readonly Unchecked<int> Rank;
    public readonly Unchecked<int> Pending;
    public readonly Unchecked<int> Rest;

    /// <summary>The lane to blame for an exception.</summary>
    public int Current;

    public Paths(int lives)
    {
        Width = (lives + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        (Birth, SpellStart, Time, Until) = (new(Width), new(Width), new(Width), new(Width));
        HazardPlace = new(Width);
        (Draws, Work, Rank, Pending, Rest) = (new(Width), new(Width), new(Width), new(Width), new(Width));
    }

    /// <summary>A whole number of vectors.</summary>
    public int Width { get; }

    public Origins OriginsOf(int lane) => Origins.OfLife(Birth[lane], SpellStart[lane]);
}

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
