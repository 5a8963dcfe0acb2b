using MathNet.Numerics.Statistics;
using PopSim.Core.Decisions;

namespace PopSim;

/// <summary>Which parameters move a strategy's net benefit over a comparator's, at a threshold.</summary>
public static class Sensitivity
{
    private const double MostNoiseOfWidestBar = 0.05;
    private const double FewestErrorsInVariance = 3;
    private const double Rounding = 1e-12;

    /// <summary>From the values of <see cref="Decision.TornadoDraws"/>: a row for each parameter, the widest first.</summary>
    public static IReadOnlyList<TornadoRow> Tornado(
        IEnumerable<TornadoDraw> draws,
        double threshold,
        string strategy,
        string comparator
    )
    {
        TornadoDraw[] bars = Choices.OfOneDecision(draws, least: 1, draw => (draw.Strategies, draw.Parameters));
        Func<DecisionPoint, Runs> gain = Gain(bars[0].Strategies, threshold, strategy, comparator);

        // Each bar has its own random numbers, so its ends are measured from its own base.
        double centre = bars.Average(bar => gain(bar.Base).Mean);
        Runs[] Moves(TornadoDraw bar) => [gain(bar.Low) - gain(bar.Base), gain(bar.High) - gain(bar.Base)];
        double Width(TornadoDraw bar)
        {
            double[] ends = [0, .. Moves(bar).Select(move => move.Mean)];
            return ends.Max() - ends.Min();
        }
        double noise = Math.Max(
            bars.SelectMany(Moves).Select(move => move.Noise).RootMeanSquare(),
            bars.Select(bar => gain(bar.Base).Noise).RootMeanSquare() / Math.Sqrt(bars.Length)
        );
        if (noise > MostNoiseOfWidestBar * bars.Max(Width))
            throw new InvalidOperationException(
                Say(
                    $"Simulation noise moves the tornado's bars by about {noise:G3}, and the widest is only {bars.Max(Width):G3}. "
                )
                    + "Solve the model with Expected.solve, or simulate more lives until the noise is under a twentieth of that."
            );

        TornadoRow RowOf(TornadoDraw bar)
        {
            int place = Array.IndexOf(bar.Parameters, bar.Moved);
            (double low, double high) = (bar.Low.Values[place], bar.High.Values[place]);
            Runs[] moves = Moves(bar);
            return new(
                threshold,
                strategy,
                comparator,
                bar.Moved,
                low,
                high,
                centre + moves[0].Mean,
                centre,
                centre + moves[1].Mean
            );
        }
        return [.. bars.OrderByDescending(Width).Select(RowOf)];
    }

    /// <summary>From 20 or more values of <see cref="Decision.SobolDraws"/>. Noise widens the errors, and adds to no index.</summary>
    public static IReadOnlyList<SobolRow> Sobol(
        IEnumerable<SobolDraw> draws,
        double threshold,
        string strategy,
        string comparator
    )
    {
        SobolDraw[] all = Choices.OfOneDecision(draws, least: 20, draw => (draw.Strategies, draw.Parameters));
        Func<DecisionPoint, Runs> gain = Gain(all[0].Strategies, threshold, strategy, comparator);
        double HalfSquare(DecisionPoint one, DecisionPoint other) =>
            (gain(one) - gain(other)).Times(gain(one) - gain(other)) / 2;
        double[] variances = Array.ConvertAll(all, draw => HalfSquare(draw.First, draw.Second));
        Estimate variance = Summary.Mean(variances, 0.95);
        double size = all.Max(draw =>
            draw.First.Costs[0].Max(Math.Abs) + (threshold * draw.First.Effects[0].Max(Math.Abs))
        );
        if (variance.Value <= (FewestErrorsInVariance * variance.StandardError) + Math.Pow(Rounding * size, 2))
            throw new InvalidOperationException(
                $"The parameters give the net benefit of '{strategy}' over '{comparator}' no variance that can be told from "
                    + Say(
                        $"zero: it is {variance.Value:G3}, with a standard error of {variance.StandardError:G3}. If they do "
                    )
                    + "move it, make more draws. Against simulation noise, simulate more lives or use Expected.solve."
            );

        // The error of a ratio of means, by the delta method.
        (double Share, double Error) ShareOf(Func<SobolDraw, double> partOf)
        {
            double[] parts = [.. all.Select(partOf)];
            double share = parts.Average() / variance.Value;
            double spread = parts.Zip(variances, (part, whole) => part - (share * whole)).StandardDeviation();
            return (share, spread / Math.Sqrt(all.Length) / variance.Value);
        }

        // Saltelli's estimator of the first order, centred within each draw, and Jansen's of the total.
        double Alone(SobolDraw draw, Runs mixed) =>
            (gain(draw.Second) - (0.5 * (gain(draw.First) + mixed))).Times(mixed - gain(draw.First));
        SobolRow RowOf(string parameter, int place)
        {
            var first = ShareOf(draw => Alone(draw, gain(draw.Mixed[place])));
            var total = ShareOf(draw => HalfSquare(draw.First, draw.Mixed[place]));
            return new(threshold, strategy, comparator, parameter, first.Share, first.Error, total.Share, total.Error);
        }
        return [.. all[0].Parameters.Select(RowOf)];
    }

    private static Func<DecisionPoint, Runs> Gain(
        string[] strategies,
        double threshold,
        string strategy,
        string comparator
    )
    {
        Choices.Threshold(threshold);
        int own = Choices.IndexOf(strategies, strategy, "strategy");
        int other = Choices.IndexOf(strategies, comparator, "strategy");
        if (own == other)
            throw new ArgumentException($"The strategy '{strategy}' is compared with itself. Name another comparator.");
        return point => point.NetBenefit(threshold, own) - point.NetBenefit(threshold, other);
    }
}
