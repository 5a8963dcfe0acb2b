using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>The warm-up of one chain: a random walk that climbs from its start, and tunes its steps to the region that it finds.</summary>
internal sealed class Scout
{
    private const int MostStarts = 100;
    private const int StepsPerTuning = 25;
    private const double WantedAcceptance = 0.2;
    private const double LeastShareOfSpread = 0.01;

    private readonly ParameterSpace space;
    private readonly Matrix<double> least;
    private readonly List<ChainState> path = [];
    private Matrix<double> spread;
    private double stride = 1;

    /// <summary>It starts at the point or, failing that, ever nearer to the user's start.</summary>
    public Scout(ParameterSpace space, ChainTarget target, Rng rng, Vector<double> point, ChainState atStart)
    {
        this.space = space;
        Target = target;
        Rng = rng;
        spread = Matrix<double>.Build.DenseOfDiagonalVector(0.1 * space.Sizes);
        least = LeastShareOfSpread * spread;
        State = target.Explore(point, atStart);
        for (int tries = 1; tries < MostStarts && !double.IsFinite(State.Height); tries++)
        {
            Vector<double> nearer = space.Start + (Math.Pow(0.9, tries) * (space.Scattered(1, rng)[0] - space.Start));

            // The work at the start is no measure if the filter collapsed there, so points close to it have no limit.
            State = target.Explore(nearer + (spread * space.NormalDraws(rng)), tries < MostStarts / 3 ? atStart : null);
        }
        if (!double.IsFinite(State.Height))
            throw new FitException(
                Say(
                    $"At {MostStarts} points around {space.ValuesAt(space.Start)}, the filter collapsed or the prior is zero. Start nearer to what the data show, or use more particles."
                ),
                []
            );
        path.Add(State);
    }

    public ChainTarget Target { get; }

    public Rng Rng { get; }

    public ChainState State { get; private set; }

    /// <summary>The log-posterior over the latest quarter of its path.</summary>
    public double RecentHeight => path.Skip(3 * path.Count / 4).Average(state => state.Height);

    /// <summary>Where it has settled, and the steps that suit that place.</summary>
    public Region Region => new(Mean(LaterHalf()), spread);

    public void Step()
    {
        ChainState proposed = Target.Explore(State.Point + (stride * spread * space.NormalDraws(Rng)), State);
        bool moves = Math.Log(Rng.NextDouble()) < proposed.Height - State.Height;
        if (moves)
            State = proposed;
        path.Add(State);

        // A noisy likelihood rejects even the shortest steps, so the stride and the spread each have a floor.
        stride = Math.Max(0.3, stride * Math.Exp(((moves ? 1 : 0) - WantedAcceptance) / 5));
        if (path.Count % StepsPerTuning == 0)
            Tune();
    }

    /// <summary>Gives up its own path for another's.</summary>
    public void Follow(Scout other)
    {
        path.Clear();
        path.AddRange(other.path);
        State = other.State;
        spread = other.spread;
        stride = other.stride;
    }

    private static Vector<double> Mean(Vector<double>[] points) =>
        points.Aggregate((sum, point) => sum + point) / points.Length;

    // At most a thousand points, so that tuning costs the same however long the warm-up.
    private Vector<double>[] LaterHalf()
    {
        int first = path.Count / 2;
        int count = Math.Min(1000, path.Count - first);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => path[first + (int)((long)i * (path.Count - first) / count)].Point),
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
