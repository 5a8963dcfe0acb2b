namespace PopSim;

/// <summary>Starts an event. Give it one or more rates, and the kernel that its effect needs.</summary>
public static class Events
{
    /// <summary>The individual has a child, by default with the same traits.</summary>
    public static ModelEvent<T> Birth<T>(string name) => new(name, Effect.Birth);

    /// <summary>The individual dies, with the event's name as the cause.</summary>
    public static ModelEvent<T> Death<T>(string name) => new(name, Effect.Death);

    /// <summary>The individual leaves, with the event's name as the cause.</summary>
    public static ModelEvent<T> Departure<T>(string name) => new(name, Effect.Departure);

    /// <summary>Someone joins from outside. Needs <c>Newcomer</c> or <c>Newcomers</c>.</summary>
    public static ModelEvent<T> Entry<T>(string name) => new(name, Effect.Entry);

    /// <summary>The individual's traits change. Needs <c>Becomes</c>.</summary>
    public static ModelEvent<T> Swap<T>(string name) => new(name, Effect.Swap);

    /// <summary>Anything else. Needs <c>Effect</c>.</summary>
    public static ModelEvent<T> Custom<T>(string name) => new(name, Effect.Custom);
}

internal enum Effect
{
    Birth,
    Death,
    Departure,
    Entry,
    Swap,
    Custom,
}

/// <summary>The user's functions that carry out an effect.</summary>
internal sealed record Kernels<T>
{
    public Func<Rng, Occurrence<T>, T>? Child { get; init; }

    public Func<Rng, Occurrence<T>, IEnumerable<T>>? Children { get; init; }

    /// <summary>The new traits of a swap's subject, or of a parent.</summary>
    public Func<Rng, Occurrence<T>, T>? Becomes { get; init; }

    public Func<Rng, double, (double Age, T Traits)>? Newcomer { get; init; }

    public Func<Rng, double, IEnumerable<(double Age, T Traits)>>? Newcomers { get; init; }

    public Action<Rng, Occurrence<T>, PopulationEditor<T>>? Custom { get; init; }
}
