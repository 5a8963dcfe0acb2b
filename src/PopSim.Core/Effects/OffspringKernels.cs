using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Takes the lives that kernels make.</summary>
internal interface IOffspringSink<T>
{
    /// <summary>The parent's id is -1 for a newcomer.</summary>
    void Add(int parent, double birth, double entry, T traits);
}

/// <summary>Runs the kernels that make lives, the same way for every engine.</summary>
internal static class OffspringKernels
{
    /// <summary>Makes the children or newcomers of a birth or an entry.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Run<T>(
        RunningPart<T> running,
        in Occurrence<T> occurrence,
        Rng rng,
        RunPlan<T> plan,
        IOffspringSink<T> sink
    )
    {
        Kernels<T> kernels = running.Kernels;
        double now = occurrence.Time;
        if (kernels.Child is { } child)
            sink.Add(occurrence.Id, now, now, child(rng, occurrence));
        else if (kernels.Children is { } children)
            Bear(occurrence.Id, now, children(rng, occurrence), sink);
        else if (running.Effect == Effect.Entry)
            Admit(kernels, now, rng, plan, sink);
        else
            sink.Add(occurrence.Id, now, now, occurrence.Traits);
    }

    /// <summary>Makes the newcomers of an entry.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Admit<T>(Kernels<T> kernels, double now, Rng rng, RunPlan<T> plan, IOffspringSink<T> sink)
    {
        if (kernels.Newcomer is { } newcomer)
        {
            (double age, T traits) = newcomer(rng, now);
            sink.Add(-1, plan.BirthDate(age, now), now, traits);
            return;
        }
        foreach ((double age, T traits) in kernels.Newcomers!(rng, now))
            sink.Add(-1, plan.BirthDate(age, now), now, traits);
    }

    private static void Bear<T>(int parent, double now, IEnumerable<T> children, IOffspringSink<T> sink)
    {
        foreach (T child in children)
            sink.Add(parent, now, now, child);
    }
}
