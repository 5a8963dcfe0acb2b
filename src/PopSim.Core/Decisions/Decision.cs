using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using PopSim.Core.Decisions;

namespace PopSim;

/// <summary>Named strategies, the law of their parameters, and a model of their costs and effects. Immutable.</summary>
/// <remarks>
/// The model does the work that the strategies share at its parameters, and returns what gives each one's cost and
/// effect. Every strategy's generator, and its runs without a seed, start alike.
/// </remarks>
public sealed class Decision
{
    private const int DrawsForQuantiles = 20_000;

    private readonly string[] strategies;
    private readonly Func<Rng, ParameterValues> draw;
    private readonly Prior[]? priors;
    private readonly Evaluator evaluator;

    private Decision(
        IEnumerable<string> strategies,
        Func<Rng, ParameterValues> draw,
        Prior[]? priors,
        Func<ParameterValues, Func<string, Rng, (double Cost, double Effect)>> model
    )
    {
        this.strategies = Choices.Distinct(strategies, "strategies");
        Require.AtLeast(2, this.strategies.Length, "The number of strategies");
        this.draw = draw;
        this.priors = priors;
        evaluator = new Evaluator(this.strategies, Require.Given(model));
    }

    /// <summary>With independent parameters, each drawn from its prior.</summary>
    public static Decision FromPriors(
        IEnumerable<string> strategies,
        IEnumerable<Prior> priors,
        Func<ParameterValues, Func<string, Rng, (double Cost, double Effect)>> model
    )
    {
        Prior[] all = [.. priors];
        Choices.Distinct(all.Select(prior => prior.Name), "parameters");
        ParameterValues Draw(Rng rng) => new(all.Select(prior => (prior.Name, prior.ValueAt(rng.Normal(0, 1)))));
        return new Decision(strategies, Draw, all, model);
    }

    /// <summary>With parameters from any joint law, such as a posterior's Draw. Every draw must give the same names in the same order.</summary>
    public static Decision FromFunction(
        IEnumerable<string> strategies,
        Func<Rng, ParameterValues> draw,
        Func<ParameterValues, Func<string, Rng, (double Cost, double Effect)>> model
    ) => new(strategies, Require.Given(draw), priors: null, model);

    /// <summary>Draws of the parameters, each with every strategy's cost and effect, for an <see cref="Appraisal"/>.</summary>
    public Ensemble<AppraisalDraw> Draws(int count) => Ensemble.Create(count, replicate =>
        {
            ParameterValues drawn = draw(replicate.Rng);
            return new AppraisalDraw(strategies, [.. drawn.Names], evaluator.At(replicate, drawn)[0]);
        });

    /// <summary>
    /// One replicate for each parameter, which takes it to both ends of its central range at this level, with the
    /// others at their medians. Without priors, the quantiles are those of 20,000 draws.
    /// </summary>
    public Ensemble<TornadoDraw> TornadoDraws(double level = 0.95)
    {
        double tail = (1 - Require.Level(level)) / 2;
        Marginal[] marginals = priors is null ? SampledMarginals() : Array.ConvertAll(priors, MarginalOf);
        string[] names = Array.ConvertAll(marginals, marginal => marginal.Name);
        ParameterValues Moved(int moved, double share) =>
            new(
                marginals.Select((marginal, place) => (marginal.Name, marginal.Quantile(place == moved ? share : 0.5)))
            );
        return Ensemble.Create(names.Length, replicate =>
        {
            int moved = replicate.Index;
            DecisionPoint[] points = evaluator.At(
                replicate,
                Moved(moved, 0.5),
                Moved(moved, tail),
                Moved(moved, 1 - tail)
            );
            return new TornadoDraw(strategies, names, names[moved], points[0], points[1], points[2]);
        });
    }

    /// <summary>Draws for Sobol indices. Each evaluates the model once for each parameter, and twice more.</summary>
    public Ensemble<SobolDraw> SobolDraws(int count)
    {
        if (priors is null)
            throw new InvalidOperationException(
                "Sobol indices need independent parameters, and those of a function or a posterior may not be. Give a "
                    + "prior for each with Decision.ofPriors, or rank them by Appraisal.evppi, which allows any joint law."
            );
        return Ensemble.Create(count, replicate =>
        {
            ParameterValues first = draw(replicate.Rng);
            ParameterValues second = draw(replicate.Rng);
            ParameterValues Mixed(string taken) =>
                new(first.Names.Select(name => (name, name == taken ? second[name] : first[name])));
            DecisionPoint[] points = evaluator.At(replicate, [first, second, .. first.Names.Select(Mixed)]);
            return new SobolDraw(strategies, [.. first.Names], points[0], points[1], points[2..]);
        });
    }

    /// <summary>The strategies.</summary>
    public override string ToString() => $"Decision between {QuotedFirst(strategies)}";

    private static Marginal MarginalOf(Prior prior) =>
        new(prior.Name, share => prior.ValueAt(Normal.InvCDF(0, 1, share)));

    // Each quantile is a value that was drawn, so a whole number stays whole.
    private Marginal[] SampledMarginals()
    {
        var rng = Rng.ForRekeying();
        ParameterValues[] sample = [.. Enumerable.Range(0, DrawsForQuantiles).Select(_ => draw(rng))];
        Marginal Sampled(string name)
        {
            double[] sorted = [.. sample.Select(drawn => drawn[name]).Order()];
            return new(name, share =>
                SortedArrayStatistics.QuantileCustom(sorted, share, QuantileDefinition.EmpiricalInvCDF)
            );
        }
        return [.. sample[0].Names.Select(Sampled)];
    }

    private sealed record Marginal(string Name, Func<double, double> Quantile);
}
