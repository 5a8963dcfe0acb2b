using System.Collections.Concurrent;

namespace PopSim.Core.Samplers;

/// <summary>What the threads of a run share about exact dates.</summary>
internal sealed class SharedDates
{
    /// <summary>Set once any thread has met a hazard with dates, and so before its life is parked.</summary>
    public volatile bool AreInUse;

    /// <summary>For each id and part, a firing at the very end of a leg, which an action at that date must not repeat.</summary>
    public ConcurrentDictionary<(int Id, int Part), (double Date, bool IsRearmed)> FiredAtRest =>
        LazyInitializer.EnsureInitialized(ref field);

    /// <summary>For each id and part, the latest date that has been served, for a life that has been parked since.</summary>
    public ConcurrentDictionary<(int Id, int Part), double> Served => LazyInitializer.EnsureInitialized(ref field);

    /// <summary>Drops what was served to the lives that have ended.</summary>
    public void KeepOnly(IEnumerable<int> livingIds)
    {
        if (!AreInUse || Served.IsEmpty)
            return;
        HashSet<int> living = [.. livingIds];
        foreach (((int Id, int Part) key, _) in Served)
        {
            if (!living.Contains(key.Id))
                Served.TryRemove(key, out _);
        }
    }

    public void ForgetBefore(double date)
    {
        foreach (((int, int) key, (double fired, _)) in FiredAtRest)
        {
            if (fired < date)
                FiredAtRest.TryRemove(key, out _);
        }
    }
}
