namespace PopSim;

/// <summary>Items by date. Those that arrive in order, as newborns' birthdays do, bypass the heap.</summary>
internal sealed class DateQueue<TItem>
{
    private readonly PriorityQueue<TItem, double> heap = new();
    private readonly Queue<(TItem Item, double Date)> inOrder = new();
    private double lastInOrder = double.NegativeInfinity;

    /// <summary>The earliest date; infinity if there is none.</summary>
    public double Next { get; private set; } = double.PositiveInfinity;

    public int Count => heap.Count + inOrder.Count;

    private bool FirstIsInOrder => inOrder.TryPeek(out (TItem Item, double Date) first) && first.Date == Next;

    [MethodImpl(AggressiveInlining)]
    public void Add(TItem item, double date)
    {
        if (date >= lastInOrder)
            inOrder.Enqueue((item, lastInOrder = date));
        else
            heap.Enqueue(item, date);
        Next = double.MinNative(Next, date);
    }

    [MethodImpl(AggressiveInlining)]
    public TItem Peek() => FirstIsInOrder ? inOrder.Peek().Item : heap.Peek();

    [MethodImpl(AggressiveOptimization)]
    public TItem Take()
    {
        TItem item = FirstIsInOrder ? inOrder.Dequeue().Item : heap.Dequeue();
        Next = double.MinNative(
            inOrder.TryPeek(out (TItem Item, double Date) first) ? first.Date : double.PositiveInfinity,
            heap.TryPeek(out _, out double date) ? date : double.PositiveInfinity
        );
        return item;
    }

    public void Keep(Func<TItem, double, bool> wanted)
    {
        (TItem Item, double Date)[] kept =
        [
            .. heap.UnorderedItems.Concat(inOrder).Where(entry => wanted(entry.Item1, entry.Item2)),
        ];
        heap.Clear();
        inOrder.Clear();
        heap.EnqueueRange(kept);
        Next = heap.TryPeek(out _, out double date) ? date : double.PositiveInfinity;
    }
}
