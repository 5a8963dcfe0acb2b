using MathNet.Numerics.LinearAlgebra;

namespace PopSim;

/// <summary>
/// One chain of random-walk Metropolis–Hastings. The estimate at the current point is kept and never redrawn, which makes
/// the chain exact for any number of particles. Proposals are tuned only during the warm-up.
/// </summary>
internal sealed class MarkovChain(ChainPlan plan, ulong key, int threads)
{
    private const int MostStarts = 100;
    private const int StepsPerTuning = 50;
    private const double WantedAcceptance = 0.2;
    private const double LeastShareOfSpread = 0.01;

    private readonly ParameterSpace space = plan.Space;
    private readonly Rng rng = Rng.ForRekeying();
    private readonly List<Vector<double>> path = [];
    private long estimates;
    private int accepted;

    public Vector<double>[] Kept => [.. path.Skip(plan.WarmUp)];

    public double Acceptance => (double)accepted / plan.Kept;

    /// <summary>What the particles' runs warned of, after the warm-up.</summary>
    public WarningLog Warnings { get; } = new();

    public void Run(Action countStep)
    {
        rng.Rekey(key);
        Matrix<double> spread = Matrix<double>.Build.DenseOfDiagonalArray(
            Array.ConvertAll(space.All, own => own.IsFree && own.Start != 0 ? 0.1 * Math.Abs(own.Start) : 0.1)
        );
        (Vector<double> point, double height) = Start(2 * spread);
        Matrix<double> least = LeastShareOfSpread * spread;
        double stride = 1;
        for (int step = 0; step < plan.WarmUp + plan.Kept; step++)
        {
            Vector<double> proposed = point + (stride * spread * space.NormalDraws(rng));
            double other = LogPosterior(proposed);
            bool moves = Math.Log(rng.NextDouble()) < other - height;
            if (moves)
            {
                point = proposed;
                height = other;
            }
            path.Add(point);
            countStep();
            if (step >= plan.WarmUp)
            {
                accepted += moves ? 1 : 0;
                continue;
            }

            // A noisy likelihood rejects even the shortest steps, so the stride and the spread each have a floor.
            stride = Math.Max(0.3, stride * Math.Exp(((moves ? 1 : 0) - WantedAcceptance) / 5));
            if ((step + 1) % StepsPerTuning == 0)
            {
                spread = Tuned(stride * spread, least);
                stride = 1;
            }
        }
    }

    private (Vector<double>, double) Start(Matrix<double> spread)
    {
        for (int tries = 0; tries < MostStarts; tries++)
        {
            Vector<double> point = space.Start + (spread * space.NormalDraws(rng));
            if (LogPosterior(point) is var height && double.IsFinite(height))
                return (point, height);
        }
        throw new FitException(
            Say(
                $"At {MostStarts} points near {space.ValuesAt(space.Start)}, the filter collapsed or the prior is zero. Start nearer to what the data show, or use more particles."
            ),
            []
        );
    }

    private double LogPosterior(Vector<double> point)
    {
        plan.Cancellation.ThrowIfCancellationRequested();
        ParameterValues values = space.ValuesAt(point);
        double prior = plan.LogPrior(values);
        if (!(prior < double.PositiveInfinity))
            throw new ArgumentException(
                Say($"The log-density of the prior is {prior} at {values}. Give a finite number, or minus infinity.")
            );
        if (prior == double.NegativeInfinity)
            return prior;
        FilterResult filtered = plan.Filter(values, Keys.Derive(~key, estimates++), threads, plan.Cancellation);
        if (path.Count >= plan.WarmUp)
            Array.ForEach(filtered.WarningsOfRuns, Warnings.Add);
        return prior + space.SlopesAt(point).PointwiseLog().Sum() + filtered.LogLikelihood;
    }

    /// <summary>The spread of the later half of the path, at the usual scale for a random walk, blended with the last proposal.</summary>
    private Matrix<double> Tuned(Matrix<double> spread, Matrix<double> least)
    {
        Vector<double>[] recent = [.. path.Skip(path.Count / 2)];
        Vector<double> mean = recent.Aggregate((sum, point) => sum + point) / recent.Length;
        Matrix<double> deviations = Matrix<double>.Build.DenseOfColumnVectors(recent.Select(point => point - mean));
        Matrix<double> seen = deviations.TransposeAndMultiply(deviations) * (2.38 * 2.38 / mean.Count / recent.Length);
        Matrix<double> blended = (0.7 * seen) + (0.3 * spread.TransposeAndMultiply(spread));
        return (blended + least.TransposeAndMultiply(least)).Cholesky().Factor;
    }
}
