using System.Collections.Concurrent;

namespace PopSim;

/// <summary>Something counted. Two species with one name are the same.</summary>
public sealed record Species
{
    private static readonly ConcurrentDictionary<string, int> Indices = new();
    private static int made;

    /// <summary>The species of this name.</summary>
    public Species(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        (Name, Index) = (name, Indices.GetOrAdd(name, _ => Interlocked.Increment(ref made) - 1));
    }

    /// <summary>The name under which results and errors refer to it.</summary>
    public string Name { get; }

    /// <summary>Each name has one number in this process, so that reading a count is reading an array.</summary>
    internal int Index { get; }

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}
