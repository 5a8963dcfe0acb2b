using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>
/// Fires the events that have exact dates, for the lives on the roster. The sampler tells it of each such hazard that a
/// life takes up. A date may since have gone stale, so the model is asked again when it comes. The date at
/// which a life would enter a gap of its hazard is kept in the same way.
/// </summary>
internal sealed class ExactEvents<T>(RunState<T> state, RosterEffects<T> effects) : Phase
{
    private readonly RunPlan<T> plan = state.Plan;
    private readonly Roster<T> living = effects.Living;
    private readonly Field<Pending>[] pending = new Field<Pending>[state.Plan.Model.All.Length]; // By part.
    private Schedule<Appointment>? queue;
    private PriorityQueue<int, (int Part, int Id)>? due; // The slots at this instant, by event and then by id.
    private ExactDates<T>? dates = ExactDates<T>.AreInherited(state.Plan) ? new(state.Plan) : null;
    private readonly bool[] isDated = new bool[state.Plan.Model.All.Length]; // By part.

    /// <inheritdoc cref="ExactDates{T}.Inherit"/>
    [MethodImpl(AggressiveInlining)]
    public void Join(int slot) => dates?.Inherit(slot, living[slot].Id, state.Clock.Now);

    /// <summary>The life in the slot has just taken up this hazard, as a rate or as a factor of one.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Meet(int part, Term<T> rate, in Hazard hazard, int slot) =>
        Meet(part, rate, hazard, slot, living[slot].Origins);

    /// <summary>The same for the hazard that it gives to others, which may read the age of a link.</summary>
    public void MeetGiven(int part, Term<T> rate, in Hazard hazard, int slot) =>
        Meet(part, rate, hazard, slot, rate.PartnerOrigins(living[slot].Origins, state.Clock.Now));

    /// <inheritdoc cref="ExactDates{T}.Note"/>
    [MethodImpl(AggressiveInlining)]
    public void Note(int part, int slot)
    {
        if (dates is not null && isDated[part] && slot >= 0)
            dates.Note(part, slot, living[slot].Id);
    }

    [MethodImpl(AggressiveInlining)]
    public void Restart(int slot) => dates?.Restart(slot);

    public override void TakeNext()
    {
        double now = state.Clock.Now;
        Appointment? taken = TakeFirst(now);
        Next = due!.Count > 0 ? now : queue!.Next;
        if (taken is not { } first || !Stands(first, now))
            return;
        if (!queue!.IsEmpty)
            dates?.Fetch(queue.Peek().Part, queue.Peek().Slot);
        living.At(first.Slot, pending[first.Part]) = default;
        double date = NextDate(first, out double later);
        if (date > now)
        {
            Schedule(first, date);
            return;
        }
        RunningPart<T> running = state.Parts[first.Part];
        running.LastExactFiring = now;
        dates!.Serve(first.Part, first.Slot, first.Id, date, now);
        Schedule(first, date < now ? now : later); // A life that is late may be so for further dates.
        effects.Happen(running, new Actors(first.Slot));
    }

    [MethodImpl(AggressiveInlining)]
    private void Meet(int part, Term<T> rate, in Hazard hazard, int slot, in Origins origins)
    {
        double gap = plan.Gaps.Meet(part, hazard, origins, state.Clock.Now);
        if (gap < double.PositiveInfinity)
            Schedule(new Appointment(part, slot, living[slot].Id), gap);
        if (hazard.HasDates)
            MeetDates(part, rate, hazard, slot);
    }

