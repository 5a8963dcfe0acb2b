using PopSim.Core.Ensembles;

namespace PopSim.Core.Inference;

/// <summary>The segments so far, whether run here, on another rank or before a checkpoint, and the walks that they add up to.</summary>
internal sealed class ChainHistory(ChainPlan plan, ChainLayout layout) : IRounds<ChainSegment>
{
    private const double HopelessFall = 15; // In the log-posterior. A mode this far below the best has no share to speak of.

    private readonly ChainSegment[] segments = new ChainSegment[layout.Count];
    private int[]? leaders;
    private Region[]? regions;

    /// <summary>The kept steps are left out, so that a checkpoint can be given more of them.</summary>
    public string Job { get; } =
        Say(
            $"{plan.Chains} chains of {string.Join(", ", plan.Space.All.Select(parameter => parameter.Name))} after {plan.WarmUp} steps of warm-up"
        );

    /// <summary>Where the scouts stand at the end of the warm-up.</summary>
    public Region[] Regions =>
        regions ??= [
            .. Enumerable
                .Range(0, ChainLayout.FewestScouts)
                .Select(walk => ScoutAfter(layout.LastOfWarmUp, walk).Region),
        ];

    public ChainSegment this[int round, int walk] => segments[layout.IndexOf(round, walk)];

    public (int First, int End) RoundOf(int index)
    {
        int round = layout.PlaceOf(index).Round;
        return (layout.IndexOf(round, 0), layout.IndexOf(round + 1, 0));
    }

    public void Learn(int index, ChainSegment result)
    {
        segments[index] = result;
        int round = layout.PlaceOf(index).Round;
        if (round <= layout.Halfway)
            leaders = null;
        if (round <= layout.LastOfWarmUp)
            regions = null;
    }

    public string? Misfit(int index, ChainSegment result) =>
        result.Job != Job ? $"it has {result.Job ?? "no chains"}, and this has {Job}"
        : result.Heights.Length != layout.StepsIn(layout.PlaceOf(index).Round)
            ? Say(
                $"it keeps another number of steps, which can only be raised, and only from a multiple of {ChainLayout.SegmentSteps}"
            )
        : null;

    public Scout ScoutAfter(int round, int walk) =>
        ScoutOn(round, walk, round < layout.Halfway ? walk : (leaders ??= FindLeaders())[walk]);

    public ChainState StateAfter(int round, int walk) =>
        round <= layout.LastOfWarmUp ? ScoutAfter(round, walk).State : this[round, walk].StateAt(^1);

    public ChainSegment[] KeptOf(int chain) =>
        [
            .. Enumerable
                .Range(layout.LastOfWarmUp + 1, layout.Last - layout.LastOfWarmUp)
                .Select(round => this[round, chain]),
        ];

    /// <summary>Up to halfway, its path is the leader's.</summary>
    private Scout ScoutOn(int round, int walk, int leader)
    {
        ChainSegment SegmentOf(int own) => this[own, own <= layout.Halfway ? leader : walk];
        ChainState StateAt(int step) =>
            SegmentOf(ChainLayout.RoundsFor(step)).StateAt(Math.Max(0, step - 1) % ChainLayout.SegmentSteps);
        return new Scout(plan.Space, SegmentOf(round), 1 + layout.WarmUpBy(round), StateAt);
    }

    /// <summary>Each scout leads itself, unless it is lost.</summary>
    private int[] FindLeaders()
    {
        int[] walks = [.. Enumerable.Range(0, layout.Scouts)];
        double[] heights = Array.ConvertAll(walks, walk => ScoutOn(layout.Halfway, walk, walk).RecentHeight);
        double least = heights.Max() - HopelessFall;
        int[] found = Array.FindAll(walks, walk => heights[walk] >= least);
        int lost = 0;
        return Array.ConvertAll(walks, walk => heights[walk] >= least ? walk : found[lost++ % found.Length]);
    }
}
