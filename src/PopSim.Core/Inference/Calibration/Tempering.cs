using PopSim.Core.Ensembles;
using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>
/// Sequential Monte Carlo. The power of the likelihood rises from 0 to 1, each time by as much as leaves half of the
/// population's worth. The draws are then resampled, and moved until they have forgotten where they were.
/// </summary>
internal sealed class Tempering(CalibrationPlan plan, Rounds rounds)
{
    private const int MostStages = 200;
    private const int MostMoves = 80;
    private const int MovesBeforeDoubt = 8;
    private const int FewestPossible = 20;
    private const double EdgeOfPriors = CalibrationPlan.LargestScore - 1;

    private readonly Rng rng = Rng.ForRekeying();
    private Evaluation[] draws = [];
    private double power;
    private (double Value, double Variance) logEvidence;

    public CalibrationResult Run()
    {
        rng.Rekey(Keys.Derive(Keys.Of("tempering"), rounds.Seed));
        draws = rounds.Evaluate(
            Enumerable.Range(0, plan.Draws).Select(_ => Array.ConvertAll(plan.Priors, _ => rng.Normal(0, 1)))
        );
        RequirePossible();
        Evaluation[] ofPriors = draws;
        double firstPower = NextPower();
        for (int stages = 1; stages <= MostStages; stages++)
        {
            Resample(NextPower());
            rounds.HeadFor(
                power == 1 ? 1 : 0.1 + (0.7 * (1 + Math.Log(power / firstPower)) / (1 - Math.Log(firstPower)))
            );
            Stage stage = Mix();
            RequireWithinPriors();
            if (power == 1)
                return Conclude(stage, stages, ofPriors);
        }
        throw NotConverged(
            Say($"after {MostStages} stages, the likelihood has only been raised to the power {power:G3}")
        );
    }

    private double[] LogWeightsOf(double rise) => Array.ConvertAll(draws, draw => rise * draw.LogLikelihood);

    private double NextPower()
    {
        double wanted = draws.Count(IsPossible) / 2.0;
        bool IsTooFar(double rise) => LogWeights.EffectiveSize(LogWeightsOf(rise)) < wanted;
        return IsTooFar(1 - power)
            ? Math.Max(Math.BitIncrement(power), power + Quantiles.Least(IsTooFar, 1 - power))
            : 1;
    }

    // Systematic resampling keeps the order, so the copies of a draw stay in one half of the population.
    private void Resample(double nextPower)
    {
        double[] logs = LogWeightsOf(nextPower - power);
        (double value, double variance) = LogWeights.LogMean(logs);
        logEvidence = (logEvidence.Value + value, logEvidence.Variance + variance);
        power = nextPower;

        double[] weights = LogWeights.Scaled(logs);
        double spacing = weights.Sum() / draws.Length;
        double offset = rng.NextDouble();
        int last = Array.FindLastIndex(weights, weight => weight > 0);
        var chosen = new Evaluation[draws.Length];
        (int source, double passed) = (0, weights[0]);
        for (int index = 0; index < chosen.Length; index++)
        {
            while (source < last && passed <= (index + offset) * spacing)
                passed += weights[++source];
            chosen[index] = draws[source];
        }
        draws = chosen;
    }

    private Stage Mix()
    {
        var stage = new Stage(draws, power, rounds, rng);
        draws = stage.Draws;
        stage.Move();
        while (WhyNotMixed(stage) is { } reason)
        {
            if (stage.Moves == MostMoves)
                throw NotConverged(Say($"after {MostMoves} moves at the power {power:G3} of the likelihood, {reason}"));

            // Noise is the usual reason for slow moves, and more of them would not cure it.
            if (stage.Moves == MovesBeforeDoubt)
                SimulationNoise.Measure(plan, draws, power, rounds).RequireSmall(power);
            stage.Move();
        }
        return stage;
    }

