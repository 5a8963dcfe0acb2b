using PopSim.Core.Randomness;

namespace PopSim.Core.Ensembles;

/// <summary>Adds up the traces of an ensemble's replicates, to the same sum in any order.</summary>
internal sealed class EnsembleTrace
{
    private readonly Dictionary<string, (int Index, int Place, Warning Warning)> firstOfKind = [];
    private Dictionary<ulong, ulong>? seededInFirst;
    private ulong fingerprint;

    public SharedSeeds Seeds { get; } = new();

    public void Add(int index, ReplicateTrace trace)
    {
        fingerprint += trace.Fingerprint;
        Seeds.Add(trace);
        if (index == 0)
            seededInFirst = trace.Seeded;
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
        foreach (var first in firstOfKind.Values.OrderBy(first => (first.Index, first.Place)))
            log.Add(first.Warning);
    }

    /// <summary>Tells the replicate that holds the ensemble. Seeds made from an inner index repeat in every outer replicate.</summary>
    public void Report(ReplicateLog outer, int? givenSeed)
    {
        outer.AddRuns(givenSeed is { } seed ? Keys.Derive(Keys.Of("ensemble"), seed) : null, fingerprint);
        foreach ((ulong key, ulong outcome) in seededInFirst ?? [])
            outer.AddRuns(key, outcome);
    }
}
