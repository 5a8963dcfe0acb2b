using PopSim.Core.Effects;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Candidates are chosen by their rates however their dates round. Only a queued event can win by rounding.</summary>
internal readonly struct QueuedRaces<T>(
    RunState<T> state,
    RosterEffects<T> effects,
    Channel<T>[] channels,
    ChannelRates<T> rates
)
{
    /// <summary>Fails if the event that is due now may have beaten another by rounding alone. The rival is one that is queued for about the same date.</summary>
    public void RequireNone(Channel<T> channel, int slot, (Channel<T> Channel, int Slot)? next)
    {
        Model<T> model = state.Plan.Model;
        double now = state.Clock.Now;
        double rate = SteepRate(channel, slot);
        if (rate == 0)
            return;
        if (slot != Actors.Nobody)
            Ties.RequireNoRace(model, effects.Living.View(slot, now), effects.Census);
        if (model.Coupling is null)
            return;

        // Where lives are coupled their order matters too, unless they run the same risk.
        string name = model.All[channel.Running.Index].Name;
        foreach (Channel<T> other in channels)
        {
            if (other.Running != channel.Running && Ties.IsSteep(rates.RateNow(other, effects.Living.Count), now))
                throw LimitFault.Race(name, model.All[other.Running.Index].Name);
        }
        state.Errors.Part = channel.Running.Index;
        if (next is not var (rival, rivalSlot))
            return;
        double rivalRate = SteepRate(rival, rivalSlot);
        bool isAlike = rival.Running == channel.Running && (rivalSlot == slot || rivalRate == rate);
        if (rivalRate > 0 && !isAlike)
            throw LimitFault.Race(name, model.All[rival.Running.Index].Name);
    }

    private double SteepRate(Channel<T> channel, int slot)
    {
        double now = state.Clock.Now;
        return Ties.SteepRate(
            channel.Rate,
            slot == Actors.Nobody ? default : effects.Living.View(slot, now),
            now,
            effects.Census
        );
    }
}
