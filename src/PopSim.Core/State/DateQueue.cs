namespace PopSim;

/// <summary>
/// Items by date, between two known dates. Those that arrive in order, as newborns' birthdays do, wait in a line. The
/// rest go to a heap, which is kept small enough for the cache by leaving later items unsorted in a calendar's pages.
/// </summary>
internal sealed class DateQueue<TItem>(double start, double horizon)
{
    private const int LargeHeap = 4096;
    private const int Pages = 2048;

    private readonly PriorityQueue<TItem, double> heap = new();
    private readonly Queue<(TItem Item, double Date)> line = new();
    private readonly double pagesPerUnit = Pages / (horizon - start);
    private double lastInLine = double.NegativeInfinity;
    private double firstInLine = double.PositiveInfinity;

    // Invariant: the heap holds the pages up to the open one, and is empty only once that is past the last.
    private Calendar<TItem>? calendar;
    private int openPage = Pages;

    /// <summary>The earliest date; infinity if there is none.</summary>
    public double Next { get; private set; } = double.PositiveInfinity;

    public int Count { get; private set; }

    /// <summary>The items, in no particular order.</summary>
    public IEnumerable<(TItem Item, double Date)> All => line.Concat(heap.UnorderedItems).Concat(calendar?.All() ?? []);

    [MethodImpl(AggressiveInlining)]
    public void Add(TItem item, double date)
    {
        if (date >= lastInLine)
        {
            lastInLine = date;
            line.Enqueue((item, date));
            firstInLine = double.MinNative(firstInLine, date);
        }
        else
        {
            File(item, date);
        }
        Count++;
        Next = double.MinNative(Next, date);
    }

    [MethodImpl(AggressiveInlining)]
    public TItem Peek() => firstInLine == Next ? line.Peek().Item : heap.Peek();

    /// <summary>Takes the earliest. On the way it may drop others that are not wanted.</summary>
    public TItem Take(Func<TItem, bool>? isWanted = null)
    {
        TItem item;
        if (firstInLine == Next)
        {
            item = line.Dequeue().Item;
            firstInLine = line.TryPeek(out (TItem, double Date) first) ? first.Date : double.PositiveInfinity;
        }
        else
        {
            item = heap.Dequeue();
            TurnPages(isWanted);
        }
        Count--;
        Next = heap.TryPeek(out _, out double date) ? double.MinNative(firstInLine, date) : firstInLine;
        return item;
    }

    /// <summary>Whether at least three in four items must be of ended lives, where each of the living has one.</summary>
    public bool IsMostlyStale(int living) => Count > 16_384 + (4L * living);

    /// <summary>A queue of the items that are still wanted.</summary>
    public DateQueue<TItem> Where(Func<TItem, double, bool> wanted)
    {
        var kept = new DateQueue<TItem>(start, horizon);
        foreach ((TItem item, double date) in All)
        {
            if (wanted(item, date))
                kept.Add(item, date);
        }
        return kept;
    }

    private void File(TItem item, double date)
    {
        int page = PageOf(date);
        if (page > openPage)
        {
            calendar!.Add(page, item, date);
            return;
        }
        heap.Enqueue(item, date);
        if (openPage == Pages && heap.Count > LargeHeap)
            OpenCalendar();
    }

    // It never falls as the date rises, which is all that the order needs.
    private int PageOf(double date) => Math.Clamp((int)((date - start) * pagesPerUnit), 0, Pages - 1);

    private void OpenCalendar()
    {
        calendar ??= new Calendar<TItem>(Pages);
        foreach ((TItem item, double date) in heap.UnorderedItems)
            calendar.Add(PageOf(date), item, date);
        heap.Clear();
        openPage = -1;
        TurnPages(null);
    }

    [MethodImpl(AggressiveInlining)]
    private void TurnPages(Func<TItem, bool>? isWanted)
    {
        while (heap.Count == 0 && openPage < Pages && ++openPage < Pages)
            Count -= calendar!.Move(openPage, heap, isWanted);
    }
}
