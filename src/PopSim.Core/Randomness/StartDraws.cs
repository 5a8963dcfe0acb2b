namespace PopSim.Core.Randomness;

/// <summary>
/// Spans the drawing of lives or links. Replicates may share a start, so there a generator with a fixed seed takes
/// away none of their luck.
/// </summary>
internal readonly struct StartDraws(ReplicateLog? log) : IDisposable
{
    public static StartDraws Begin()
    {
        ReplicateLog? log = ReplicateScope.Current?.Log;
        log?.AccountForDraws(wereOfStart: false);
        return new StartDraws(log);
    }

    public void Dispose() => log?.AccountForDraws(wereOfStart: true);
}
