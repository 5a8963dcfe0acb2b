using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>A function of the individual, thinned under its bound.</summary>
internal sealed class IntensityChannel<T> : Channel<T>
{
    private readonly Func<Individual<T>, double> intensity;
    private readonly LivingOrder order;

    public IntensityChannel(ChannelSetup<T> setup, Func<Individual<T>, double> rate)
        : base(setup) => (intensity, PerIndividual, order) = (rate, Rate.Bound, Living.Order);

    public override Actors Thin()
    {
        int slot = Errors.Subject = order.Draw();
        return Keeps(intensity(Living.View(slot, Clock.Now)), PerIndividual) ? new Actors(slot) : Actors.Rejected;
    }
}
