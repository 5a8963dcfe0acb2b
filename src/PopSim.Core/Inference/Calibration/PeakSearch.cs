using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace PopSim.Core.Inference;

/// <summary>
/// Climbs from the priors' draws, to find a mode that tempering has lost. A mode much narrower than the others holds few
/// draws until the last stage, and can die out before then.
/// </summary>
internal static class PeakSearch
{
    private const int MostCandidates = 2000;
    private const int DrawsForAClimber = 125;
    private const int Steps = 16;
    private const int TriesOfAStep = 8;

    /// <summary>Where the climbs end. Each is evaluated afresh, since a noisy function's best result owes something to luck.</summary>
    public static Evaluation[] Peaks(Evaluation[] ofPriors, Rounds rounds, Rng rng)
    {
        Evaluation[] candidates = [.. ofPriors.Where(draw => double.IsFinite(draw.LogLikelihood)).Take(MostCandidates)];
        int count = Math.Max(2, candidates.Length / DrawsForAClimber);
        Climb[] climbs = [.. MostProminent(candidates).Take(count).Select(start => new Climb(start, 0.2))];
        Ellipse priors = Ellipse.Standard(candidates[0].Point.Length);
        for (int step = 0; step < Steps; step++)
        {
            Climb[] tries =
            [
                .. from climb in climbs
                from _ in Enumerable.Range(0, TriesOfAStep)
                select climb with
                {
                    Stride = climb.Stride * Math.Exp(rng.Uniform(-1, 1)),
                },
            ];
            Evaluation[] found = rounds.Evaluate(tries.Select(own => priors.Step(own.Place.Point, own.Stride, rng)));
            Climb[][] reached = [.. tries.Zip(found, (own, place) => own with { Place = place }).Chunk(TriesOfAStep)];
            climbs = [.. climbs.Zip(reached, Best)];
        }
        return rounds.Evaluate(climbs.Select(climb => climb.Place.Point));
    }

    private static Climb Best(Climb before, Climb[] reached) =>
        reached.Prepend(before with { Stride = before.Stride / 2 }).MaxBy(climb => climb.Place.LogDensity(1))!;

    /// <summary>First those that lie furthest from any better draw, since each is likely to be the best on a hill of its own.</summary>
    private static IEnumerable<Evaluation> MostProminent(Evaluation[] draws)
    {
        Evaluation[] ranked = [.. draws.OrderByDescending(draw => draw.LogLikelihood)];
        double[][] shares = Array.ConvertAll(ranked, draw =>
            Array.ConvertAll(draw.Point, score => Normal.CDF(0, 1, score))
        );
        double GapToBetter(int rank) =>
            rank == 0 ? double.PositiveInfinity : shares.Take(rank).Min(better => Distance.SSD(better, shares[rank]));
        return Enumerable.Range(0, ranked.Length).OrderByDescending(GapToBetter).Select(rank => ranked[rank]);
    }

    private sealed record Climb(Evaluation Place, double Stride);
}
