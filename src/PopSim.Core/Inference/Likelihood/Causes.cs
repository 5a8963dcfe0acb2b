using System.Collections.Immutable;

namespace PopSim;

/// <summary>How to read a record whose causes are not the names of a model's events, or that has been filtered. Immutable.</summary>
public sealed record Causes
{
    private Causes() { }

    /// <summary>Every end must carry the name of an event or an action of the model.</summary>
    public static Causes AsRecorded { get; } = new();

    internal ImmutableHashSet<string> Censored { get; private init; } = [];

    internal string? Deaths { get; private init; }

    internal string? Departures { get; private init; }

    internal bool IsSelfContained { get; private init; }

    /// <summary>Ends with this cause only stop the observation, and changes of traits by it are taken as given. A file without causes calls its ends "death" and "departure".</summary>
    public Causes Censoring(string cause) => this with { Censored = Censored.Add(Require.Given(cause)) };

    /// <summary>Deaths whose cause is not in the model are this event's.</summary>
    public Causes DeathsAs(string eventName) => this with { Deaths = Require.Given(eventName) };

    /// <summary>Departures whose cause is not in the model are this event's.</summary>
    public Causes DeparturesAs(string eventName) => this with { Departures = Require.Given(eventName) };

    /// <summary>Those who were filtered out are no part of the model's population, as when whole households or sites were kept.</summary>
    public Causes SelfContained() => this with { IsSelfContained = true };

    /// <summary>What has been declared.</summary>
    public override string ToString() =>
        $"Censoring: {Quoted(Censored.Order())}; deaths as {Deaths ?? "recorded"}; departures as {Departures ?? "recorded"}"
        + (IsSelfContained ? "; self-contained" : "");
}
