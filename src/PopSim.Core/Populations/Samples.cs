using PopSim.Core.Randomness;

namespace PopSim.Core.Populations;

/// <summary>Samples of individuals without replacement.</summary>
internal static class Samples
{
    public static Func<Individual<T>, double> WeightOf<T>(Func<T, bool> test)
    {
        Require.Given(test);
        return individual => test(individual.Traits) ? 1 : 0;
    }

    /// <summary>
    /// In one pass, and in the order of drawing. Each individual gets an exponential clock whose rate is its weight, and
    /// the first to ring are the sample (Efraimidis and Spirakis 2006).
    /// </summary>
    public static Individual<T>[] AtMost<T>(
        IEnumerable<Individual<T>> living,
        Random random,
        int count,
        Func<Individual<T>, double> weightOf
    )
    {
        Require.AtLeast(0, count, "The size of a sample");
        Require.Given(weightOf);
        var stream = new RandomStream((ulong)Require.Given(random).NextInt64());
        var earliest = new PriorityQueue<Individual<T>, double>();
        foreach (Individual<T> individual in living)
        {
            double weight = weightOf(individual);
            if (weight == 0)
                continue;
            if (!(weight > 0 && double.IsFinite(weight)))
                Require.NonNegative(weight, $"The weight of {individual} in a sample");
            double earliness = weight / stream.NextExponential();
            if (earliest.Count < count)
                earliest.Enqueue(individual, earliness);
            else
                earliest.EnqueueDequeue(individual, earliness);
        }
        return [.. earliest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    /// <summary>Different numbers below <paramref name="size"/> in random order, at a cost that follows their count alone.</summary>
    public static int[] Positions(Random random, int count, int size)
    {
        int[] chosen = new int[Math.Min(Require.AtLeast(0, count, "The size of a sample"), size)];
        var moved = new Dictionary<int, int>(); // A shuffle that is written down only where it has changed something.
        for (int i = 0; i < chosen.Length; i++)
        {
            int place = random.Next(i, size);
            chosen[i] = moved.GetValueOrDefault(place, place);
            moved[place] = moved.GetValueOrDefault(i, i);
        }
        return chosen;
    }

    public static TItem[] Full<TItem>(TItem[] sample, int count) =>
        sample.Length == count
            ? sample
            : throw new ArgumentException(
                Say(
                    $"A sample of {count:N0} is wanted, but only {sample.Length:N0} of the living can be drawn. Ask for fewer; in an action, SampleAtMost takes as many as there are."
                )
            );
}
