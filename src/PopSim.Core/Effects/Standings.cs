using PopSim.Core.Models;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Keeps each life in the state of its standing, as it reaches a new band of ages or its links come and go.</summary>
internal sealed class Standings<T> : Phase
{
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly RosterEffects<T> effects;
    private readonly Roster<T> living;
    private readonly StandingStates<T> states;
    private readonly Gauge[] gauges;
    private readonly LinkGraph?[] graphs; // By gauge, once the founders have joined.
    private readonly int[] values;
    private readonly Schedule<Birthday> birthdays;
    private readonly List<int> relinked = [];
    private bool hasBegun;

    public Standings(RunState<T> state, RosterEffects<T> effects)
    {
        this.effects = effects;
        plan = state.Plan;
        clock = state.Clock;
        living = effects.Living;
        gauges = plan.Model.Gauges;
        states = living.Standings = new StandingStates<T>(living.States, gauges);
        graphs = new LinkGraph?[gauges.Length];
        values = new int[gauges.Length];
        birthdays = Birthday.NewSchedule(plan, living);
        Next = plan.Start;
    }

    /// <summary>The state of a life that is about to join, and has entered that of its traits.</summary>
    public int Enter(int whole, double birth)
    {
        for (int gauge = 0; gauge < gauges.Length; gauge++)
            values[gauge] =
                gauges[gauge] is AgeBands bands ? bands.Of(birth, clock.Now)
                : hasBegun ? 0
                : Standing.Outside;
        return states.Split(whole, states.StandingOf(values));
    }

    public void Join(int slot)
    {
        for (int gauge = 0; gauge < gauges.Length; gauge++)
            Await(slot, gauge);
    }

    /// <summary>Call it once an edit of the links, or the end of a life, is complete.</summary>
    public void Recount()
    {
        foreach (int slot in relinked)
        {
            if (living.IsAlive(slot))
                Update(slot);
        }
        relinked.Clear();
    }

    public override void TakeNext()
    {
        if (!hasBegun)
            Begin();
        else if (birthdays.Take(out Birthday due))
        {
            Update(due.Slot);
            Await(due.Slot, due.Number);
        }
        Next = birthdays.Next;
    }

    private void Begin()
    {
        hasBegun = true;
        for (int gauge = 0; gauge < gauges.Length; gauge++)
        {
            if (gauges[gauge] is not LinkCount count)
                continue;
            graphs[gauge] = effects.Links.GraphOf(count.Link);
            graphs[gauge]!.Edited += (_, to, _) => relinked.Add(to);
        }
        foreach (int slot in living.Slots())
            Update(slot);
    }

    private void Update(int slot)
    {
        ref LifeRecord life = ref living[slot];
        for (int gauge = 0; gauge < gauges.Length; gauge++)
            values[gauge] = graphs[gauge]?.Into(slot).Length ?? ((AgeBands)gauges[gauge]).Of(life.Birth, clock.Now);
        if (!states[life.State].Values.AsSpan().SequenceEqual(values))
            effects.Move(slot, states.Moved(life.State, states.StandingOf(values)));
    }

    private void Await(int slot, int gauge)
    {
        if (gauges[gauge] is not AgeBands bands)
            return;
        double date = bands.NextDate(living[slot].Birth, clock.Now);
        if (date > plan.Horizon)
            return;
        birthdays.Add(new Birthday(slot, living[slot].Id, gauge), date);
        Next = Math.Min(Next, date);
        clock.Expect(date);
    }
}
