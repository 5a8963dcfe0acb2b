using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>
/// Ends each life on the roster at maxAge. Where lives are short, few get there, so only those due within a window of
/// dates are queued. At the window's end the roster is searched for those due in the next.
/// </summary>
internal sealed class AgeLimit<T> : Phase
{
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly RosterEffects<T> effects;
    private readonly Roster<T> living;
    private readonly Schedule<Birthday> schedule;
    private readonly double maxAge;
    private double windowLength;
    private double windowEnd;
    private long joined; // In this window.

    public AgeLimit(RunState<T> state, RosterEffects<T> effects)
    {
        this.effects = effects;
        plan = state.Plan;
        clock = state.Clock;
        living = effects.Living;
        schedule = Birthday.NewSchedule(plan, living);
        maxAge = plan.Model.MaxAge;
        windowLength = maxAge / 2;
        Next = windowEnd = plan.Start + windowLength;
    }

    [MethodImpl(AggressiveInlining)]
    public void Join(int slot, double birth)
    {
        joined++;
        if (birth + maxAge < windowEnd)
            Await(slot);
    }

    public override void TakeNext()
    {
        if (windowEnd <= clock.Now)
            OpenWindow();
        else if (schedule.Take(out Birthday due))
            effects.EndAtMaxAge(due.Slot);
        Next = double.MinNative(schedule.Next, windowEnd);
    }

    // Windows lengthen while too few lives join to pay for a search.
    private void OpenWindow()
    {
        double from = windowEnd;
        windowLength = joined > living.SlotsUsed ? maxAge / 2 : 2 * windowLength;
        windowEnd = Math.Max(from + windowLength, Math.BitIncrement(from));
        joined = 0;
        for (int slot = 0; slot < living.SlotsUsed; slot++)
        {
            double last = living[slot].Birth + maxAge;
            if (last < windowEnd && last >= from && living.IsAlive(slot))
                Await(slot);
        }
    }

    [MethodImpl(NoInlining)]
    private void Await(int slot)
    {
        double date = plan.LastDate(living.View(slot, clock.Now), clock.Now);
        if (date > plan.Horizon)
            return;
        schedule.Add(new Birthday(slot, living[slot].Id, 0), date);
        Next = double.MinNative(Next, date);
        clock.Expect(date);
    }
}
