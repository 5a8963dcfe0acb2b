namespace PopSim;

/// <summary>Dated items, unsorted within numbered pages. A page is a chain of sheets, which are used again once it is read.</summary>
internal sealed class Calendar<TItem>(int pages)
{
    private const int SheetLength = 32;

    private readonly Sheet?[] lastSheets = new Sheet?[pages];
    private readonly int[] counts = new int[pages]; // Apart from the sheets, which are seldom in the cache.
    private Sheet? spare;

    [MethodImpl(AggressiveInlining)]
    public void Add(int page, TItem item, double date)
    {
        int line = counts[page]++ & (SheetLength - 1);
        Sheet sheet = line == 0 ? AddSheet(page) : lastSheets[page]!;
        sheet.Entries[line] = (item, date);
    }

    /// <summary>Empties a page into the heap, and returns the number of items that were no longer wanted.</summary>
    public int Move(int page, PriorityQueue<TItem, double> heap, Func<TItem, bool>? isWanted)
    {
        int before = heap.Count + counts[page];
        for (int lines = LinesOnLastSheet(page); lastSheets[page] is { } sheet; lines = SheetLength)
        {
            // Asked apart from the heap's work, so that the cache misses of the answers overlap.
            uint wanted = uint.MaxValue;
            for (int i = 0; isWanted is not null && i < lines; i++)
                wanted ^= (isWanted(sheet.Entries[i].Item) ? 0u : 1u) << i;
            for (int i = 0; i < lines; i++)
            {
                if (((wanted >> i) & 1) == 1)
                    heap.Enqueue(sheet.Entries[i].Item, sheet.Entries[i].Date);
            }
            lastSheets[page] = sheet.Earlier;
            sheet.Earlier = spare;
            spare = sheet;
        }
        counts[page] = 0;
        return before - heap.Count;
    }

    public IEnumerable<(TItem Item, double Date)> All()
    {
        for (int page = 0; page < counts.Length; page++)
        {
            int lines = LinesOnLastSheet(page);
            for (Sheet? sheet = lastSheets[page]; sheet is not null; sheet = sheet.Earlier)
            {
                for (int i = 0; i < lines; i++)
                    yield return sheet.Entries[i];
                lines = SheetLength;
            }
        }
    }

    private int LinesOnLastSheet(int page) => ((counts[page] - 1) & (SheetLength - 1)) + 1;

    private Sheet AddSheet(int page)
    {
        Sheet sheet = spare ?? new Sheet();
        spare = sheet.Earlier;
        sheet.Earlier = lastSheets[page];
        return lastSheets[page] = sheet;
    }

    [InlineArray(SheetLength)]
    private struct SheetEntries
    {
        private (TItem Item, double Date) first;
    }

    private sealed class Sheet
    {
        public Sheet? Earlier;
        public SheetEntries Entries;
    }
}
