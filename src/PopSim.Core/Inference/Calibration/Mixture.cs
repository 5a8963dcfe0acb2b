using MathNet.Numerics;

namespace PopSim.Core.Inference;

/// <summary>Ellipses fitted to a population, from which moves are proposed. A poor fit costs time, and biases nothing.</summary>
internal sealed class Mixture
{
    private const int MostEllipses = 8;
    private const int MostIterations = 12;

    // A few proposals come from all over the priors, which bounds every importance weight.
    private const double ShareOfPriors = 0.03;

    private readonly Ellipse[] ellipses;
    private readonly double[] shares;

    private Mixture(Part[] parts, int size)
    {
        ellipses = [.. parts.Select(part => part.Ellipse), Ellipse.Standard(size)];

        // A small mode gets more than its share, so that it can grow again.
        double total = parts.Sum(part => part.Weight);
        double[] weights = [.. parts.Select(part => (0.8 * part.Weight / total) + (0.2 / parts.Length)), ShareOfPriors];
        shares = Array.ConvertAll(weights, weight => weight / weights.Sum());
    }

    /// <summary>Fits 1, 2, 4 and 8 ellipses by expectation and maximisation, and keeps the best by Schwarz's criterion.</summary>
    public static Mixture Fit(IEnumerable<double[]> population, Rng rng)
    {
        var distinct = population.GroupBy(point => point).ToArray();
        double[][] points = Array.ConvertAll(distinct, copies => copies.Key);
        double[] weights = Array.ConvertAll(distinct, copies => (double)copies.Count());
        int size = points[0].Length;
        double effective = Math.Pow(weights.Sum(), 2) / weights.Sum(weight => weight * weight);
        double penalty = (size + 1) * (size + 2) / 4.0 * Math.Log(effective) / effective;
        (Part[] Parts, double Score) best = ([], double.NegativeInfinity);
        for (int count = 1; count <= MostEllipses && (count == 1 || effective >= 3 * count * (size + 3)); count *= 2)
        {
            (Part[] parts, double meanLog) = Refine(points, weights, Clusters(points, weights, count, rng));
            double score = meanLog - (penalty * parts.Length);
            if (score > best.Score)
                best = (parts, score);
        }
        return new Mixture(best.Parts, size);
    }

    public double[] Draw(Rng rng) => ellipses[rng.Categorical(shares)].DrawStudent(rng);

    public double LogDensity(double[] point) =>
        LogWeights.LogSum([
            .. ellipses.Select((ellipse, index) => Math.Log(shares[index]) + ellipse.LogStudent(point)),
        ]);

    /// <summary>A symmetric step, since neither its shape nor its length depends on where it starts.</summary>
    public double[] Step(double[] from, Rng rng)
    {
        double scale = 2.4 / Math.Sqrt(from.Length) * Math.Exp(rng.Uniform(-2, 0));
        return ellipses[rng.Categorical(shares)].Step(from, scale, rng);
    }

    /// <summary>Each point's weight, under the nearest of some centres that are drawn far apart (k-means++).</summary>
    private static double[][] Clusters(double[][] points, double[] weights, int count, Rng rng)
    {
        int[] nearest = new int[points.Length];
        double[] gaps = Array.ConvertAll(points, _ => double.PositiveInfinity);
        double[] chances = [.. weights];
        for (int cluster = 0; cluster < count; cluster++)
        {
            double[] centre = points[rng.Categorical(chances)];
            for (int point = 0; point < points.Length; point++)
            {
                double gap = Distance.SSD(points[point], centre);
                if (gap < gaps[point])
                    (gaps[point], nearest[point]) = (gap, cluster);
                chances[point] = weights[point] * (gaps[point] + 1e-300);
            }
        }
        double[] Members(int cluster) => [.. weights.Select((weight, point) => nearest[point] == cluster ? weight : 0)];
        return [.. Enumerable.Range(0, count).Select(Members)];
    }

    private static (Part[] Parts, double MeanLog) Refine(double[][] points, double[] weights, double[][] members)
    {
        (Part[] Parts, double MeanLog) fit = ([], double.NegativeInfinity);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            Part[] parts =
            [
                .. from own in members
                let ellipse = Ellipse.Fit(points, own)
                where ellipse is not null
                select new Part(ellipse, own.Sum()),
            ];
            if (parts.Length == 0)
                break;
            (members, double meanLog) = Share(points, weights, parts);
            bool hasSettled = Math.Abs(meanLog - fit.MeanLog) < 0.003;
            fit = (parts, meanLog);
            if (hasSettled)
                break;
        }
        return fit;
    }

    /// <summary>Shares each point's weight among the parts, and gives the points' mean log-density.</summary>
    private static (double[][] Members, double MeanLog) Share(double[][] points, double[] weights, Part[] parts)
    {
        double[][] members = Array.ConvertAll(parts, _ => new double[points.Length]);
        double total = parts.Sum(part => part.Weight);
        double[] logShares = Array.ConvertAll(parts, part => Math.Log(part.Weight / total));
        double[] logs = new double[parts.Length];
        double sum = 0;
        for (int point = 0; point < points.Length; point++)
        {
            for (int part = 0; part < parts.Length; part++)
                logs[part] = logShares[part] + parts[part].Ellipse.LogNormal(points[point]);
            double log = LogWeights.LogSum(logs);
            sum += weights[point] * log;
            for (int part = 0; part < parts.Length; part++)
                members[part][point] = weights[point] * Math.Exp(logs[part] - log);
        }
        return (members, sum / weights.Sum());
    }

    private sealed record Part(Ellipse Ellipse, double Weight);
}
