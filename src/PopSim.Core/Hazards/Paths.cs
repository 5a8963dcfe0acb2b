using System.Numerics;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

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
        Birth = new(Width);
        SpellStart = new(Width);
        Time = new(Width);
        Until = new(Width);
        HazardPlace = new(Width);
        Draws = new(Width);
        Work = new(Width);
        Rank = new(Width);
        Pending = new(Width);
        Rest = new(Width);
    }

    /// <summary>A whole number of vectors.</summary>
    public int Width { get; }

    public Origins OriginsOf(int lane) => Origins.OfLife(Birth[lane], SpellStart[lane]);
}
