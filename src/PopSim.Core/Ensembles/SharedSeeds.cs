using PopSim.Core.Randomness;

namespace PopSim.Core.Ensembles;

/// <summary>Counts the seeds given by hand that repeat another replicate's.</summary>
internal sealed class SharedSeeds
{
    private readonly HashSet<ulong> distinct = [];
    private long given;
    private int replicates;

    private long Repeats => given - distinct.Count;

    public void Add(ReplicateTrace trace)
    {
        replicates++;
        if (trace.Seeded is not { } seeded)
            return;
        distinct.UnionWith(seeded.Keys);
        given += seeded.Count;
    }

    // Seeds drawn at random coincide now and then, which is harmless. This allows twice what 31 bits would give.
    public bool AreTooManyFor(int count) => Repeats > (count / 20.0) + ((double)given * given / int.MaxValue);

    public void RequireOwnLuck()
    {
        if (!AreTooManyFor(replicates))
            return;
        throw new InvalidOperationException(
            Say(
                $"Replicates or batches share their luck: of the {given:N0} seeds that {replicates:N0} of them gave to "
            )
                + Say($"a run or an Rng, {Repeats:N0} repeated another's, so their results would vary too little. ")
                + "Inside a replicate, give runs no seed and draw from replicate.Rng. Make whatever all should share once, "
                + "outside the ensemble, and compare parameters on the same luck with Ensemble.sweep."
        );
    }
}
