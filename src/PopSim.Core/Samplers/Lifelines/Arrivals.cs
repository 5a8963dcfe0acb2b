namespace PopSim;

/// <summary>Consecutive dates of one Poisson rate of entries. The first is occurrence number <c>First</c>.</summary>
internal readonly record struct ArrivalBatch(int Part, ulong KernelKey, long First, List<double> Dates);

/// <summary>The state of one Poisson rate of entries, as its dates are drawn in order.</summary>
internal sealed class Arrivals(int part, Hazard hazard, double start, ulong key)
{
    public readonly int Part = part;
    public readonly Hazard Hazard = hazard;
    public readonly ulong KernelKey = Keys.Mix(~key);
    public readonly List<List<double>> Buffers = [];
    public RandomStream Stream = new(key);
    public double Time = start;
    public long Count;
}
