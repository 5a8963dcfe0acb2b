using PopSim.Core.Vectors;

namespace PopSim.Core.Populations;

/// <summary>
/// Numbers the values that are in use, from 0. A number that is freed serves again, so the numbers follow those in use and
/// not all that have been met.
/// </summary>
/// <param name="isKey">Whether values that are more than their fields are compared by their own equality. Otherwise they never match.</param>
internal class Numbering<T>(bool isKey)
{
    public const int None = -1;

    private const int Unlisted = -1;
    private const int OwnEquals = -2;
    private const int FewestForgotten = 1024;

    private readonly Stack<int> free = new();
    private Dictionary<object, int>? byOwnEquality;
    private ValueNumbers<T> listed = new(isKey);
    private ByNumber<int> numberOfListed = new();
    private ByNumber<int> listingOf = new();
    private ByNumber<T> values = new();
    private int forgotten;

    /// <summary>One more than the highest number so far.</summary>
    public int Count { get; private set; }

    public Unchecked<T> Values => values.Items;

    public T this[int number]
    {
        [MethodImpl(AggressiveInlining)]
        get => values[number];
    }

    /// <summary>The value's number, or <see cref="None"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Find(T value) =>
        listed.Find(value) is var place && place >= 0 ? numberOfListed[place] : FindOther(value);

    /// <summary>Numbers a value that <see cref="Find"/> has missed, and will find from now on if it can.</summary>
    public int Add(T value)
    {
        int number = AddUnlisted(value);
        List(number);
        return number;
    }

    /// <summary>Numbers a value that will never be found, at no cost for its hash.</summary>
    [MethodImpl(AggressiveInlining)]
    public int AddUnlisted(T value)
    {
        int number = free.TryPop(out int again) ? again : Count++;
        values.Open(number) = value;
        listingOf.Open(number) = Unlisted;
        return number;
    }

    public bool IsListed(int number) => listingOf[number] != Unlisted;

    public void Free(int number)
    {
        int place = listingOf[number];
        if (place == OwnEquals)
            byOwnEquality!.Remove(values[number]!);
        values[number] = default!;
        listingOf[number] = Unlisted;
        free.Push(number);
        if (place < 0)
            return;
        numberOfListed[place] = None;
        if (++forgotten > FewestForgotten + Count)
            ListAfresh();
    }

    private int FindOther(T value) => byOwnEquality?.GetValueOrDefault(value!, None) ?? None;

    private void List(int number)
    {
        T value = values[number];
        int place = listed.Find(value);
        if (place == ValueNumbers<T>.Unknown)
            place = listed.Add(value);
        if (place >= 0)
            numberOfListed.Open(listingOf[number] = place) = number;
        else if (isKey && (byOwnEquality ??= new(OwnEquality.Instance)).TryAdd(value!, number))
            listingOf[number] = OwnEquals;
    }

    // The table of values cannot remove one.
    private void ListAfresh()
    {
        listed = new ValueNumbers<T>(isKey);
        forgotten = 0;
        for (int number = 0; number < Count; number++)
        {
            if (listingOf[number] >= 0)
                List(number);
        }
    }
}
