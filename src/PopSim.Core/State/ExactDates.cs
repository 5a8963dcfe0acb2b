using System.Collections.Concurrent;
using PopSim.Core.Hazards;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>An exact date, which is past for a life that is late. If nothing says what holds then, the life is refused.</summary>
internal readonly record struct DueDate(double Date, bool IsRefused = false);

/// <summary>
/// Says when a life's events with exact dates are next due. An event fires once for a life and a date, so this keeps
/// each one's last firing, by the life's slot. A restart of the duration arms the dates on that clock again.
/// Where lives leave their slots and come back, <paramref name="away"/> keeps the dates served, by id and part.
/// </summary>
internal sealed class ExactDates<T>(RunPlan<T> plan, ConcurrentDictionary<(int Id, int Part), double>? away = null)
{
    /// <summary>The key under which a population says that an event's dates up to its own have fired.</summary>
    public const double FiredKey = -1;

    private const int MostFiringsAtOnce = 10_000;

    private readonly Firing[]?[] firings = new Firing[]?[plan.Model.All.Length];
    private readonly EarlierFirings<T> earlier = new(plan);
    private int[] restarts = [];

    /// <summary>Whether the lives of the run may have something to <see cref="Inherit"/>.</summary>
    public static bool AreInherited(RunPlan<T> plan) => new EarlierFirings<T>(plan).AreAnyAtStart;

    /// <summary>The first date, not yet served, at which the hazard makes the event of this part happen to the life.</summary>
    [MethodImpl(AggressiveInlining)]
    public DueDate Next(int part, in Hazard hazard, in Individual<T> life) =>
        hazard.NextDate(life.Origins, double.MinValue) is var first && first > life.Time
            ? new DueDate(first)
            : NextAfterSome(part, hazard, life, first);

    /// <summary>The life has only now joined the run. If an earlier run ended here, it has fired what was due.</summary>
    public void Inherit(int slot, int id, double now)
    {
        if (now != plan.Start || !earlier.AreAnyAtStart)
            return;
        foreach (int part in earlier.PartsFiredAtStart(id))
            Fire(part, slot, id, now);
    }

    /// <summary>Whether anything is kept of the event, for any life.</summary>
    public bool Keeps(int part) => firings[part] is not null;

    /// <summary>The event happens to the life at its own date, for one that is due.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Serve(int part, int slot, int id, double due, double now)
    {
        if (due < now)
            Own(part, slot, id).Served = due;
        else
            Fire(part, slot, id, now);
    }

    /// <summary>The event happens to the life, at an exact date or by chance, so that it can no longer have missed it.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Note(int part, int slot, int id)
    {
        ref Firing last = ref Own(part, slot, id);
        last.Served = double.MaxNative(last.Served, double.MinValue);
    }

    /// <summary>The life leaves its slot for a while.</summary>
    public void Leave(int part, int slot, int id)
    {
        if (ServedInSlot(part, slot, id) is > double.NegativeInfinity and var served)
            away!.AddOrUpdate((id, part), static (_, own) => own, static (_, kept, own) => Math.Max(kept, own), served);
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
            firings[part]![slot].Restarts--;
    }

    private static LimitFault Endless() =>
        new(
            Say(
                $"Hazard.exactly has passed the limit of {MostFiringsAtOnce:N0} firings for one life at one instant: each restarts the duration, and is due again at once. Let the event lead to traits without that stay of zero."
            )
        );

    [MethodImpl(AggressiveInlining)]
    private void Fire(int part, int slot, int id, double date)
    {
        ref Firing last = ref Own(part, slot, id);
        int times = last.Is(id, date) ? last.Times + 1 : 1;
        if (times > MostFiringsAtOnce)
            throw Endless();
        last = new Firing(date, id, restarts[slot], times, date);
    }

    private DueDate NextAfterSome(int part, in Hazard hazard, in Individual<T> life, double first)
    {
        // Whoever enters at the very age in question reaches it on entry, however its birth date has rounded.
        double now = life.Time;
        double from = now == life.Entry && life.Birth < now ? now - (Spacing.Rounding(now, life.Birth) / 2) : now;
        if (first < from && Missed(part, hazard, life, from) is { } missed)
            return missed;
        double date = first < from ? hazard.NextDate(life.Origins, from) : first;
        return new DueDate(date > now ? date : NowOrLater(part, hazard, life));
    }

    /// <summary>The first date before <paramref name="from"/> that the life is late for, unless it is to go without.</summary>
    private DueDate? Missed(int part, in Hazard hazard, in Individual<T> life, double from)
    {
        double served = Served(part, life);
        double after = Math.BitIncrement(served);
        double atOnce = hazard.NextDate(life.Origins, after, kinds: Lateness.AtOnce);
        if (atOnce < from)
            return new DueDate(atOnce);

        // Nobody who was born during the record has missed a date before their birth.
        if (life.Birth > plan.Population.Outset.Date)
            after = Math.Max(after, life.Birth);
        double strict = hazard.NextDate(life.Origins, after, kinds: Lateness.Refused);
        if (strict >= from)
            return null;
        bool isRounding = strict >= life.Time - Spacing.Rounding(life.Time, life.Birth);
        return isRounding || served == double.NegativeInfinity ? new DueDate(strict, IsRefused: !isRounding) : null;
    }

    /// <summary>The life has had the event for its dates up to this one. Minus infinity if it has never had it.</summary>
    private double Served(int part, in Individual<T> life)
    {
        double served = ServedInSlot(part, life.Slot, life.Id);
        if (away?.TryGetValue((life.Id, part), out double kept) == true)
            served = Math.Max(served, kept);
        return served >= plan.Start ? served : Math.Max(served, earlier.LastTime(part, life.Id));
    }

    private double ServedInSlot(int part, int slot, int id) =>
        slot < firings[part]?.Length && firings[part]![slot].Id == id
            ? firings[part]![slot].Served
            : double.NegativeInfinity;

    private double NowOrLater(int part, in Hazard hazard, in Individual<T> life) =>
        IsRearmed(part, life.Slot, life.Id, life.Time) is not { } isRearmed
        || (isRearmed && hazard.NextDate(life.Origins, life.Time, Clocks.Duration) == life.Time)
            ? life.Time
            : hazard.NextDate(life.Origins, Math.BitIncrement(life.Time));

    [MethodImpl(AggressiveInlining)]
    private ref Firing Own(int part, int slot, int id)
    {
        if (!(slot < firings[part]?.Length))
            MakeRoom(part, slot);
        ref Firing last = ref firings[part]![slot];
        if (last.Id != id)
            last = Firing.None with { Id = id };
        return ref last;
    }

    private void MakeRoom(int part, int slot)
    {
        if (slot >= restarts.Length)
            Array.Resize(ref restarts, slot + (slot / 2) + 16);
        int length = firings[part]?.Length ?? 0;
        Array.Resize(ref firings[part], restarts.Length);
        firings[part].AsSpan(length).Fill(Firing.None);
    }

    /// <summary>The last firing on its own date, and the latest date served, which may have been past by then.</summary>
    private record struct Firing(double Date, int Id, int Restarts, int Times, double Served)
    {
        public static readonly Firing None = new(double.NaN, int.MinValue, 0, 0, double.NegativeInfinity);

        public readonly bool Is(int id, double date) => Date == date && Id == id;
    }
}
