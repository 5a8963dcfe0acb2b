namespace PopSim.Core.State;

/// <summary>
/// Items by date, between two known dates. An item is never taken back: it goes stale, and is dropped when the schedule next
/// looks at it. Those that arrive in order, as newborns' birthdays do, wait in a line. Later ones lie unsorted in a calendar,
/// whose pages are sorted as they come up, and those that come too late for their page go to a heap.
/// </summary>
/// <param name="start">The first date.</param>
/// <param name="horizon">The last.</param>
/// <param name="expected">About the number of items that stand at once.</param>
/// <param name="stands">Whether an item is still wanted at its date. Once false, it must stay so.</param>
internal sealed class Schedule<TItem>(double start, double horizon, int expected, Func<TItem, double, bool> stands)
{
    private const int Pages = 256;
    private const int LargestHeap = 1024;
    private const int Slack = 4096;
    private const int SiftedAtOnce = 32;

    private readonly PriorityQueue<TItem, double> heap = new();
    private readonly Queue<Dated<TItem>> line = new();
    private readonly double pagesPerUnit = Pages / (horizon - start);
    private Calendar<TItem>? calendar;
    private ArraySegment<Dated<TItem>> page = ArraySegment<Dated<TItem>>.Empty;
    private int taken; // From the page.
    private int sifted; // The page's items before this one stood a short while ago.

    // Invariant: the calendar holds only pages after the open one, which has items left unless it is past the last.
    private int openPage = Pages;
    private double lastInLine = double.NegativeInfinity;
    private double nextInLine = double.PositiveInfinity;
    private double nextInHeap = double.PositiveInfinity;
    private double nextOnPage = double.PositiveInfinity;
    private long addsUntilPurge = Slack + (2L * expected);

    /// <summary>The earliest date; infinity if there is none. Its item may have gone stale.</summary>
    public double Next { get; private set; } = double.PositiveInfinity;

    public bool IsEmpty => Next == double.PositiveInfinity;

    /// <summary>The items, stale or not, in no particular order.</summary>
    public IEnumerable<Dated<TItem>> All => line.Concat(OutOfLine);

    private IEnumerable<Dated<TItem>> OutOfLine => Unfiled.Concat(calendar?.All() ?? []);

    private IEnumerable<Dated<TItem>> Unfiled =>
        heap.UnorderedItems.Select(entry => new Dated<TItem>(entry.Element, entry.Priority)).Concat(page[taken..]);

    public int Count => line.Count + heap.Count + page.Count - taken + (calendar?.Count ?? 0);

    /// <summary>The item must stand, and its date be finite.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(TItem item, double date)
    {
        if (--addsUntilPurge < 0)
            PurgeIfLarge();
        Put(item, date);
    }

    [MethodImpl(AggressiveInlining)]
    public TItem Peek() =>
        nextInLine == Next ? line.Peek().Item
        : nextOnPage == Next ? page.Array![taken].Item
        : heap.Peek();

    /// <summary>Takes the earliest, and says whether it stands. Stale ones after it go too, which saves stopping the clock for each.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Take(out TItem item)
    {
        item = Peek();
        bool isWanted = stands(item, Next);
        Drop();
        DropStale();
        return isWanted;
    }

    [MethodImpl(AggressiveInlining)]
    public void DropStale()
    {
        while (!IsEmpty && !stands(Peek(), Next))
            Drop();
    }

    /// <summary>Drops every stale item.</summary>
    public void Purge()
    {
        for (int left = line.Count; left > 0; left--)
        {
            Dated<TItem> entry = line.Dequeue();
            if (stands(entry.Item, entry.Date))
                line.Enqueue(entry);
        }
        Dated<TItem>[] kept = [.. OutOfLine.Where(entry => stands(entry.Item, entry.Date))];
        KeepOnlyLine();
        foreach (Dated<TItem> entry in kept)
            Put(entry.Item, entry.Date);
        expected = Count;
    }

    [MethodImpl(AggressiveInlining)]
    private void Put(TItem item, double date)
    {
        if (date >= lastInLine)
        {
            lastInLine = date;
            line.Enqueue(new(item, date));
            nextInLine = double.MinNative(nextInLine, date);
        }
        else if (PageOf(date) is var number && number > openPage)
            calendar!.Add(number, new(item, date));
        else
            PutInHeap(item, date);
        Next = double.MinNative(Next, date);
    }

    private void PutInHeap(TItem item, double date)
    {
        heap.Enqueue(item, date);
        nextInHeap = double.MinNative(nextInHeap, date);
        if (heap.Count <= LargestHeap + page.Count)
            return;
        calendar ??= new Calendar<TItem>(Pages);
        foreach (Dated<TItem> entry in Unfiled)
            calendar.Add(PageOf(entry.Date), entry);
        heap.Clear();
        nextInHeap = double.PositiveInfinity;
        openPage = -1;
        page = ArraySegment<Dated<TItem>>.Empty;
        taken = sifted = 0;
        Sift();
        Next = double.MinNative(nextInLine, nextOnPage);
    }

    private void Drop()
    {
        if (nextInLine == Next)
        {
            line.Dequeue();
            nextInLine = line.TryPeek(out Dated<TItem> first) ? first.Date : double.PositiveInfinity;
        }
        else if (nextOnPage != Next)
        {
            heap.Dequeue();
            nextInHeap = heap.TryPeek(out _, out double date) ? date : double.PositiveInfinity;
        }
        else if (++taken < sifted)
            nextOnPage = page.Array![taken].Date;
        else
            Sift();
        Next = double.MinNative(nextInLine, double.MinNative(nextInHeap, nextOnPage));
    }

    // It never falls as the date rises, which is all that the order needs.
    [MethodImpl(AggressiveInlining)]
    private int PageOf(double date) => Math.Clamp((int)((date - start) * pagesPerUnit), 0, Pages - 1);

    // With no branch on the answers their cache misses overlap, and each life is at hand when its date comes.
    [MethodImpl(NoInlining)]
    private void Sift()
    {
        nextOnPage = double.PositiveInfinity;
        while (taken == sifted)
        {
            if (taken == page.Count && !TurnPage())
                return;
            Span<Dated<TItem>> some = page.AsSpan(taken, Math.Min(SiftedAtOnce, page.Count - taken));
            int wanted = 0;
            for (int i = 0; i < some.Length; i++)
                wanted |= Unsafe.BitCast<bool, byte>(stands(some[i].Item, some[i].Date)) << i;
            int first = some.Length;
            for (int i = some.Length - 1; i >= 0; i--)
            {
                some[first - 1] = some[i];
                first -= (wanted >> i) & 1;
            }
            sifted = taken + some.Length;
            taken += first;
        }
        nextOnPage = page[taken].Date;
    }

    private bool TurnPage()
    {
        page = ArraySegment<Dated<TItem>>.Empty;
        taken = sifted = 0;
        while (page.Count == 0 && ++openPage < Pages)
            page = calendar!.Open(openPage);
        return page.Count > 0;
    }

    [MethodImpl(NoInlining)]
    private void PurgeIfLarge()
    {
        if (Count > Slack + (2L * expected))
            Purge();
        addsUntilPurge = Slack + expected;
    }

    private void KeepOnlyLine()
    {
        heap.Clear();
        calendar = null;
        page = ArraySegment<Dated<TItem>>.Empty;
        taken = sifted = 0;
        openPage = Pages;
        nextInHeap = nextOnPage = double.PositiveInfinity;
        Next = nextInLine = line.TryPeek(out Dated<TItem> first) ? first.Date : double.PositiveInfinity;
    }
}
