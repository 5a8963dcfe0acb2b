using PopSim.Core.Ensembles;

namespace PopSim.Core.Batches;

internal sealed record BatchSettings<T>(double Horizon)
{
    /// <summary>Fixed, since a size that followed the machine would make the result follow it too.</summary>
    public int Size { get; init; } = 250_000;

    /// <summary>Its count is set when the batches run.</summary>
    public EnsembleSettings Ensemble { get; init; } = new(0);

    public Func<Simulation<T>, Simulation<T>> Prepare { get; init; } = simulation => simulation;
}
