using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>
/// Makes records of a pyramid by systematic sampling. Any run of consecutive classes is then right to within one record,
/// and right on average. Classes go group by group, so that this holds for each group's total too.
/// </summary>
internal static class PyramidExpansion
{
    public static Population<T> Of<T>(Pyramid<T> pyramid, Rng rng, double fraction, double date)
    {
        double records = Require.Positive(fraction, "The sampling fraction") * pyramid.Total;
        Sizes.RequireRoomForRecords<T>(records, "Take a smaller fraction, or run in batches with Batches.ofPyramid.");
        using var draws = StartDraws.Begin();
        Population<T> population = Population.FromAges(Records(pyramid.ClassesToDrawFrom(), rng, fraction), date);
        return population.WithWeight(1 / fraction);
    }

    private static IEnumerable<(double Age, T Traits)> Records<T>(PyramidClass<T>[] classes, Rng rng, double fraction)
    {
        double carried = rng.NextDouble();
        foreach (
            PyramidClass<T> row in classes
                .GroupBy(row => row.Group)
                .SelectMany(group => group.OrderBy(row => row.AgeFrom))
        )
        {
            double due = carried + (row.Count * fraction);
            int count = (int)due;
            carried = due - count;
            double width = (row.AgeTo - row.AgeFrom) / count;
            for (int i = 0; i < count; i++)
                yield return (row.AgeFrom + ((i + rng.NextDouble()) * width), row.Group);
        }
    }
}
