namespace PopSim.Core.Running;

/// <summary>Where a run began, and what a fork inherits of it besides the lives.</summary>
internal sealed record RunOrigin<T>(double Date, int Lives, Observations<T> Observations)
{
    public List<EventCount> Counts { get; init; } = [];

    public Warning[] Warnings { get; init; } = [];
}
