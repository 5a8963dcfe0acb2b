using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>The warm-up of one chain: a random walk that climbs from its start, and tunes its steps to the region that it finds.</summary>
/// <param name="space">The parameters.</param>
/// <param name="last">The segment that it goes on from.</param>
/// <param name="earlier">The number of points on its path up to there.</param>
/// <param name="earlierAt">Gives any of them.</param>
internal sealed class Scout(ParameterSpace space, ChainSegment last, int earlier, Func<int, ChainState> earlierAt)
{
    private const int MostStarts = 100;
    private const int StepsPerTuning = 25;
    private const double WantedAcceptance = 0.2;
    private const double LeastShareOfSpread = 0.01;

    private readonly Matrix<double> least = LeastShareOfSpread * FirstSpread(space);
    private readonly List<ChainState> added = [];
    private Matrix<double> spread = Matrix<double>.Build.Dense(space.All.Length, space.All.Length, last.Spread);
    private double stride = last.Stride;

    public ChainState State => this[Length - 1];

    /// <summary>The log-posterior over the latest quarter of its path.</summary>
    public double RecentHeight => Enumerable.Range(0, Length).Skip(3 * Length / 4).Average(step => this[step].Height);

    /// <summary>Where it has settled, and the steps that suit that place.</summary>
    public Region Region => new(Mean(LaterHalf()), spread);

    private int Length => earlier + added.Count;

    private ChainState this[int step] => step < earlier ? earlierAt(step) : added[step - earlier];

    /// <summary>It starts at the point or, failing that, ever nearer to the user's start.</summary>
    public static ChainSegment Begin(
        ParameterSpace space,
        ChainTarget target,
        Rng rng,
        double[] point,
        long workAtStart
    )
    {
        Matrix<double> spread = FirstSpread(space);
        ChainState state = target.Explore(Vector<double>.Build.Dense(point), workAtStart);
        for (int tries = 1; tries < MostStarts && !double.IsFinite(state.Height); tries++)
        {
            Vector<double> nearer = space.Start + (Math.Pow(0.9, tries) * (space.Scattered(1, rng)[0] - space.Start));

            // The work at the start is no measure if the filter collapsed there, so points close to it have no limit.
            state = target.Explore(
                nearer + (spread * space.NormalDraws(rng)),
                tries < MostStarts / 3 ? workAtStart : null
            );
        }
        if (!double.IsFinite(state.Height))
            throw new FitException(
                Say(
                    $"At {MostStarts} points around {space.ValuesAt(space.Start)}, the filter collapsed or the prior is zero. Start nearer to what the data show, or use more particles."
                ),
                []
            );
        return ChainSegment.Of([state]) with { Spread = spread.ToColumnMajorArray(), Stride = 1 };
    }

    public ChainSegment Walk(int steps, ChainTarget target, Rng rng)
    {
        while (added.Count < steps)
        {
            ChainState state = State;
            ChainState proposed = target.Explore(state.Point + (stride * spread * space.NormalDraws(rng)), state.Work);
            bool moves = Math.Log(rng.NextDouble()) < proposed.Height - state.Height;
            added.Add(moves ? proposed : state);

            // A noisy likelihood rejects even the shortest steps, so the stride and the spread each have a floor.
            stride = Math.Max(0.3, stride * Math.Exp(((moves ? 1 : 0) - WantedAcceptance) / 5));
            if (Length % StepsPerTuning == 0)
                Tune();
        }
        return ChainSegment.Of(added) with { Spread = spread.ToColumnMajorArray(), Stride = stride };
    }

    private static Matrix<double> FirstSpread(ParameterSpace space) =>
        Matrix<double>.Build.DenseOfDiagonalVector(0.1 * space.Sizes);

    private static Vector<double> Mean(Vector<double>[] points) =>
        points.Aggregate((sum, point) => sum + point) / points.Length;

    // At most a thousand points, so that tuning costs the same however long the warm-up.
    private Vector<double>[] LaterHalf()
    {
        int first = Length / 2;
        int count = Math.Min(1000, Length - first);
        return
        [
            .. Enumerable.Range(0, count).Select(i => this[first + (int)((long)i * (Length - first) / count)].Point),
        ];
    }

    /// <summary>Blends the last proposal with the spread of the later half of the path, at the usual scale for a random walk.</summary>
    private void Tune()
    {
        Vector<double>[] recent = LaterHalf();
        Vector<double> mean = Mean(recent);
        Matrix<double> deviations = Matrix<double>.Build.DenseOfColumnVectors(recent.Select(point => point - mean));
        Matrix<double> seen = deviations.TransposeAndMultiply(deviations) * (2.38 * 2.38 / mean.Count / recent.Length);
        Matrix<double> blended = (0.7 * seen) + (0.3 * stride * stride * spread.TransposeAndMultiply(spread));
        spread = (blended + least.TransposeAndMultiply(least)).Cholesky().Factor;
        stride = 1;
    }
}
