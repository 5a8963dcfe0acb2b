using System.Collections;

namespace PopSim;

/// <summary>
/// An action that had fired, or a trigger that was waiting to turn false again, on [From, To], so that a run resumed
/// from a date in that range does not fire it there. <c>Key</c> is its date, interval or age. An age action covers only
/// the ids in [FirstId, EndId): others joined the population afterwards.
/// </summary>
internal readonly record struct ActionInForce(
    string Name,
    double Key,
    double From,
    double To,
    int FirstId = 0,
    int EndId = 0
)
{
    public static ActionInForce Dated(string name, double date) => new(name, date, date, date);
}

/// <summary>The actions in force over a population's past. Each run adds a link to the chain, and shares the rest.</summary>
internal sealed class Firings : IEnumerable<ActionInForce>
{
    public static readonly Firings None = new(null, []);

    private readonly Firings? earlier;
    private readonly ActionInForce[] latest;
    private readonly double until;

    private Firings(Firings? earlier, ActionInForce[] latest)
    {
        this.earlier = earlier;
        this.latest = latest;
        until = earlier?.until ?? double.NegativeInfinity;
        foreach (ActionInForce action in latest)
            until = Math.Max(until, action.To);
    }

    public Firings With(IEnumerable<ActionInForce> later) =>
        later.ToArray() is { Length: > 0 } added ? new Firings(this, added) : this;

    /// <summary>Those in force at a date. It looks no further back than it must.</summary>
    public IEnumerable<ActionInForce> At(double date)
    {
        for (Firings? link = this; link?.until >= date; link = link.earlier)
        {
            foreach (ActionInForce action in link.latest)
            {
                if (action.From <= date && date <= action.To)
                    yield return action;
            }
        }
    }

    public IEnumerator<ActionInForce> GetEnumerator()
    {
        var links = new Stack<Firings>();
        for (Firings? link = this; link is not null; link = link.earlier)
            links.Push(link);
        return links.SelectMany(link => link.latest).GetEnumerator();
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
