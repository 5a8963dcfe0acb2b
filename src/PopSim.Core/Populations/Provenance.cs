namespace PopSim;

/// <summary>What a population knows besides its lives.</summary>
internal sealed record Provenance(double Date)
{
    /// <summary>Shared by the populations that are cut from one, whose ids mean the same lives.</summary>
    public object Origin { get; init; } = new();

    public int NextId { get; init; }

    public Label[] Labels { get; init; } = [];

    public Firings Actions { get; init; } = Firings.None;

    /// <summary>The date of the last change of traits that was not recorded. Traits before it are unknown.</summary>
    public double TraitsKnownFrom { get; init; } = double.NegativeInfinity;

    /// <summary>Whether a change that was not recorded may have left no trace in its life, since it kept the duration.</summary>
    public bool HidesChanges { get; init; }

    /// <summary>The names of the events and actions whose changes of traits were not all recorded.</summary>
    public string[] UnrecordedChanges { get; init; } = [];

    /// <summary>The custom events that have happened. They leave a trace only in the lives that they edit.</summary>
    public string[] CustomEvents { get; init; } = [];

    public VariableLog Variables { get; init; } = VariableLog.None;

    public LinkSet[] Links { get; init; } = [];

    /// <summary>Null while the lives themselves still show it.</summary>
    public Outset? Outset { get; init; }

    /// <summary>Whether lives have been left out who may be the children of those that are kept.</summary>
    public bool IsFiltered { get; init; }

    public LifeWeights Weights { get; init; } = LifeWeights.One;

    /// <summary>From this date on, lives are known to have depended only on their relatives and on those linked to them.</summary>
    public double IndependentFrom { get; init; } = Date;

    /// <summary>Null unless a run has been asked to record its events.</summary>
    public EventLog? Events { get; init; }

    /// <summary>The end of the last run that did not keep everyone. Who was alive before it is unknown.</summary>
    public double LivesKnownFrom { get; init; } = double.NegativeInfinity;

    /// <summary>Tables of a run's population use as many threads as the run was given.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whether the run that ended here has carried out this action at this date, so that the next must not.</summary>
    public bool HasFired(string name, double key, int? id = null) =>
        Actions
            .At(Date)
            .Any(action =>
                action.Name == name && action.Key == key && (id is null || (action.FirstId <= id && id < action.EndId))
            );

    public Provenance At(double date) =>
        this with
        {
            Date = date,
            Origin = new(),
            Outset = Outset is null ? null : Outset with { Date = Math.Min(Outset.Date, date) },
            IndependentFrom = Math.Min(IndependentFrom, date),
            Variables = Variables.At(date),
            Events = Events?.At(date),
            Links = Array.ConvertAll(Links, set => set.Where(pair => pair.Since <= date)),
            Actions = Firings.None.With(
                Actions
                    .Where(action => action.From <= date)
                    .Select(action => action with { To = Math.Min(action.To, date) })
            ),
        };
}