    private string? WhyNotMixed(Stage stage)
    {
        double chance = 1 / Math.Sqrt(draws.Length);
        (double mostUnmoved, double mostMemory) = power == 1 ? (0.05, 0.1) : (0.4, 0.4);
        if (stage.Unmoved > mostUnmoved)
            return Say($"{100 * stage.Unmoved:F0}% of the draws have never moved");
        (int slowest, double memory) = stage.Slowest;
        if (!(memory <= mostMemory + (2 * chance)))
            return Say(
                $"the draws of '{plan.Priors[slowest].Name}' have a correlation of {memory:F2} with where they began"
            );
        double error = Math.Sqrt(stage.LogEvidence.Variance);
        return power < 1 || error <= 1.5 * chance ? null : Say($"the log evidence has an error of {error:G2}");
    }

    private CalibrationResult Conclude(Stage last, int stages, Evaluation[] ofPriors)
    {
        rounds.Reach.RequireAll();
        var noise = SimulationNoise.Measure(plan, draws, power, rounds);
        noise.RequireSmall(power);
        if (Array.Find(PeakSearch.Peaks(ofPriors, rounds, rng), last.Overlooks) is { } peak)
            throw new FitException(
                $"The posterior has not converged: the draws have missed a mode near {plan.Named(peak.Values)}. "
                    + "Narrow the priors to one mode at a time, or raise Calibration.draws tenfold or more.",
                []
            );

        // The stages' weights give the evidence a second time. Their variance is understated, since draws are related.
        (double value, double variance) = last.LogEvidence;
        if (Math.Abs(value - logEvidence.Value) > 0.3 + (8 * Math.Sqrt(variance + logEvidence.Variance)))
            throw NotConverged(
                Say(
                    $"two estimates of the log evidence, {logEvidence.Value:F2} and {value:F2}, disagree, as when a mode is found late or lost"
                )
            );
        rounds.Finish();
        return new CalibrationResult(plan, draws, noise, rounds)
        {
            LogEvidence = value,
            LogEvidenceError = Math.Sqrt(variance),
            Stages = stages,
        };
    }

    private static bool IsPossible(Evaluation draw) => double.IsFinite(draw.LogLikelihood);

    private void RequirePossible()
    {
        int possible = draws.Count(IsPossible);
        if (possible >= FewestPossible)
            return;
        if (possible == 0)
            rounds.Reach.RequireAll();
        Evaluation example = draws.First(draw => !IsPossible(draw));
        string cause = plan
            .Targets.Zip(example.Outputs)
            .FirstOrDefault(own => double.IsInfinity(own.First.LogDensity(own.Second)))
            is ({ } target, var output)
            ? Say($"the target '{target.Name}' cannot come from an output of {output}")
            : "the log-likelihood is minus infinity";
        throw new FitException(
            Say(
                $"Only {possible} of {draws.Length:N0} draws from the priors are possible, and {FewestPossible} are needed. "
            )
                + $"At {plan.Named(example.Values).InFull()}, for one, {cause}. Narrow the priors to what is possible, or raise Calibration.draws.",
            []
        );
    }

    private void RequireWithinPriors()
    {
        foreach ((int index, Prior prior) in plan.Priors.Index())
        {
            Evaluation[] outer = Array.FindAll(draws, draw => Math.Abs(draw.Point[index]) > EdgeOfPriors);
            if (outer.Length <= draws.Length / 100)
                continue;
            rounds.Reach.RequireAll();
            throw new FitException(
                $"The likelihood drives '{prior.Name}' out to the last ten-billionth of its prior, as at {plan.Named(outer[0].Values).InFull()}. "
                    + "Check the model's units, or widen that prior.",
                [prior.Name]
            );
        }
    }

    private FitException NotConverged(string reason)
    {
        double noise = SimulationNoise.Measure(plan, draws, power, rounds).OfLogLikelihood;
        string cure =
            noise > 0.5
                ? Say($"At one point, the log-likelihood has a standard deviation of {noise:G3}. ")
                    + SimulationNoise.Cure(2 * noise * noise)
                : "Raise Calibration.draws, narrow the priors, or choose parameters that depend less on each other.";
        return new FitException($"The posterior has not converged: {reason}. {cure}", []);
    }
}
