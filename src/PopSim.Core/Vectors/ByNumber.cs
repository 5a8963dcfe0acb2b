namespace PopSim.Core.Vectors;

/// <summary>An item for each of some dense numbers, such as states or groups. Only a number that has room may be read.</summary>
internal struct ByNumber<TItem>()
{
    private Unchecked<TItem> items = new(1);

    public readonly Unchecked<TItem> Items => items;

    public readonly ref TItem this[int number]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref items[number];
    }

    /// <summary>Makes room for the number, and gives its item.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref TItem Open(int number)
    {
        if (number >= items.Items.Length)
            Grow(number);
        return ref items[number];
    }

    [MethodImpl(NoInlining)]
    private void Grow(int number) =>
        items = new(HugePages.Grown(items.Items, items.Items.Length, (int)Math.Min(2L * number, Array.MaxLength)));
}
