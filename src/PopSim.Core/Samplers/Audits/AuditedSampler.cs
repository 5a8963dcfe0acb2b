namespace PopSim.Core.Samplers;

/// <summary>Lets the audit catch up before the agenda changes anything.</summary>
internal sealed class AuditedSampler<T>(ISampler sampler, RosterAudit<T> audit) : ISampler
{
    public void Advance(double pause)
    {
        sampler.Advance(pause);
        audit.CatchUp();
    }
}
