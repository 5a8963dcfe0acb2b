using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>A normal law, whose covariance is the lower triangular spread times its transpose.</summary>
internal sealed class Region(Vector<double> centre, Matrix<double> spread)
{
    private readonly Matrix<double> inverse = spread.Inverse();
    private readonly double logVolume = spread.Diagonal().PointwiseLog().Sum();

    public Vector<double> Centre => centre;

    public Matrix<double> Spread => spread;

    /// <summary>Up to a constant that all regions share.</summary>
    public double LogDensity(Vector<double> point) =>
        (-Math.Pow((inverse * (point - centre)).L2Norm(), 2) / 2) - logVolume;
}

/// <summary>
/// One chain of Metropolis–Hastings, which goes on from a scout. A step is a random walk, or a jump to a draw from any of the
/// regions that the scouts found, so that separate modes get their right shares. The estimate at the current point is kept
/// and never redrawn, which makes the chain exact for any number of particles.
/// </summary>
internal sealed class MarkovChain(ParameterSpace space, Region[] regions)
{
    private const double ShareOfJumps = 0.5;
    private const int StepsToSettle = 25;

    /// <summary>Where it stands after some steps that are not kept.</summary>
    public ChainState Settled(ChainState state, ChainTarget target, Rng rng)
    {
        for (int step = 0; step < StepsToSettle; step++)
            TryMove(ref state, target, rng);
        return state;
    }

    public ChainSegment Walk(ChainState state, int steps, ChainTarget target, Rng rng)
    {
        List<ChainState> path = [];
        int moves = 0;
        while (path.Count < steps)
        {
            moves += TryMove(ref state, target, rng) ? 1 : 0;
            path.Add(state);
        }
        return ChainSegment.Of(path) with { Moves = moves };
    }

    private bool TryMove(ref ChainState state, ChainTarget target, Rng rng)
    {
        Region region = regions[rng.Next(regions.Length)];
        bool jumps = rng.NextDouble() < ShareOfJumps;
        Vector<double> point = (jumps ? region.Centre : state.Point) + (region.Spread * space.NormalDraws(rng));
        double asymmetry = jumps ? LogDensityOfJumps(state.Point) - LogDensityOfJumps(point) : 0;
        ChainState proposed = target.At(point);
        bool moves = Math.Log(rng.NextDouble()) < proposed.Height - state.Height + asymmetry;
        if (moves)
            state = proposed;
        return moves;
    }

    private double LogDensityOfJumps(Vector<double> point)
    {
        double[] logs = Array.ConvertAll(regions, region => region.LogDensity(point));
        double largest = logs.Max();
        return largest + Math.Log(logs.Sum(log => Math.Exp(log - largest)));
    }
}
