namespace PopSim;

/// <summary>Adds up the traces of an ensemble's replicates, to the same sum in any order.</summary>
internal sealed class EnsembleTrace
{
    private readonly Dictionary<string, (int Index, int Place, Warning Warning)> firstOfKind = [];
    private readonly HashSet<ulong> seeds = [];
    private long seedsGiven;
    private int replicates;

    public ulong Fingerprint { get; private set; }

    public void Add(int index, ReplicateTrace trace)
    {
        replicates++;
        Fingerprint += trace.Fingerprint;
        if (trace.Seeded is { } seeded)
        {
            seeds.UnionWith(seeded.Keys);
            seedsGiven += seeded.Count;
        }
        Warning[] warnings = trace.Warnings ?? [];
        for (int place = 0; place < warnings.Length; place++)
        {
            Warning warning = warnings[place];
            if (!firstOfKind.TryGetValue(warning.Kind, out var first) || index < first.Index)
                firstOfKind[warning.Kind] = (index, place, warning);
        }
    }

    public void WarnInto(WarningLog log)
    {
        // Seeds drawn at random coincide now and then, which is harmless. This allows twice what 31 bits would give.
        long repeats = seedsGiven - seeds.Count;
        if (repeats > (replicates / 20.0) + ((double)seedsGiven * seedsGiven / int.MaxValue))
        {
            log.Add(
                "fixed seed in a replicate",
                Say(
                    $"Replicates share their luck: of the {seedsGiven:N0} seeds that they gave to runs or to an Rng, {repeats:N0} "
                )
                    + "repeated another replicate's. "
                    + "They are then not independent, and intervals from them are too narrow. Inside a replicate, give runs "
                    + "no seed and draw from replicate.Rng. Make whatever all should share once, outside the ensemble."
            );
        }
        foreach (var first in firstOfKind.Values.OrderBy(first => (first.Index, first.Place)))
            log.Add(first.Warning);
    }
}
