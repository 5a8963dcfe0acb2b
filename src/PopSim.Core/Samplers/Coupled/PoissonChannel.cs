namespace PopSim;

/// <summary>One rate for the whole population: inverted if it varies and can be, otherwise bounded window by window.</summary>
internal sealed class PoissonChannel<T>(ChannelSetup<T> setup, Hazard hazard) : Channel<T>(setup)
{
    private const int Nobody = OneClockEngine<T>.Nobody;

    public override void Open() => Renew(Nobody, afterEvent: false);

    public override bool Accepts()
    {
        Engine.Subject = Nobody;
        if (!hazard.IsConstant && !Keeps(hazard.At(default(Origins), Engine.Now), Flat))
            return false;
        if (Running.Effect != Effect.Entry)
            DrawSubject();
        return true;
    }

    public override bool IsDue(int slot, double date) => true;

    // Any other effect needs someone alive to fall on, which is settled among the candidates.
    public override bool QueuesEvents(int slot) =>
        Running.Effect == Effect.Entry && !hazard.IsConstant && !IsScaled && !hazard.CallsUser;

    public override void Renew(int slot, bool afterEvent)
    {
        double date;
        if (QueuesEvents(slot))
            date = hazard.NextEvent(default, Engine.Now, Engine.Plan.Horizon, ref Engine.Stream);
        else
            Flat = Envelope.Window(hazard, default, Engine.Now, Engine.Plan.Horizon, IsScaled, out date);
        Engine.Queue(Index, Nobody, date);
    }
}
