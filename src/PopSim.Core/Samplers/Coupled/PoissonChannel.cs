using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>One rate for the whole population: inverted if it varies and can be, otherwise bounded window by window.</summary>
internal sealed class PoissonChannel<T>(ChannelSetup<T> setup, Hazard hazard) : Channel<T>(setup)
{
    // Any effect but an entry needs someone alive to fall on, which is settled among the candidates.
    private bool IsInverted =>
        Running.Effect == Effect.Entry && !hazard.IsConstant && Scale is null && !hazard.CallsUser;

    public override void Open() => Reach();

    public override Actors Thin()
    {
        Errors.Subject = Actors.Nobody;
        if (!hazard.IsConstant && !Keeps(hazard.At(default(Origins), Clock.Now), Flat))
            return Actors.Rejected;
        return new Actors(Errors.Subject = Running.Effect == Effect.Entry ? Actors.Nobody : Living.Order.Draw());
    }

    /// <summary>Its date has come, and it queues the next. True if that was an event.</summary>
    public bool Reach()
    {
        double date;
        if (IsInverted)
            date = hazard.NextEvent(default, Clock.Now, Plan.Horizon, ref Sampler.Stream);
        else
            SetTotal(Envelope.Window(hazard, default, Clock.Now, Plan.Horizon, Scale is not null, out date));
        Sampler.Queue(Index, Actors.Nobody, date);
        return IsInverted;
    }
}
