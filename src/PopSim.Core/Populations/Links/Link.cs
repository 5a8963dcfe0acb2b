namespace PopSim;

/// <summary>A kind of link between individuals, such as marriage or contact. It is known by its name.</summary>
public sealed class Link
{
    private Link(string name, bool isMutual)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
        IsMutual = isMutual;
    }

    /// <summary>The name under which a population keeps these links.</summary>
    public string Name { get; }

    /// <summary>Whether each of two linked individuals acts on the other.</summary>
    public bool IsMutual { get; }

    /// <summary>Links whose two ends act on each other.</summary>
    public static Link Mutual(string name) => new(name, isMutual: true);

    /// <summary>Links in which the pair (J, I) lets J act on I.</summary>
    public static Link OneWay(string name) => new(name, isMutual: false);

    /// <summary>The name.</summary>
    public override string ToString() => Name;

    /// <summary>The same number for a pair, whichever way round a mutual one is given.</summary>
    internal long KeyOf(int from, int to) => IsMutual && to < from ? ((long)to << 32) + from : ((long)from << 32) + to;

    internal void RequireAlike(Link other)
    {
        if (other.IsMutual != IsMutual)
            throw new ArgumentException(
                $"The links called '{Name}' are mutual in one place and one-way in another. Make the kind once, or give each its own name."
            );
    }

    /// <summary>What is wrong with a new link, or null.</summary>
    internal static string? Problem(int from, int to, double weight) =>
        from == to ? Say($"individual {from} is linked to itself. Leave that pair out.")
        : weight >= 0 && double.IsFinite(weight) ? null
        : Say($"the weight is {weight}. Give a finite number, zero or more.");
}

/// <summary>One link, by the ids of its ends. In a one-way link, <paramref name="From"/> acts on <paramref name="To"/>.</summary>
/// <param name="From">The first end.</param>
/// <param name="To">The second end.</param>
/// <param name="Weight">The factor on rates along it.</param>
/// <param name="Since">The date on which it was made, or last given its weight.</param>
public readonly record struct LinkedPair(int From, int To, double Weight, double Since);
