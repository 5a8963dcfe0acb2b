using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>Some steps of one walk, with all that it needs to go on. Checkpoints hold it as JSON, under these names.</summary>
/// <param name="Points">Where it stood after each step.</param>
/// <param name="Heights">The estimate of the log-posterior at each.</param>
/// <param name="Work">The filter's work at the last.</param>
internal sealed record ChainSegment(double[][] Points, double[] Heights, long Work)
{
    /// <summary>The settings that give the segment's index its meaning.</summary>
    public string? Job { get; init; }

    /// <summary>A scout's spread, column by column.</summary>
    public double[] Spread { get; init; } = [];

    public double Stride { get; init; }

    /// <summary>The proposals that a chain accepted.</summary>
    public int Moves { get; init; }

    public static ChainSegment Of(List<ChainState> states) =>
        new(
            [.. states.Select(state => state.Point.ToArray())],
            [.. states.Select(state => state.Height)],
            states[^1].Work
        );

    public ChainState StateAt(Index step) => new(Vector<double>.Build.Dense(Points[step]), Heights[step], Work);
}
