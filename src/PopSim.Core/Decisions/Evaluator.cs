using PopSim.Core.Randomness;

namespace PopSim.Core.Decisions;

/// <summary>
/// Evaluates a model within a replicate. All points and strategies of a run share their random numbers. A model that
/// takes any is run again on others, which halves the variance of its noise and measures what is left.
/// </summary>
internal sealed class Evaluator(
    string[] strategies,
    Func<ParameterValues, Func<string, Rng, (double Cost, double Effect)>> model
)
{
    // These replicates are run twice in any case, to notice randomness from elsewhere.
    private const int AlwaysRepeated = 4;
    private const double Rounding = 1e-9;

    public DecisionPoint[] At(Replicate replicate, params ParameterValues[] points)
    {
        var first = new Pass(replicate, 0);
        DecisionPoint[] once = Array.ConvertAll(points, point => Evaluate(point, first));
        ulong[] seeds = first.Close();
        bool isRandom = first.TookRandomNumbers || seeds.Length > 0;
        if (!isRandom && replicate.Index >= AlwaysRepeated)
            return once;

        var second = new Pass(replicate, 1);
        DecisionPoint[] again = Array.ConvertAll(points, point => Evaluate(point, second));
        if (second.Close().Intersect(seeds).Any())
            throw new InvalidOperationException(
                "The model gives a fixed seed to a run or an Rng, so its noise cannot be measured, and would pass for an exact "
                    + "answer. Give runs no seed and draw from the Rng that the model is given: the strategies still share "
                    + "their random numbers. Make any common start once, outside the model."
            );
        if (isRandom)
            return [.. once.Zip(again, Joined)];
        if (!once.Zip(again, Agree).All(agree => agree))
            throw new InvalidOperationException(
                "The model gave two answers for the same parameters, without taking any of its random numbers. Draw from "
                    + "the Rng that it is given in place of a System.Random, and keep nothing from one call to the next."
            );
        return once;
    }

    private static DecisionPoint Joined(DecisionPoint first, DecisionPoint second) =>
        new(first.Values, [first.Costs[0], second.Costs[0]], [first.Effects[0], second.Effects[0]]);

    private static bool Agree(DecisionPoint first, DecisionPoint second) =>
        first
            .Costs[0]
            .Zip(second.Costs[0])
            .Concat(first.Effects[0].Zip(second.Effects[0]))
            .All(pair => Math.Abs(pair.First - pair.Second) <= Rounding * Math.Abs(pair.First));

    private DecisionPoint Evaluate(ParameterValues point, Pass pass)
    {
        double[] values = [.. point.Names.Select(name => Require.Finite(point[name], $"The parameter '{name}'"))];
        Func<string, Rng, (double Cost, double Effect)> outcomeOf = pass.Afresh(stage: 0, _ => model(point));
        double[] costs = new double[strategies.Length];
        double[] effects = new double[strategies.Length];
        foreach ((int place, string strategy) in strategies.Index())
        {
            (costs[place], effects[place]) = pass.Afresh(stage: 1, rng => outcomeOf(strategy, rng));
            if (!double.IsFinite(costs[place]) || !double.IsFinite(effects[place]))
                throw new InvalidOperationException(
                    Say($"The strategy '{strategy}' has the cost {costs[place]} and the effect {effects[place]} ")
                        + $"at {point.InFull()}. Make both finite wherever the parameters can fall."
                );
        }
        return new DecisionPoint(values, [costs], [effects]);
    }

    /// <summary>One set of random numbers, with a log of its own so that two passes' seeds can be compared.</summary>
    private sealed class Pass(Replicate replicate, int number)
    {
        private readonly ulong key = Keys.Derive(Keys.Derive(Keys.Of("decision"), replicate.Seed), number);
        private readonly Rng rng = new(0, ReplicateScope.Current!.Log.TakesFingerprints);
        private readonly ReplicateLog log = new(ReplicateScope.Current.Log.TakesFingerprints)
        {
            ExcusesBurnIns = false,
        };

        public bool TookRandomNumbers { get; private set; }

        public TResult Afresh<TResult>(int stage, Func<Rng, TResult> work)
        {
            ulong stream = Keys.Derive(key, stage);
            rng.Rekey(stream);
            ulong start = rng.Position;
            var scope = new ReplicateScope(replicate.Index, (int)stream, log, replicate.Cancellation);
            TResult result = scope.Within(() => work(rng));
            TookRandomNumbers |= scope.HasGivenSeeds || rng.Position != start;
            return result;
        }

        /// <summary>Tells the replicate what the pass did, and returns the keys of the seeds that were given by hand.</summary>
        public ulong[] Close()
        {
            ReplicateLog outer = ReplicateScope.Current!.Log;
            ReplicateTrace trace = log.Trace();
            outer.AddFingerprint(trace.Fingerprint + rng.Fingerprint);
            Array.ForEach(trace.Warnings ?? [], outer.Warn);
            foreach ((ulong seed, ulong outcome) in trace.Seeded ?? [])
                outer.AddRuns(seed, outcome);
            return [.. (trace.Seeded ?? []).Keys];
        }
    }
}
