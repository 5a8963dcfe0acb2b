namespace PopSim;

/// <summary>Some slots, to draw from in proportion to their positive weights. It needs no tree while they are all equal.</summary>
internal struct WeightedSlots
{
    private const int Many = 8;

    private int[]? slots;
    private double common;
    private RateTree? tree;
    private int ahead; // A place drawn in advance, uniformly from the first aheadOf.
    private int aheadOf;

    public int Count { get; private set; }

    public readonly double Total
    {
        [MethodImpl(AggressiveInlining)]
        get => tree is { } weights ? weights.Total : Count * common;
    }

    /// <summary>Returns the slot's place.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Add(int slot, double weight)
    {
        if (Count == (slots?.Length ?? 0))
            Array.Resize(ref slots, Math.Max(4, 2 * Count));
        if (Count == 0)
            common = weight;
        if (tree is not null || weight != common)
            Weigh(Count, weight);
        slots![Count] = slot;
        return Count++;
    }

    /// <summary>Returns the slot that has moved into the place, which is the same one if that was the last.</summary>
    [MethodImpl(AggressiveInlining)]
    public int RemoveAt(int place)
    {
        Count--;
        if (tree is { } weights)
        {
            weights[place] = weights[Count];
            weights[Count] = 0;
            weights.Sum([place, Count]);
        }
        return slots![place] = slots[Count];
    }

    [MethodImpl(AggressiveInlining)]
    public readonly int Draw(double uniform) =>
        slots![tree is { } weights ? weights.Choose(uniform) : PlaceOf(uniform)];

    /// <summary>As <see cref="Draw"/>. It also says who will probably be drawn next time, or nobody, so that it can be fetched.</summary>
    [MethodImpl(AggressiveInlining)]
    public int DrawAhead(ref DrawBuffer uniforms, out int coming)
    {
        coming = Target.Nobody;
        if (tree is not null || Count < Many)
            return Draw(uniforms.Next());

        // Among the places that both counts share, the one drawn in advance stands in for a fresh one. Each stays as likely.
        int place = PlaceOf(uniforms.Next());
        if (place < aheadOf && ahead < Count)
            place = ahead;
        ahead = PlaceOf(uniforms.Next());
        aheadOf = Count;
        coming = slots![ahead];
        return slots[place];
    }

    [MethodImpl(AggressiveInlining)]
    private readonly int PlaceOf(double uniform) => Math.Min((int)(uniform * Count), Count - 1);

    private void Weigh(int place, double weight)
    {
        RateTree weights = tree ?? Even();
        if (place >= weights.Capacity)
            weights = weights.Grown(slots!.Length);
        weights[place] = weight;
        weights.Sum([place]);
        tree = weights;
    }

    private readonly RateTree Even()
    {
        var weights = new RateTree(slots!.Length);
        for (int place = 0; place < Count; place++)
            weights[place] = common;
        weights.SumAll();
        return weights;
    }
}
