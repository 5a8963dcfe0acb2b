using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>
/// Numbers the values of traits that a run meets, so that a function of the traits is asked once for each. Where values
/// rarely repeat it stops, and the lives that it has not numbered are asked for one by one.
/// </summary>
/// <param name="rates">The rates that will keep a hazard for each state. The more, the longer numbering is worth trying.</param>
internal sealed class StateNumbers<T>(int rates)
{
    /// <summary>In place of a number.</summary>
    public const int None = -1;

    private const int MostStates = 4096;
    private const int CostOfMiss = 4; // In hits.

    private readonly ValueNumbers<T> numbers = new();
    private readonly int mostCredit = CostOfMiss * (256 + (4 * rates));
    private long credit = CostOfMiss * (256 + (4 * rates));

    public int Count => numbers.Count;

    public bool HasStopped { get; private set; }

    /// <summary>The state's number, if it has one already; otherwise a negative one.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Find(T traits) => numbers.Find(traits);

    /// <summary>Counts searches that found a number.</summary>
    [MethodImpl(AggressiveInlining)]
    public void CountHits(int hits) => credit += hits;

    /// <summary>The number for traits that <see cref="Find"/> has just missed with this answer, or <see cref="None"/>.</summary>
    public int TryAdd(T traits, int answer)
    {
        credit = Math.Min(credit, 16L * mostCredit) - CostOfMiss;
        HasStopped |= credit < 0;
        return HasStopped || answer == ValueNumbers<T>.Refused || Count == MostStates ? None : numbers.Add(traits);
    }
}
