using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>Random networks on the ids 0 to size − 1, as pairs for a mutual link. Each takes time in proportion to its links.</summary>
public static class Network
{
    private const int Limit = 100_000_000;

    /// <summary>Erdős and Rényi's: each pair is linked by itself, with the probability that gives this mean number of links to each.</summary>
    public static (int From, int To)[] ErdosRenyi(Random random, int size, double meanDegree)
    {
        using var draws = StartDraws.Begin();
        if (!(meanDegree >= 0 && meanDegree <= Math.Max(Require.AtLeast(0, size, "The size of a network") - 1, 0)))
            throw new ArgumentException(
                Say($"The mean degree is {meanDegree}. Give one from 0 to one less than the size, {size}.")
            );
        RequireRoom(size, size * meanDegree / 2);
        var stream = new RandomStream((ulong)Require.Given(random).NextInt64());
        double rate = meanDegree == size - 1 ? double.PositiveInfinity : -NearZero.LogOnePlus(-meanDegree / (size - 1));
        var pairs = new List<(int, int)>();

        // Through the pairs in order, by geometric gaps.
        double lower = -1;
        for (int higher = 1; meanDegree > 0; )
        {
            lower += 1 + Math.Floor(stream.NextExponential() / rate);
            while (higher < size && lower >= higher)
                lower -= higher++;
            if (higher == size)
                break;
            pairs.Add(((int)lower, higher));
        }
        return [.. pairs];
    }

    /// <summary>
    /// The erased configuration model: each id gets so many ends, which are paired at random. A pair that repeats another
    /// or joins an id to itself is left out, so a few degrees fall short.
    /// </summary>
    public static (int From, int To)[] Configuration(Random random, IEnumerable<int> degrees)
    {
        using var draws = StartDraws.Begin();
        int[] wanted =
        [
            .. Require.Given(degrees).Take(Limit + 1).Select(degree => Require.AtLeast(0, degree, "A degree")),
        ];
        RequireRoom(wanted.Length, wanted.Sum(degree => (double)degree) / 2);
        int[] ends = [.. wanted.SelectMany((degree, id) => Enumerable.Repeat(id, degree))];
        if (ends.Length % 2 == 1)
            throw new ArgumentException(
                Say(
                    $"The degrees add up to {ends.Length}, which is odd, but each link has two ends. Change one of them by 1."
                )
            );
        Require.Given(random).Shuffle(ends);
        return
        [
            .. ends.Chunk(2).Where(pair => pair[0] != pair[1]).Select(pair => Ordered(pair[0], pair[1])).Distinct(),
        ];
    }

    /// <summary>Watts and Strogatz's: a ring in which each has so many nearest neighbours, and each link then moves one end with a probability.</summary>
    public static (int From, int To)[] SmallWorld(Random random, int size, int degree, double rewiring)
    {
        using var draws = StartDraws.Begin();
        if (degree < 0 || degree % 2 == 1 || degree >= size)
            throw new ArgumentException(
                Say($"The degree of a small world is {degree}. Give an even number below its size, {size}.")
            );
        Require.Probability(rewiring, "The probability of rewiring");
        RequireRoom(size, (double)size * degree / 2);
        (int From, int To)[] pairs =
        [
            .. from step in Enumerable.Range(1, degree / 2)
            from id in Enumerable.Range(0, size)
            select (id, (id + step) % size),
        ];
        HashSet<(int, int)> linked = [.. pairs.Select(pair => Ordered(pair.From, pair.To))];
        int[] degrees = Columns.Filled(degree, size);
        foreach (ref (int From, int To) pair in pairs.AsSpan())
        {
            if (!(Require.Given(random).NextDouble() < rewiring) || degrees[pair.From] == size - 1)
                continue;
            int other = random.Next(size);
            while (other == pair.From || !linked.Add(Ordered(pair.From, other)))
                other = random.Next(size);
            linked.Remove(Ordered(pair.From, pair.To));
            degrees[pair.To]--;
            degrees[other]++;
            pair.To = other;
        }
        return pairs;
    }

    private static void RequireRoom(int size, double links)
    {
        if (size > Limit || links > Limit)
            throw new ArgumentException(
                Say(
                    $"The network would have {size:N0} ids and about {links:N0} links, and the limit of each is {Limit:N0}. Give a smaller size or degree."
                )
            );
    }

    private static (int, int) Ordered(int one, int other) => (Math.Min(one, other), Math.Max(one, other));
}
