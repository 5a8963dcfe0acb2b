using PopSim.Core.Hazards;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

/// <summary>
/// The <see cref="Audit"/> of a model of counts. It reads each bounded function just after the counts change, and on
/// dates of its own. The counts stay as they are between two moves of the clock, so it catches up at each.
/// </summary>
internal sealed class CountAudit
{
    private const int StatesReadInFull = 8192;
    private const int StatesPerReadingAfterThose = 64;

    private readonly CountRunner runner;
    private readonly Jump[] jumps;
    private Audit audit;
    private RandomStream stream;
    private long statesLeft;
    private double nextDate;

    private CountAudit(CountRunner runner, Jump[] jumps)
    {
        this.runner = runner;
        this.jumps = jumps;
        Restart(Audit.Of(runner.Settings));
    }

    /// <summary>Null where no rate has a bound of the user's.</summary>
    public static CountAudit? For(CountRunner runner) =>
        Array.FindAll(runner.Jumps, jump =>
            jump.ByState is not null && (jump.ByTime is not null || jump.Season.CallsUser)
        )
            is { Length: > 0 } bounded
            ? new CountAudit(runner, bounded)
            : null;

    /// <summary>The counts and the date have been replaced by those of a particle.</summary>
    public void Restart(ulong key) => Restart(audit with { Share = Audit.LeastShare, Key = Keys.Mix(key) });

    /// <summary>The clock is about to move on to this date. It goes to each reading first, so that an error names that date.</summary>
    public void CatchUp(double date)
    {
        RunClock clock = runner.Clock;
        double from = clock.Now;
        int blamed = runner.CurrentJump;
        bool isInFull = --statesLeft >= 0 || statesLeft % StatesPerReadingAfterThose == 0;
        if (isInFull && audit.JustAfter(from) < date)
            Read(audit.JustAfter(from));
        for (; nextDate < date; nextDate = audit.NextAfter(nextDate, 1, ref stream))
            Read(nextDate);
        clock.Now = from;
        runner.CurrentJump = blamed;
    }

    private void Restart(Audit fresh)
    {
        audit = fresh;
        stream = new RandomStream(audit.Key);
        statesLeft = (long)(audit.Share * StatesReadInFull);
        nextDate = audit.FirstAfter(runner.Now, 1, ref stream);
    }

    private void Read(double date)
    {
        runner.Settings.Cancellation.ThrowIfCancellationRequested();
        runner.Clock.Now = date;
        foreach (Jump jump in jumps)
        {
            runner.CurrentJump = jump.Index;
            double bound = jump.ByState!(runner.View);
            double rate = jump.ByTime?.Invoke(runner.View, date) ?? 0;

            // Where nobody is left to jump, a sound rate may be 0/0.
            if (bound > 0 || rate > 0)
                ModelFault.CheckedRate(rate, bound);
            if (bound > 0)
                jump.Season.At(default(Origins), date);
        }
    }
}
