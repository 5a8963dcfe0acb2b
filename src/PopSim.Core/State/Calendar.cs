namespace PopSim.Core.State;

internal readonly record struct Dated<TItem>(TItem Item, double Date);

/// <summary>Dated items, unsorted within numbered pages. A page is a chain of sheets, which are used again once it is read.</summary>
internal sealed class Calendar<TItem>(int pages)
{
    private const int SheetLength = 32;
    private const int MostInCell = 32;

    private readonly Sheet?[] lastSheets = new Sheet?[pages];
    private readonly int[] counts = new int[pages]; // Apart from the sheets, which are seldom in the cache.
    private Sheet? spare;
    private Dated<TItem>[] loose = [];
    private Dated<TItem>[] sorted = [];
    private int[] cells = [];

    public int Count { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void Add(int page, Dated<TItem> entry)
    {
        int line = counts[page]++ & (SheetLength - 1);
        Sheet sheet = line == 0 ? AddSheet(page) : lastSheets[page]!;
        sheet.Entries[line] = entry;
        Count++;
    }

    /// <summary>Empties a page, and gives its items in order of date. They last until the next call.</summary>
    public ArraySegment<Dated<TItem>> Open(int page)
    {
        if (counts[page] > loose.Length)
        {
            loose = new Dated<TItem>[2 * counts[page]];
            sorted = new Dated<TItem>[loose.Length];
            cells = new int[loose.Length + 2];
        }
        int kept = 0;
        for (int lines = LinesOnLastSheet(page); lastSheets[page] is { } sheet; lines = SheetLength)
        {
            sheet.Entries[..lines].CopyTo(loose.AsSpan(kept));
            kept += lines;
            lastSheets[page] = sheet.Earlier;
            sheet.Earlier = spare;
            spare = sheet;
        }
        Count -= counts[page];
        counts[page] = 0;
        if (kept > 0)
            Sort(loose.AsSpan(0, kept), sorted.AsSpan(0, kept), cells.AsSpan(0, kept + 2));
        return new(sorted, 0, kept);
    }

    public IEnumerable<Dated<TItem>> All()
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

    // Dates lie about evenly in a page, so a counting sort into as many cells leaves each next to its place.
    private static void Sort(ReadOnlySpan<Dated<TItem>> loose, Span<Dated<TItem>> sorted, Span<int> starts)
    {
        double first = double.PositiveInfinity;
        double last = double.NegativeInfinity;
        foreach (ref readonly Dated<TItem> entry in loose)
        {
            first = double.MinNative(first, entry.Date);
            last = double.MaxNative(last, entry.Date);
        }
        double perUnit = (loose.Length - 1) / (last - first);
        if (!double.IsFinite(perUnit))
            perUnit = 0;
        starts.Clear();
        int fullest = 0;
        foreach (ref readonly Dated<TItem> entry in loose)
            fullest = Math.Max(fullest, ++starts[1 + (int)((entry.Date - first) * perUnit)]);
        for (int cell = 1; cell < starts.Length; cell++)
            starts[cell] += starts[cell - 1];
        foreach (ref readonly Dated<TItem> entry in loose)
            sorted[starts[(int)((entry.Date - first) * perUnit)]++] = entry;
        if (fullest > MostInCell && first < last)
            sorted.Sort((one, other) => one.Date.CompareTo(other.Date));
        else
            SortByInsertion(sorted);
    }

    private static void SortByInsertion(Span<Dated<TItem>> entries)
    {
        for (int i = 1; i < entries.Length; i++)
        {
            for (int place = i; place > 0 && entries[place - 1].Date > entries[place].Date; place--)
                (entries[place - 1], entries[place]) = (entries[place], entries[place - 1]);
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
        private Dated<TItem> first;
    }

    private sealed class Sheet
    {
        public Sheet? Earlier;
        public SheetEntries Entries;
    }
}
