namespace PopSim;

/// <summary>A sum whose terms come and go. Rounding is carried along, and with no term left it is exactly 0.</summary>
internal struct CompensatedSum
{
    private double sum;
    private double lost;
    private long terms;

    public readonly double Value => sum + lost;

    [MethodImpl(AggressiveInlining)]
    public void Add(double term) => Move(term, Unsafe.BitCast<bool, byte>(term != 0));

    [MethodImpl(AggressiveInlining)]
    public void Remove(double term)
    {
        Move(-term, -Unsafe.BitCast<bool, byte>(term != 0));
        ClearIfEmpty();
    }

    /// <summary>Takes in another sum's additions and removals.</summary>
    public void Merge(in CompensatedSum other)
    {
        Move(other.sum, other.terms);
        lost += other.lost;
    }

    /// <summary>Removes every term that was added to <paramref name="other"/>.</summary>
    public void Remove(in CompensatedSum other)
    {
        Move(-other.sum, -other.terms);
        lost -= other.lost;
        ClearIfEmpty();
    }

    [MethodImpl(AggressiveInlining)]
    private void ClearIfEmpty()
    {
        if (terms == 0)
            sum = lost = 0;
    }

    // Knuth's two-sum: the rounding error of one addition, exactly.
    [MethodImpl(AggressiveInlining)]
    private void Move(double amount, long count)
    {
        double total = sum + amount;
        double taken = total - sum;
        lost += (sum - (total - taken)) + (amount - taken);
        sum = total;
        terms += count;
    }
}
