namespace PopSim;

/// <summary>Something counted. Two species with one name are the same.</summary>
public sealed record Species
{
    /// <summary>The species of this name.</summary>
    public Species(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
    }

    /// <summary>The name under which results and errors refer to it.</summary>
    public string Name { get; }

    /// <summary>Where a run last found it among its counts. Only a guess, since other runs may order theirs otherwise.</summary>
    internal int LikelyPosition { get; set; }

    /// <summary>Whether the names are the same.</summary>
    public bool Equals(Species? other) => Name == other?.Name;

    /// <summary>That of the name.</summary>
    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}
