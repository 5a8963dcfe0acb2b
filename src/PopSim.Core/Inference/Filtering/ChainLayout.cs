namespace PopSim.Core.Inference;

/// <summary>
/// Numbers the segments of a sampler. Round -1 is one segment, which scatters the starts. In round 0 each scout finds its first
/// point. The rounds of the warm-up follow, with a segment for each scout, and then the kept ones, with one for each chain.
/// </summary>
internal sealed class ChainLayout(int chains, int warmUp, int kept)
{
    public const int FewestScouts = 8;
    public const int SegmentSteps = 25;

    public int Scouts { get; } = Math.Max(FewestScouts, chains);

    public int LastOfWarmUp { get; } = RoundsFor(warmUp);

    /// <summary>After this round, the lost scouts join the others.</summary>
    public int Halfway => LastOfWarmUp / 2;

    public int Last => LastOfWarmUp + RoundsFor(kept);

    public int Count => IndexOf(Last + 1, 0);

    private int FirstKept => 1 + (Scouts * (LastOfWarmUp + 1));

    public static int RoundsFor(int steps) => (steps + SegmentSteps - 1) / SegmentSteps;

    public int IndexOf(int round, int walk) =>
        round < 0 ? 0
        : round <= LastOfWarmUp ? 1 + (round * Scouts) + walk
        : FirstKept + ((round - LastOfWarmUp - 1) * chains) + walk;

    public (int Round, int Walk) PlaceOf(int index) =>
        index == 0 ? (-1, 0)
        : index < FirstKept ? Math.DivRem(index - 1, Scouts)
        : (LastOfWarmUp + 1 + ((index - FirstKept) / chains), (index - FirstKept) % chains);

    public int WalksIn(int round) => IndexOf(round + 1, 0) - IndexOf(round, 0);

    public int StepsIn(int round) =>
        round <= 0 ? 1
        : round <= LastOfWarmUp ? WarmUpBy(round) - WarmUpBy(round - 1)
        : Math.Min(SegmentSteps, kept - ((round - LastOfWarmUp - 1) * SegmentSteps));

    /// <summary>The steps that a scout has taken by the end of a round.</summary>
    public int WarmUpBy(int round) => Math.Min(warmUp, round * SegmentSteps);
}
