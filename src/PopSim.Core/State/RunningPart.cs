using PopSim.Core.Models;

namespace PopSim.Core.State;

/// <summary>One part of the model on one thread: what carrying it out needs, and its counts.</summary>
internal sealed class RunningPart<T>(RunPlan<T> plan, int index)
{
    public readonly int Index = index;
    public readonly string Name = plan.Model.All[index].Name;
    public readonly ulong Key = plan.Model.NameKeys[index];
    public readonly ushort Code = plan.Codes[index];
    public readonly ushort DepartureCode = plan.DepartureCodes[index];
    public readonly Effect Effect = (plan.Model.All[index] as ModelEvent<T>)?.Kind ?? Effect.Custom;
    public readonly Kernels<T> Kernels = (plan.Model.All[index] as ModelEvent<T>)?.Kernels ?? new Kernels<T>();
    public readonly Mating<T>? Mating = (plan.Model.All[index] as ModelEvent<T>)?.Kernels.Mating;
    public long Accepted;
    public long Rejected;

    /// <summary>When it last fired for anyone at a date of <see cref="Hazard.Exactly"/>.</summary>
    public double LastExactFiring = double.NegativeInfinity;

    public bool EndsLife => Effect is Effect.Death or Effect.Departure;

    public ushort EndCode => Effect == Effect.Departure ? DepartureCode : Code;

    public static RunningPart<T>[] AllOf(RunPlan<T> plan)
    {
        var parts = new RunningPart<T>[plan.Codes.Length];
        for (int part = 0; part < parts.Length; part++)
            parts[part] = new RunningPart<T>(plan, part);
        return parts;
    }

    /// <summary>Adds the counts of the same part on another thread, or in the run that this one was forked from.</summary>
    public void Add(RunningPart<T> other)
    {
        Accepted += other.Accepted;
        Rejected += other.Rejected;
        LastExactFiring = Math.Max(LastExactFiring, other.LastExactFiring);
    }
}
