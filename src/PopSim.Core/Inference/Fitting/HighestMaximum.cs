using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// Climbs from the user's start, and then looks for higher maxima, along lines from that one to points across the parameters'
/// ranges. A line that falls all the way costs nothing more. Where one rises again, another climb starts.
/// </summary>
internal static class HighestMaximum
{
    /// <summary>Log-likelihoods that differ by less count as equal.</summary>
    public const double Tie = 0.01;

    private const int ReadingsPerLine = 5;
    private const int MostClimbs = 4;
    private const int ScoutingSteps = 5;

    public static FitResult Of(Objective objective)
    {
        var start = new Climber(
            objective,
            objective.Space.Start,
            objective.AtStart(),
            [.. Enumerable.Range(0, objective.Space.All.Length)]
        );
        FitResult result = new Maximizer(start).Solve();
        Summit best = result.Summit;
        Vector<double>[] ends = objective.Space.Scattered(8 + (2 * objective.Space.All.Length), Rng.ForRekeying());
        (Vector<double> Point, double Height)[] rises = [.. ends.SelectMany(end => RisesTowards(objective, best, end))];
        foreach ((Vector<double> point, _) in rises.OrderByDescending(rise => rise.Height).Take(MostClimbs))
        {
            // Most rises are only a bend in the first hill, which a few steps show.
            Climber scout = start.From(point);
            scout.Climb(scout.Units(), ScoutingSteps);
            if (scout.Height <= best.Height + Tie && !RisesTowards(objective, best, scout.Point).Any())
                continue;
            var other = new Maximizer(scout);
            try
            {
                FitResult found = other.Solve();
                result = found.LogLikelihood > result.LogLikelihood + Tie ? found : result;
            }
            catch (FitException) when (other.Height <= result.LogLikelihood + Tie)
            {
                // It led to nothing higher.
            }
            catch (FitException error)
            {
                throw new FitException(
                    $"The maximum at {result.Values} is not the highest point; to keep it, narrow the ranges with Parameter.between. {error.Message}",
                    [.. error.Parameters],
                    error.InnerException
                );
            }
        }
        return result;
    }

    /// <summary>The highest reading that lies above the one before it, if there is any.</summary>
    private static IEnumerable<(Vector<double> Point, double Height)> RisesTowards(
        Objective objective,
        Summit top,
        Vector<double> end
    )
    {
        (Vector<double> Point, double Height)[] readings =
        [
            (top.Point, top.Height),
            .. from step in Enumerable.Range(1, ReadingsPerLine)
            let point = top.Point + ((end - top.Point) * step / ReadingsPerLine)
            select (point, objective.At(point)),
        ];
        return readings
            .Skip(1)
            .Where((reading, before) => reading.Height > readings[before].Height + Tie)
            .OrderByDescending(reading => reading.Height)
            .Take(1);
    }
}
