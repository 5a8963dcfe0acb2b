namespace PopSim;

/// <summary>The same constant hazard for everyone.</summary>
internal sealed class UniformChannel<T> : Channel<T>
{
    public UniformChannel(ChannelSetup<T> setup, double level)
        : base(setup) => PerIndividual = level;

    public override Target Thin() => new(DrawSubject());
}
