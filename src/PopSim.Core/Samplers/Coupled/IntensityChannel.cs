namespace PopSim;

/// <summary>A function of the individual, thinned under its bound.</summary>
internal sealed class IntensityChannel<T> : Channel<T>
{
    private readonly Func<Individual<T>, double> intensity;

    public IntensityChannel(ChannelSetup<T> setup, IntensityRate<T> rate)
        : base(setup) => (intensity, PerIndividual) = (rate.Intensity, rate.Bound);

    public override Target Thin()
    {
        int slot = DrawSubject();
        return Keeps(intensity(Living.View(slot, Clock.Now)), PerIndividual) ? new Target(slot) : Target.Rejected;
    }
}
