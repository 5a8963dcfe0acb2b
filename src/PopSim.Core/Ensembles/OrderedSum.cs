using System.Collections.Concurrent;

namespace PopSim.Core.Ensembles;

/// <summary>
/// Adds terms in the order of their numbers, whatever the order of their arrival, so that rounding does not depend on
/// threads. Only those that arrive early are held. Safe to share between threads.
/// </summary>
internal sealed class OrderedSum<T>(Func<T, T, T> add)
{
    private readonly ConcurrentDictionary<int, Func<T>> waiting = new();
    private readonly Lock gate = new();
    private int next;

    /// <summary>The sum of the terms before the first that is missing.</summary>
    public T? Value { get; private set; }

    /// <summary>The term is not asked for until its turn, so it can wait in a file. This calls nothing of the user's.</summary>
    public void Offer(int number, Func<T> term) => waiting[number] = term;

    public void CatchUp()
    {
        lock (gate)
        {
            while (waiting.TryRemove(next, out Func<T>? term))
            {
                Value = next == 0 ? term() : add(Value!, term());
                next++;
            }
        }
    }
}
