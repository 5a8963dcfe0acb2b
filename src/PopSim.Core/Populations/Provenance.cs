using System.Collections.Immutable;

namespace PopSim.Core.Populations;

/// <summary>What a population knows besides its lives.</summary>
internal sealed record Provenance(double Date)
{
    /// <summary>The populations from which this one's lives were filtered, oldest first.</summary>
    public Cut[] Cuts { get; init; } = [];

    /// <summary>By id, what files call the lives that they do not call by it.</summary>
    public IReadOnlyDictionary<int, string> References { get; init; } = ImmutableDictionary<int, string>.Empty;

    /// <summary>A column by which a file of links may call the lives, though they were numbered by their rows.</summary>
    public string? PossibleIds { get; init; }

    /// <summary>Whether it is a study in which even those still alive were given an end, so that nobody is left to project.</summary>
    public bool IsClosedStudy { get; init; }

    /// <summary>The latest date at which format 1, which kept only some firings of actions, may have lost one.</summary>
    public double? FiringsLostAt { get; init; }

    public int NextId { get; init; }

    public Label[] Labels { get; init; } = [];

    public Firings Actions { get; init; } = Firings.None;

    /// <summary>The date of the last change of traits that was not recorded. Traits before it are unknown.</summary>
    public double TraitsKnownFrom { get; init; } = double.NegativeInfinity;

    /// <summary>Whether a change that was not recorded may have left no trace in its life, since it kept the duration.</summary>
    public bool HidesChanges { get; init; }

    /// <summary>The names of the events and actions whose changes of traits were not all recorded.</summary>
    public string[] UnrecordedChanges { get; init; } = [];

    /// <summary>The custom events that are not known to have ended or changed their own individual, and nobody else, once each time.</summary>
    public string[] CustomEvents { get; init; } = [];

    public VariableLog Variables { get; init; } = VariableLog.None;

    public LinkSet[] Links { get; init; } = [];

    /// <summary>Null while the lives themselves still show it.</summary>
    public Outset? Outset { get; init; }

    /// <summary>Whether lives have been left out who may be the children of those that are kept.</summary>
    public bool IsFiltered { get; init; }

    /// <summary>Lives that were observed before this date have been left out.</summary>
    public double LeftOutUntil { get; init; } = double.NegativeInfinity;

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
            .Any(action => action.Name == name && action.Key == key && (id is not { } own || action.Covers(own)))
        || (key >= 0 && RefuseIfFiringLost(name)); // Format 1 had no exact dates, whose key is negative.

    /// <summary>For an action that is due at this date and not on record as fired. False where the record is whole.</summary>
    public bool RefuseIfFiringLost(string name) =>
        Date <= FiringsLostAt
            ? throw new ArgumentException(
                Say(
                    $"Whether '{name}' has fired at {Date} is unknown, because the population was saved in format 1, which kept only the last 300 firings. Run it on for a moment with a model that has no such action, and resume from there."
                )
            )
            : false;

    public Provenance At(double date) =>
        this with
        {
            Date = date,
            IsClosedStudy = false,
            LeftOutUntil = Math.Min(LeftOutUntil, date),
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
