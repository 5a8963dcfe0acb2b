namespace PopSim.Core.Samplers;

/// <summary>A sampler that can also draw its candidates along the course of a model's flows.</summary>
internal interface IFollowsFlows<T> : ISampler
{
    /// <inheritdoc cref="ISampler.Advance"/>
    void Advance(FlowCourse<T> course, double pause);
}

internal sealed class FlowingSampler<T>(IFollowsFlows<T> sampler, FlowCourse<T> course) : ISampler
{
    public void Advance(double pause) => sampler.Advance(course, pause);
}
