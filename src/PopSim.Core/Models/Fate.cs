using PopSim.Core.Models;

namespace PopSim;

/// <summary>What an action at an age does to the individual.</summary>
public static class Fate
{
    /// <summary>Nothing happens.</summary>
    public static Fate<T> Unchanged<T>() => default;

    /// <summary>The individual takes new traits.</summary>
    public static Fate<T> Becomes<T>(T traits) => new(FateKind.Becomes, traits);

    /// <summary>The individual dies, with the action's name as the cause.</summary>
    public static Fate<T> Dies<T>() => new(FateKind.Dies, default!);

    /// <summary>The individual leaves, with the action's name as the cause.</summary>
    public static Fate<T> Departs<T>() => new(FateKind.Departs, default!);
}

/// <summary>What an action at an age does to the individual. <see cref="Fate"/> makes one.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Fate<T>
{
    internal Fate(FateKind kind, T traits)
    {
        Kind = kind;
        Traits = traits;
    }

    internal FateKind Kind { get; }

    internal T Traits { get; }
}
