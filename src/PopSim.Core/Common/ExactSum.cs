namespace PopSim.Core.Common;

/// <summary>
/// A sum whose terms come and go. No rounding is ever lost, so taking out a large term leaves the small ones as they
/// were, and taking out all leaves exactly 0. Keep it in a field or an array: a copy would share its smallest parts.
/// </summary>
internal struct ExactSum
{
    private const double Negligible = 1.0 / (1L << 60);

    // Invariant: the total is exactly high + low + the rest, and the rest is negligible beside high + low.
    private double high;
    private double low;
    private List<double>? rest; // In rising order, with no digits in common. Only terms of very unlike sizes need it.

    public readonly double Value => high + low;

    [MethodImpl(AggressiveInlining)]
    public void Add(double term)
    {
        high = TwoSum(high, term, out double lost);
        low = TwoSum(low, lost, out double lostAgain);
        if (lostAgain != 0 || rest is not null)
            Carry(lostAgain);
    }

    [MethodImpl(AggressiveInlining)]
    public void Remove(double term) => Add(-term);

    /// <summary>Takes in another sum's additions and removals.</summary>
    public void Merge(in ExactSum other)
    {
        Add(other.high);
        Add(other.low);
        foreach (double part in other.rest ?? [])
            Add(part);
    }

    // Knuth's two-sum: the rounding error of one addition, exactly.
    [MethodImpl(AggressiveInlining)]
    private static double TwoSum(double first, double second, out double error)
    {
        double total = first + second;
        double taken = total - first;
        error = (first - (total - taken)) + (second - taken);
        return total;
    }

    // Shewchuk's growth of an expansion: the term is carried up through the parts, and each rounding error stays behind.
    private static void Grow(List<double> parts, double term)
    {
        int kept = 0;
        for (int i = 0; i < parts.Count; i++)
        {
            term = TwoSum(term, parts[i], out double error);
            if (error != 0)
                parts[kept++] = error;
        }
        parts.RemoveRange(kept, parts.Count - kept);
        if (term != 0)
            parts.Add(term);
    }

    [MethodImpl(NoInlining)]
    private void Carry(double lost)
    {
        if (!double.IsFinite(lost))
            return; // The sum has overflowed, and its value shows that.
        List<double> parts = rest ??= [];
        if (lost != 0)
            Grow(parts, lost);
        while (parts.Count > 0 && Math.Abs(parts[^1]) > Negligible * Math.Abs(Value))
        {
            high = TwoSum(high, low, out low);
            double largest = parts[^1];
            parts.RemoveAt(parts.Count - 1);
            high = TwoSum(high, largest, out double error);
            low = TwoSum(low, error, out error);
            Grow(parts, error);
        }
        if (parts.Count == 0)
            rest = null;
    }
}
