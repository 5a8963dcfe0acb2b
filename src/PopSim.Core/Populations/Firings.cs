using System.Collections;
using System.Text.Json.Serialization;

namespace PopSim.Core.Populations;

/// <summary>
/// An action that had fired, or a trigger that was waiting to turn false again, on [From, To], so that a run resumed
/// from a date in that range does not fire it there. <c>Key</c> is its date, interval or age. An age action covers only
/// the ids in [FirstId, EndId): others joined the population afterwards. A repeating action has its <c>First</c> date.
/// An event with exact dates fired for nobody after <c>Last</c>, where that is known.
/// </summary>
internal readonly record struct ActionInForce(
    string Name,
    double Key,
    double From,
    double To,
    int FirstId = 0,
    int EndId = 0,
    double? First = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? Last = null
)
{
    public static ActionInForce Dated(string name, double date) => new(name, date, date, date);

    public bool Covers(int id) => FirstId <= id && id < EndId;
}

/// <summary>The actions in force over a population's past. Immutable: each run shares those of the last.</summary>
internal sealed class Firings : IEnumerable<ActionInForce>
{
    public static readonly Firings None = new(Chain<Layer>.Empty, double.NegativeInfinity);

    private readonly Chain<Layer> layers;
    private readonly double until;

    private Firings(Chain<Layer> layers, double until)
    {
        this.layers = layers;
        this.until = until;
    }

    public Firings With(IEnumerable<ActionInForce> later)
    {
        ActionInForce[] added = [.. later];
        if (added.Length == 0)
            return this;
        double latest = Math.Max(until, added.Max(action => action.To));
        return new Firings(layers.With([new Layer(added, latest)]), latest);
    }

    /// <summary>Those in force at a date. It looks no further back than it must.</summary>
    public IEnumerable<ActionInForce> At(double date) =>
        layers
            .NewestFirst()
            .TakeWhile(layer => layer.Until >= date)
            .SelectMany(layer => layer.Actions)
            .Where(action => action.From <= date && date <= action.To);

    public IEnumerator<ActionInForce> GetEnumerator() => layers.SelectMany(layer => layer.Actions).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>No action of this layer or an earlier one is in force after <c>Until</c>.</summary>
    private readonly record struct Layer(ActionInForce[] Actions, double Until);
}
