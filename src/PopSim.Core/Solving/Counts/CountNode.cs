using System.Runtime.InteropServices;

namespace PopSim.Core.Solving;

/// <summary>All that a state holds besides its counts. There is one object for each value.</summary>
/// <param name="View">Shows the variables to the model's functions.</param>
/// <param name="Settings">The variables that the run has set, as text in order of name.</param>
/// <param name="Spent">A '1' for each trigger that has fired and has not been false since, and otherwise a '0'.</param>
/// <param name="IsStopped">Whether a stopping rule has held.</param>
internal sealed record Regime(CountView View, string Settings, string Spent, bool IsStopped);

/// <summary>A way out of a state. Its weight is multiplied by the jump's season, or by its rateAt.</summary>
/// <param name="Jump">The jump's index.</param>
/// <param name="Target">The state once the triggers have settled; null for outcomes too unlikely to list.</param>
/// <param name="Weight">The part of the rate that the date does not change.</param>
/// <param name="Fired">The slot of each trigger that fires on the way.</param>
internal readonly record struct CountMove(int Jump, CountNode? Target, double Weight, int[] Fired);

/// <summary>One state of a jump process on counts.</summary>
internal sealed class CountNode(double[] counts, Regime regime) : IEquatable<CountNode>
{
    public double[] Counts => counts;

    public Regime Regime => regime;

    /// <summary>Null until they are needed.</summary>
    public CountMove[]? Moves { get; set; }

    /// <summary>What went wrong here, which is an error only once the state has a chance.</summary>
    public (Exception Error, string? Name, double[]? Counts)? Fault { get; set; }

    /// <summary>Its place in the last projection that took it in.</summary>
    public int Place { get; set; }

    /// <summary>The view of its regime, showing its counts until another state is shown.</summary>
    public CountView Show()
    {
        counts.CopyTo(regime.View.Counts);
        return regime.View;
    }

    public bool Equals(CountNode? other) =>
        other is not null && ReferenceEquals(regime, other.Regime) && counts.AsSpan().SequenceEqual(other.Counts);

    public override bool Equals(object? obj) => Equals(obj as CountNode);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(counts.AsSpan()));
        hash.Add(System.Runtime.CompilerServices.RuntimeHelpers.GetHashCode(regime));
        return hash.ToHashCode();
    }
}
