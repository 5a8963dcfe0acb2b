using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Demography;

/// <summary>Period indexes that step together as a random walk with drift, estimated from their past.</summary>
internal sealed class RandomWalk
{
    private const int MostPeriods = 100_000;

    private readonly Vector<double> last;
    private readonly Matrix<double> spread; // Times independent normal draws, it gives steps of the right covariance.
    private readonly int steps;

    public RandomWalk(params double[][] indexes)
    {
        Matrix<double> past = Matrix<double>.Build.DenseOfRowArrays(indexes);
        steps = past.ColumnCount - 1;
        last = past.Column(steps);
        Drift = (last - past.Column(0)) / steps;
        Matrix<double> deviations = Matrix<double>.Build.Dense(indexes.Length, steps, (index, step) =>
            past[index, step + 1] - past[index, step] - Drift[index]
        );
        Covariance = deviations.TransposeAndMultiply(deviations) / (steps - 1);
        var axes = Covariance.Svd(); // Unlike Cholesky's, this factor exists for indexes that move in lockstep.
        spread = axes.U * axes.W.PointwiseSqrt();
    }

    public Vector<double> Drift { get; }

    public Matrix<double> Covariance { get; }

    /// <summary>The indexes in each of the next periods, on their drift.</summary>
    public Vector<double>[] Central(int periods) => Path(periods, () => Drift);

    /// <summary>One random path. An uncertain drift is drawn once for it, from the law of its estimate.</summary>
    public Vector<double>[] Draw(Rng rng, int periods, bool isDriftUncertain)
    {
        Vector<double> Noise() => spread * Vector<double>.Build.Dense(last.Count, _ => rng.Normal(0, 1));
        Vector<double> drift = isDriftUncertain ? Drift + (Noise() / Math.Sqrt(steps)) : Drift;
        return Path(periods, () => drift + Noise());
    }

    private Vector<double>[] Path(int periods, Func<Vector<double>> step)
    {
        if (periods is < 1 or > MostPeriods)
            throw new ArgumentException(
                Say($"The number of periods to forecast is {periods}. Give 1 to {MostPeriods:N0}.")
            );
        var path = new Vector<double>[periods];
        for (int period = 0; period < periods; period++)
            path[period] = (period == 0 ? last : path[period - 1]) + step();
        return path;
    }
}