    private void MeetDates(int part, Term<T> rate, in Hazard hazard, int slot)
    {
        if (rate.Scale is not null || rate.IsScoped)
            throw new ModelFault(hazard.DatesRefused("scaledBy"));
        if (state.Parts[part].Mating is WeightedMate<T>) // A date that found no mate would leave no trace to resume from.
            throw new ModelFault(
                "Hazard.exactly makes a birth certain, but with mateBy it needs a mate. Give it a hazard over a span of ages, or draw the mate in a custom event with SampleByWeight."
            );
        dates ??= new ExactDates<T>(plan);
        isDated[part] = true;
        Individual<T> life = living.View(slot, state.Clock.Now);
        Schedule(new Appointment(part, slot, life.Id), dates.Next(part, hazard, life).Date);
    }

    private Appointment? TakeFirst(double now)
    {
        while (queue!.Next <= now)
        {
            if (!queue.Take(out Appointment taken))
                continue;
            if (due!.Count == 0 && queue.Next > now)
                return taken;
            due.Enqueue(taken.Slot, (taken.Part, taken.Id));
        }
        return due!.TryDequeue(out int slot, out (int Part, int Id) first)
            ? new Appointment(first.Part, slot, first.Id)
            : null;
    }

    private bool Stands(Appointment appointment, double date) =>
        living.Holds(appointment.Slot, appointment.Id)
        && living.At(appointment.Slot, pending[appointment.Part]) == new Pending(date, appointment.Id + 1);

    /// <summary>The event's first date by the life's current traits, and its first after this instant. It refuses a life that is due for that.</summary>
    private double NextDate(Appointment appointment, out double later)
    {
        double first = later = double.PositiveInfinity;
        int part = state.Errors.Part = appointment.Part;
        state.Errors.Subject = appointment.Slot;
        Individual<T> life = living.View(appointment.Slot, state.Clock.Now);
        foreach (Term<T> rate in ((ModelEvent<T>)plan.Model.All[part]).Terms)
        {
            if (plan.Gaps.IsAhead(part))
                later = Math.Min(later, NextGap(part, rate, life));
            if (!isDated[part] || !rate.IsHazard || rate.Own.Of(life.Traits) is not { HasDates: true } hazard)
                continue;
            DueDate own = dates!.Next(part, hazard, life);
            first = Math.Min(first, own.IsRefused ? throw new ModelFault(hazard.LateRefused()) : own.Date);
            later = Math.Min(later, hazard.NextDate(life.Origins, Math.BitIncrement(life.Time)));
        }
        return Math.Min(first, later);
    }

    private double NextGap(int part, Term<T> rate, in Individual<T> life)
    {
        Standing standing = effects.Links.StandingOf(life.Slot, rate.IsScoped ? rate.Gauges() : [], life.Time);
        if (rate.IsTotal || !rate.Reaches(life.Traits, standing))
            return double.PositiveInfinity;
        Origins asPartner = rate.PartnerOrigins(life.Origins, life.Time);
        return Math.Min(
            plan.Gaps.Meet(part, rate.Own.Of(life.Traits, standing), life.Origins, life.Time),
            plan.Gaps.Meet(part, rate.PartnerHazard(life.Traits, standing), asPartner, life.Time)
        );
    }

    private void Schedule(Appointment appointment, double date)
    {
        if (date > plan.Horizon)
            return;
        date = double.MaxNative(date, state.Clock.Now);
        queue ??= new Schedule<Appointment>(plan.Start, plan.Horizon, plan.Population.Alive, Stands);
        due ??= new();
        if (!pending[appointment.Part].Exists)
            pending[appointment.Part] = living.AddField<Pending>();
        ref Pending earliest = ref living.At(appointment.Slot, pending[appointment.Part]);
        if (earliest.IdAfter == appointment.Id + 1 && earliest.Date <= date)
            return;
        earliest = new Pending(date, appointment.Id + 1);
        queue.Add(appointment, date);
        Next = Math.Min(Next, date);
        state.Clock.Expect(date);
    }
}

internal readonly record struct Appointment(int Part, int Slot, int Id);

/// <summary>The one appointment that stands for a life and an event. It holds the id plus one, so that the default is none.</summary>
internal readonly record struct Pending(double Date, int IdAfter);
