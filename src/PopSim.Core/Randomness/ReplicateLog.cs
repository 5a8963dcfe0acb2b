namespace PopSim.Core.Randomness;

/// <summary>What a replicate did on the way to its result. Checkpoints hold it as JSON, under these names.</summary>
/// <param name="Fingerprint">Of its draws, and of the runs that took their seeds from it.</param>
/// <param name="Seeded">For the key of each seed given by hand, a shared start's apart, the fingerprint of what had that key.</param>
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
    // The first and the latest seeds, half each. Not all are kept, since a replicate may make millions of runs.
    private const int MostSeeds = 32;

    private readonly Lock gate = new();
    private List<SeedUse>? seeded;
    private List<Generator>? generators;
    private WarningLog? warnings;
    private ulong fingerprint;

    /// <summary>Only a checkpoint needs them, so nothing else pays for them.</summary>
    public bool TakesFingerprints => takesFingerprints;

    /// <summary>Whether a burn-in may have a fixed seed. It may not where its noise must be measured.</summary>
    public bool ExcusesBurnIns { get; init; } = true;

    public void Warn(Warning warning) => LazyInitializer.EnsureInitialized(ref warnings).Add(warning);

    public void AddFingerprint(ulong outcome)
    {
        lock (gate)
            fingerprint += outcome;
    }

    /// <summary>Notes many runs made as one piece of work, such as a filter or an inner ensemble.</summary>
    public void AddRuns(ulong? key, ulong outcome) =>
        AddRun(key, outcome, double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>
    /// Notes a run that has gone from one date to another. If it went anywhere, a run that had ended by its start was
    /// only its burn-in. The key names its streams if the seed was given by hand.
    /// </summary>
    public void AddRun(ulong? key, ulong outcome, double from, double to)
    {
        lock (gate)
        {
            if (ExcusesBurnIns && seeded is not null && to > from)
                ForgetBurnIns(seeded, from);
            foreach (Generator generator in generators ?? Enumerable.Empty<Generator>())
                generator.DrewUnusedStart = false;
            Note(key, outcome, from, to);
        }
    }

    /// <summary>Watches a generator whose seed was given by hand.</summary>
    public void AddGenerator(Rng rng)
    {
        lock (gate)
            Keep(generators ??= [], new Generator(rng));
    }

    /// <summary>Says whether the draws since the last call went into lives or links for a run to start from.</summary>
    public void AccountForDraws(bool wereOfStart)
    {
        lock (gate)
        {
            foreach (Generator generator in generators ?? Enumerable.Empty<Generator>())
                generator.Account(wereOfStart);
        }
    }

    public ReplicateTrace Trace()
    {
        lock (gate)
        {
            if (seeded is null && generators is null)
                return new ReplicateTrace(fingerprint, null, warnings?.ToArray());
            AccountForDraws(wereOfStart: false);
            Dictionary<ulong, ulong> seeds = seeded?.ToDictionary(use => use.Key, use => use.Outcome) ?? [];
            foreach (Generator generator in generators?.FindAll(used => used.DrewOther || used.DrewUnusedStart) ?? [])
                seeds.TryAdd(generator.Key, 0);
            return new ReplicateTrace(fingerprint, seeds.Count == 0 ? null : seeds, warnings?.ToArray());
        }
    }

    private static void Keep<TItem>(List<TItem> kept, TItem latest)
    {
        if (kept.Count == MostSeeds)
            kept.RemoveAt(MostSeeds / 2);
        kept.Add(latest);
    }

    private static void ForgetBurnIns(List<SeedUse> uses, double start) =>
        uses.RemoveAll(use => use.From < start && use.To <= start);

    private void Note(ulong? key, ulong outcome, double from, double to)
    {
        if (key is not { } given)
        {
            fingerprint += outcome;
            return;
        }
        seeded ??= [];
        int place = 0;
        while (place < seeded.Count && seeded[place].Key != given)
            place++;
        if (place < seeded.Count)
            seeded[place] = new SeedUse(given, seeded[place].Outcome + outcome, from, Math.Max(seeded[place].To, to));
        else
            Keep(seeded, new SeedUse(given, outcome, from, to));
    }

    private readonly record struct SeedUse(ulong Key, ulong Outcome, double From, double To);

    private sealed class Generator(Rng rng)
    {
        private ulong accountedFor = rng.Position;

        public ulong Key { get; } = rng.Position;

        public bool DrewUnusedStart { get; set; }

        public bool DrewOther { get; private set; }

        public void Account(bool wereOfStart)
        {
            bool hasDrawn = rng.Position != accountedFor;
            DrewUnusedStart |= hasDrawn && wereOfStart;
            DrewOther |= hasDrawn && !wereOfStart;
            accountedFor = rng.Position;
        }
    }
}
