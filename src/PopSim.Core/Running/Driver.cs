using PopSim.Core.Samplers;
using PopSim.Core.State;

namespace PopSim.Core.Running;

/// <summary>Drives any run, of individuals or of counts: the sampler up to the next date, then the agenda, and again.</summary>
/// <param name="clock">The run's clock.</param>
/// <param name="sampler">Draws the random events.</param>
/// <param name="agenda">Does all that is not random.</param>
/// <param name="horizon">The last date of the run.</param>
/// <param name="explain">Gives the error that says where, or null for one that passes through.</param>
internal sealed class Driver(
    RunClock clock,
    ISampler sampler,
    Agenda agenda,
    double horizon,
    Func<Exception, Exception?> explain
)
{
    private bool hasBegun;
    private int busy;
    private Exception? failure;

    public bool Stopped => agenda.Stopped;

    /// <summary>Does everything up to and including the date, unless a stopping rule holds first.</summary>
    public void AdvanceTo(double date)
    {
        RequireAhead(date);
        if (Stopped || (hasBegun && date == clock.Now))
            return;
        if (Interlocked.Exchange(ref busy, 1) == 1)
            throw Busy();
        hasBegun = true;
        clock.WasInterrupted = true;
        try
        {
            do
            {
                sampler.Advance(date);
                agenda.Settle();
            } while (!agenda.Stopped && clock.Now < date);
            clock.Meter.Flush();
        }
        catch (Exception error)
        {
            failure = explain(error) ?? error;
            if (failure != error)
                throw failure;
            throw;
        }
        finally
        {
            busy = 0;
        }
    }

    public void RequireAhead(double date)
    {
        RequirePaused();
        if (date < clock.Now)
            throw new ArgumentException(
                Say(
                    $"The run has reached {clock.Now}, and cannot go back to {date}. Give a date, not a length of time; to return to a date, fork the run there."
                )
            );
        if (!(date <= horizon))
            throw new ArgumentException(
                Say(
                    $"The run ends at {horizon}, and cannot advance to {date}. Give a date up to the horizon, or a later horizon."
                )
            );
    }

    /// <summary>Fails unless the run stands whole between two steps.</summary>
    public void RequirePaused()
    {
        if (failure is not null)
            throw new InvalidOperationException(
                "The run has failed or was cancelled part-way, so it cannot go on. Start it again, or go on from a fork made earlier.",
                failure
            );
        if (busy == 1)
            throw Busy();
    }

    private static InvalidOperationException Busy() =>
        new(
            "The run is advancing. Use it from one thread at a time, and not from its own model's functions; give each other thread a fork."
        );
}
