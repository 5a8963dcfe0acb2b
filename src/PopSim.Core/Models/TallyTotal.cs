namespace PopSim.Core.Models;

/// <summary>One tally's value over the living.</summary>
/// <param name="tally">The tally.</param>
/// <param name="input">Its number among what a function of the census can read.</param>
internal sealed class TallyTotal<T>(Tally<T> tally, int input)
{
    public readonly Tally<T> Tally = tally;
    public readonly int Input = input;

    private readonly bool isCount = tally.Test is not null;
    private ExactSum sum;

    public double Value { get; set; }

    /// <summary>One life's term changes. It is zero for a life that is not there.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Replace(double before, double after)
    {
        if (isCount)
        {
            Value += after - before;
            return;
        }
        sum.Remove(before);
        sum.Add(after);
        Value = sum.Value;
    }
}
