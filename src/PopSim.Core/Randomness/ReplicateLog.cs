namespace PopSim;

/// <summary>What a replicate did on the way to its result. Checkpoints hold it as JSON, under these names.</summary>
/// <param name="Fingerprint">Of its draws, and of the runs that took their seeds from it.</param>
/// <param name="Seeded">For the key of each seed that it gave by hand, the fingerprint of the runs with that key.</param>
/// <param name="Warnings">The first of each kind.</param>
internal readonly record struct ReplicateTrace(ulong Fingerprint, Dictionary<ulong, ulong>? Seeded, Warning[]? Warnings)
{
    /// <summary>A seeded run that only one of them made is no difference: it may fill a cache that replicates share.</summary>
    public bool Matches(ReplicateTrace other) =>
        Fingerprint == other.Fingerprint
        && (Seeded ?? []).All(run => (other.Seeded?.GetValueOrDefault(run.Key, run.Value) ?? run.Value) == run.Value);
}

/// <summary>Gathers a replicate's trace, from any of its threads. Fingerprints add up, so their order does not matter.</summary>
internal sealed class ReplicateLog(bool takesFingerprints)
{
    // Enough to see a fixed seed, without keeping every seed of a replicate that makes millions of runs.
    private const int MostSeeds = 16;

    private readonly Lock gate = new();
    private Dictionary<ulong, ulong>? seeded;
    private WarningLog? warnings;
    private ulong fingerprint;
    private ulong generators;
    private bool hasOtherLuck;

    /// <summary>Only a checkpoint needs them, so nothing else pays for them.</summary>
    public bool TakesFingerprints => takesFingerprints;

    public void Warn(Warning warning) => LazyInitializer.EnsureInitialized(ref warnings).Add(warning);

    /// <summary>Notes a run or draws. The key names their streams if the seed was given by hand.</summary>
    public void Add(ulong? key, ulong outcome)
    {
        lock (gate)
        {
            hasOtherLuck = true;
            if (key is not { } given)
            {
                fingerprint += outcome;
                return;
            }
            seeded ??= [];
            if (seeded.Count < MostSeeds || seeded.ContainsKey(given))
                seeded[given] = seeded.GetValueOrDefault(given) + outcome;
        }
    }

    public void AddGenerator(ulong key) => Interlocked.Add(ref generators, key);

    public ReplicateTrace Trace()
    {
        lock (gate)
        {
            // Beside other luck, a generator with a fixed seed is a fair way to give all replicates the same start.
            Dictionary<ulong, ulong>? seeds =
                !hasOtherLuck && generators != 0 ? new() { [generators] = 0 }
                : seeded is null ? null
                : new(seeded);
            return new ReplicateTrace(fingerprint, seeds, warnings?.ToArray());
        }
    }
}
