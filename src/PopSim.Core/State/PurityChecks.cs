namespace PopSim.Core.State;

/// <summary>When to ask the user's functions again: often at first and after an action, then seldom enough to cost nothing.</summary>
internal struct PurityChecks
{
    private const int LongestGap = 1021; // A prime, so that the checks do not fall in step with a model's own cycle.

    private int left;
    private int gap;

    public int Made { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public bool IsDue()
    {
        if (--left >= 0)
            return false;
        gap = Math.Min(gap + 1 + (gap / 2), LongestGap);
        left = gap - 1;
        Made = (Made + 1) & int.MaxValue;
        return true;
    }

    public void Hasten() => left = gap = 0;
}
