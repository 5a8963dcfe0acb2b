namespace PopSim;

/// <summary>A hazard for each individual, which sees nobody else.</summary>
internal sealed class OwnChannel<T> : Channel<T>
{
    private readonly Side<T> atRisk;

    public OwnChannel(ChannelSetup<T> setup)
        : base(setup) => atRisk = new Side<T>(this, Rate.Own);

    public override Target Thin()
    {
        int slot = Errors.Subject = atRisk.Draw(0, out double bound, out double level);
        bool isKept = level == bound || Sampler.Uniforms.Next() * bound < atRisk.FactorOf(slot, level);
        return isKept ? new Target(slot) : Target.Rejected;
    }
}
