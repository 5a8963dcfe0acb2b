namespace PopSim;

/// <summary>
/// An action that had fired, or a trigger that was waiting to turn false again, on [From, To], so that a run resumed
/// from a date in that range does not fire it there. <c>Key</c> is its date or age. An age action covers only the ids
/// in [FirstId, EndId): others joined the population afterwards.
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

/// <summary>What a population knows besides its lives.</summary>
internal sealed record Provenance(double Date)
{
    public int NextId { get; init; }

    public Label[] Labels { get; init; } = [];

    public ActionInForce[] Actions { get; init; } = [];

    /// <summary>The date of the last change of traits that was not recorded. Traits before it are unknown.</summary>
    public double TraitsKnownFrom { get; init; } = double.NegativeInfinity;

    /// <summary>Tables of a run's population use as many threads as the run was given.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public bool HasFired(string name, double key, int? id = null) =>
        Array.Exists(Actions, action =>
            action.Name == name
            && action.Key == key
            && action.From <= Date
            && Date <= action.To
            && (id is null || (action.FirstId <= id && id < action.EndId))
        );

    /// <summary>Whether the run that ended here has carried out this dated action, so that the next must not.</summary>
    public bool HasFiredAt(string name, double date) => date == Date && HasFired(name, date);

    public Provenance At(double date) =>
        this with
        {
            Date = date,
            Actions =
            [
                .. Actions
                    .Where(action => action.From <= date)
                    .Select(action => action with { To = Math.Min(action.To, date) }),
            ],
        };
}
