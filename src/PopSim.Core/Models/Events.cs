using PopSim.Core.Models;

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
