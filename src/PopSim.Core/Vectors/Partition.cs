namespace PopSim.Core.Vectors;

/// <summary>
/// Splits a list of lanes in two without a branch, which would be a coin toss. Each output must be as long as the
/// list, and one of them may be the list itself.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal ref struct Partition(Held<int> caught, Held<int> rest)
{
    private readonly Held<int> caught = caught;
    private readonly Held<int> rest = rest;
    private int caughtCount;
    private int restCount;

    public readonly ReadOnlySpan<int> Caught => caught.First(caughtCount);

    public readonly ReadOnlySpan<int> Rest => rest.First(restCount);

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
