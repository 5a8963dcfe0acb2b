using MathNet.Numerics.Distributions;

namespace PopSim.Core.Randomness;

/// <summary>
/// Leads a function of a generator through every outcome of its discrete draws. The function is run once for each: it
/// retraces the last path, and takes the next option at that path's last open draw.
/// </summary>
/// <param name="leastChance">Below this a path is left out, so that a loop of draws comes to an end.</param>
internal sealed class Branches(double leastChance)
{
    public const int MostOptions = 100_000;

    private readonly List<(int Option, double[] Chances, double Before)> path = [];
    private int depth;

    /// <summary>That of the draws so far.</summary>
    public double Chance { get; private set; } = 1;

    /// <summary>What the first uniform draw gives, as a share of its range; NaN where none is allowed.</summary>
    public double Uniform { get; set; } = double.NaN;

    public bool HasDrawnUniform { get; private set; }

    /// <summary>Starts again from the first outcome.</summary>
    public void Reset()
    {
        path.Clear();
        Retrace();
    }

    /// <summary>Moves on to the next outcome. False if there is none.</summary>
    public bool MoveNext()
    {
        for (int last = path.Count - 1; last >= 0; path.RemoveAt(last--))
        {
            (int option, double[] chances, double before) = path[last];
            if (Following(option, chances, before) is not (>= 0 and int next))
                continue;
            path[last] = (next, chances, before);
            Retrace();
            return true;
        }
        return false;
    }

    /// <summary>Draws an option by its chance.</summary>
    public int Choose(Func<double[]> chancesOf)
    {
        if (depth == path.Count)
        {
            double[] all = chancesOf();
            int first = Following(-1, all, Chance);
            path.Add(first >= 0 ? (first, all, Chance) : throw new NegligiblePath());
        }
        (int option, double[] chances, _) = path[depth++];
        Chance *= chances[option];
        return option;
    }

    public bool Bernoulli(double probability) => Choose(() => [1 - probability, probability]) == 1;

    public int Below(long count) => Choose(() => ChancesOf(count, _ => 1.0 / count));

    public int Categorical(double[] weights, double total) =>
        Choose(() => Array.ConvertAll(weights, one => one / total));

    public int Binomial(double trials, double probability) =>
        Choose(() =>
            ChancesOf(trials + 1, successes =>
                MathNet.Numerics.Distributions.Binomial.PMF(probability, (int)trials, successes)
            )
        );

    public int PoissonWith(double mean) =>
        mean == 0 ? 0 : Choose(() => ChancesOf(mean + (12 * Math.Sqrt(mean)) + 30, count => Poisson.PMF(mean, count)));

    /// <summary>False if this uniform draw cannot be followed.</summary>
    public bool TakesUniform()
    {
        bool isFirst = !HasDrawnUniform && !double.IsNaN(Uniform);
        HasDrawnUniform |= isFirst;
        return isFirst;
    }

    private static double[] ChancesOf(double count, Func<int, double> chanceOf) =>
        count <= MostOptions ? [.. Enumerable.Range(0, (int)count).Select(chanceOf)] : throw new TooManyOptions();

    private int Following(int option, double[] chances, double before) =>
        Array.FindIndex(chances, option + 1, chance => chance * before > leastChance);

    private void Retrace() => (depth, Chance, HasDrawnUniform) = (0, 1, false);

    internal sealed class NegligiblePath : Exception;

    internal sealed class TooManyOptions : Exception;
}
