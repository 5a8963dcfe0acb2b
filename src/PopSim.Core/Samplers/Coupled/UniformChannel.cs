namespace PopSim;

/// <summary>The same constant hazard for everyone.</summary>
internal sealed class UniformChannel<T> : Channel<T>
{
    private readonly LivingOrder order;

    public UniformChannel(ChannelSetup<T> setup)
        : base(setup) => (PerIndividual, order) = (Rate.Bound, Living.Order);

    public override Target Thin() => new(Errors.Subject = order.Draw());
}
