using PopSim.Core.State;

namespace PopSim.Core.Recording;

/// <summary>Drops the lives that a run does not keep, whenever their record has doubled since it last did.</summary>
internal sealed class Pruning<T> : Phase
{
    private const int Slack = 2048;

    private readonly Recorder<T> recorder;
    private readonly RunClock clock;
    private long limit;

    public Pruning(Recorder<T> recorder, RunClock clock)
    {
        this.recorder = recorder;
        this.clock = clock;
        limit = Slack + (2L * recorder.Rows);
    }

    /// <summary>Call it after lives have been added.</summary>
    public void Check()
    {
        if (recorder.Lives <= limit)
            return;
        Next = clock.Now;
        clock.Expect(Next);
    }

    public override void TakeNext()
    {
        recorder.Cut();
        limit = Slack + (2L * recorder.Lives);
        Next = double.PositiveInfinity;
    }
}
