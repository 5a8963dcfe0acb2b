namespace PopSim;

/// <summary>
/// Splits a list of lanes in two without a branch, which would be a coin toss. Each output must be as long as the
/// list, and one of them may be the list itself.
/// </summary>
internal struct Sieve(Unchecked<int> caught, Unchecked<int> rest)
{
    private int caughtCount;
    private int restCount;

    public readonly ReadOnlySpan<int> Caught
    {
        [MethodImpl(AggressiveInlining)]
        get => caught.Items.AsSpan(0, caughtCount);
    }

    public readonly ReadOnlySpan<int> Rest
    {
        [MethodImpl(AggressiveInlining)]
        get => rest.Items.AsSpan(0, restCount);
    }

    [MethodImpl(AggressiveInlining)]
    public void Put(int lane, bool isCaught)
    {
        int step = isCaught ? 1 : 0;
        rest[restCount] = lane;
        caught[caughtCount] = lane;
        caughtCount += step;
        restCount += 1 - step;
    }
}
