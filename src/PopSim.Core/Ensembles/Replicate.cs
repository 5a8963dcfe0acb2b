using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>
/// One replicate of an ensemble. It depends only on the ensemble's seed and its index. A simulation run inside it
/// without a seed takes one from it, and uses one thread.
/// </summary>
public sealed class Replicate
{
    private readonly ReplicateLog log;
    private Rng? rng;

    internal Replicate(int ensembleSeed, int index, ReplicateLog log, CancellationToken cancellation)
    {
        this.log = log;
        EnsembleSeed = ensembleSeed;
        Index = index;
        Seed = SeedOf(ensembleSeed, index);
        Cancellation = cancellation;
    }

    /// <summary>Its number, from 0.</summary>
    public int Index { get; }

    /// <summary>A seed that no other replicate of the ensemble has. The first unseeded simulation inside it takes this one.</summary>
    public int Seed { get; }

    /// <summary>A generator for drawing its model and its start, unrelated to the streams of its simulations.</summary>
    public Rng Rng => rng ??= new Rng(Seed, log.TakesFingerprints);

    /// <summary>Cancelled with the ensemble. Simulations inside it already obey this.</summary>
    public CancellationToken Cancellation { get; }

    private int EnsembleSeed { get; }

    /// <summary>Index and seed.</summary>
    public override string ToString() => Say($"replicate {Index} (seed {Seed})");

    /// <summary>Adds to what a checkpoint compares. Without a checkpoint, the fingerprint is not worked out.</summary>
    internal void AddFingerprint(Lazy<ulong> fingerprint) =>
        log.AddFingerprint(log.TakesFingerprints ? fingerprint.Value : 0);

    /// <summary>Runs the work on this replicate's luck from its beginning, however much of it has been used.</summary>
    internal TResult Afresh<TResult>(Func<Replicate, TResult> work)
    {
        var fresh = new Replicate(EnsembleSeed, Index, log, Cancellation);
        TResult result = new ReplicateScope(Index, Seed, log, Cancellation).Within(() => work(fresh));
        if (fresh.rng is { } used)
            log.AddFingerprint(used.Fingerprint);
        return result;
    }

    // A Feistel network: a permutation of the indices, where a hash would give two of 100,000 replicates one seed.
    internal static int SeedOf(int ensembleSeed, int index)
    {
        ulong key = Keys.Derive(0x656E73656D626C65, ensembleSeed);
        int left = index >>> 16;
        int right = index & 0xFFFF;
        for (int round = 0; round < 4; round++)
            (left, right) = (right, left ^ (ushort)Keys.Derive(key, (round << 16) | right));
        return (left << 16) | right;
    }
}

/// <summary>A replicate that threw.</summary>
public sealed class ReplicateFailure
{
    internal ReplicateFailure(int index, int seed, string message, Exception? error)
    {
        Index = index;
        Seed = seed;
        Message = message;
        Error = error;
    }

    /// <summary>The replicate's number, with which it can be run again alone.</summary>
    public int Index { get; }

    /// <summary>The replicate's seed.</summary>
    public int Seed { get; }

    /// <summary>The exception's message.</summary>
    public string Message { get; }

    /// <summary>The exception; null if it was thrown in another process.</summary>
    public Exception? Error { get; }

    /// <summary>Index, seed and message.</summary>
    public override string ToString() => Say($"Replicate {Index} (seed {Seed}) failed: {Message}");
}
