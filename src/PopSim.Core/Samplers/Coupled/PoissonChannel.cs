namespace PopSim;

/// <summary>One rate for the whole population: inverted if it varies and can be, otherwise bounded window by window.</summary>
internal sealed class PoissonChannel<T>(ChannelSetup<T> setup, Hazard hazard) : Channel<T>(setup)
{
    public override void Open() => Renew(Target.Nobody, afterEvent: false);

    public override Target Thin()
    {
        Errors.Subject = Target.Nobody;
        if (!hazard.IsConstant && !Keeps(hazard.At(default(Origins), Clock.Now), Flat))
            return Target.Rejected;
        return new Target(Running.Effect == Effect.Entry ? Target.Nobody : DrawSubject());
    }

    public override bool IsDue(int slot, double date) => true;

    // Any other effect needs someone alive to fall on, which is settled among the candidates.
    public override bool QueuesEvents(int slot) =>
        Running.Effect == Effect.Entry && !hazard.IsConstant && Scale is null && !hazard.CallsUser;

    public override void Renew(int slot, bool afterEvent)
    {
        double date;
        if (QueuesEvents(slot))
            date = hazard.NextEvent(default, Clock.Now, Plan.Horizon, ref Sampler.Stream);
        else
            Flat = Envelope.Window(hazard, default, Clock.Now, Plan.Horizon, Scale is not null, out date);
        Touch();
        Sampler.Queue(Index, Target.Nobody, date);
    }
}
