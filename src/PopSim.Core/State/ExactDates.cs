namespace PopSim;

/// <summary>
/// Says when a life's events with exact dates are next due. An event fires once for a life and a date, so this keeps
/// each one's last firing, by the life's slot. A restart of the duration arms the dates on that clock again.
/// </summary>
internal sealed class ExactDates<T>(RunPlan<T> plan)
{
    /// <summary>The key under which a population says that an event's dates up to its own have fired.</summary>
    public const double FiredKey = -1;

    private const int MostFiringsAtOnce = 10_000;

    private readonly Firing[]?[] firings = new Firing[]?[plan.Model.All.Length];
    private int[] restarts = [];

    /// <summary>The first date from the life's own on, at which the hazard makes the event of this part happen to it.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Next(int part, in Hazard hazard, in Individual<T> life)
    {
        // Whoever enters at the very age in question reaches it on entry, however its birth date has rounded.
        double now = life.Time;
        double from =
            now == life.Entry && life.Birth < now
                ? now - (2 * Spacing.At(Math.Max(Math.Abs(now), Math.Abs(life.Birth))))
                : now;
        double date = hazard.NextDate(life.Origins, from);
        return date > now ? date : NowOrLater(part, hazard, life);
    }

    /// <summary>The life has only now joined the run. If an earlier run ended here, it has fired what was due.</summary>
    public void Inherit(int part, in Hazard hazard, in Individual<T> life)
    {
        if (life.Time == plan.Start && Next(part, hazard, life) == life.Time && HasFiredAtStart(part, life.Id))
            Fire(part, life.Slot, life.Id, life.Time);
    }

    [MethodImpl(AggressiveInlining)]
    public void Fire(int part, int slot, int id, double date)
    {
        if (!(slot < firings[part]?.Length))
            MakeRoom(part, slot);
        ref Firing last = ref firings[part]![slot];
        int times = last.Is(id, date) ? last.Times + 1 : 1;
        if (times > MostFiringsAtOnce)
            throw Endless();
        last = new Firing(date, id, restarts[slot], times);
    }

    /// <summary>Starts to fetch what is kept for a slot whose date is soon to come.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Fetch(int part, int slot)
    {
        if (!(slot < firings[part]?.Length))
            return;
        Prefetch.Item(ref firings[part]![slot]);
        Prefetch.Item(ref restarts[slot]);
    }

    [MethodImpl(AggressiveInlining)]
    public void Restart(int slot)
    {
        if (slot < restarts.Length)
            restarts[slot]++;
    }

    /// <summary>Null if the event has not fired for the life at that date; otherwise whether its duration has restarted since.</summary>
    public bool? IsRearmed(int part, int slot, int id, double date) =>
        slot < firings[part]?.Length && firings[part]![slot] is var last && last.Is(id, date)
            ? last.Restarts != restarts[slot]
            : null;

    /// <summary>Puts back what <see cref="IsRearmed"/> said, for a life that has since moved to this slot.</summary>
    public void Restore(int part, int slot, int id, double date, bool isRearmed)
    {
        Fire(part, slot, id, date);
        if (isRearmed)
            firings[part]![slot] = firings[part]![slot] with { Restarts = restarts[slot] - 1 };
    }

    private static LimitFault Endless() =>
        new(
            Say(
                $"Hazard.exactly has passed the limit of {MostFiringsAtOnce:N0} firings for one life at one instant: each restarts the duration, and is due again at once. Let the event lead to traits without that stay of zero."
            )
        );

    // The earlier run may have given this life another date. Where the event leaves a trace, that tells.
    private bool HasFiredAtStart(int part, int id)
    {
        var modelEvent = (ModelEvent<T>)plan.Model.All[part];
        return modelEvent.Kind is not (Effect.Death or Effect.Departure)
            && plan.Population.Provenance.HasFired(modelEvent.Name, FiredKey, id)
            && (modelEvent.Kernels.Becomes is null || plan.Population.MayHaveJustChanged(id, modelEvent.Name));
    }

    private double NowOrLater(int part, in Hazard hazard, in Individual<T> life) =>
        IsRearmed(part, life.Slot, life.Id, life.Time) is not { } isRearmed
        || (isRearmed && hazard.NextDate(life.Origins, life.Time, Clocks.Duration) == life.Time)
            ? life.Time
            : hazard.NextDate(life.Origins, Math.BitIncrement(life.Time));

    private void MakeRoom(int part, int slot)
    {
        if (slot >= restarts.Length)
            Array.Resize(ref restarts, slot + (slot / 2) + 16);
        Array.Resize(ref firings[part], restarts.Length);
    }

    private readonly record struct Firing(double Date, int Id, int Restarts, int Times)
    {
        public bool Is(int id, double date) => Date == date && Id == id && Times > 0;
    }
}
