using PopSim.Core.Populations;

namespace PopSim;

/// <summary>Links between the individuals of a population. New ones join two of the living, and are dated at its date unless they are given their own.</summary>
public static class PopulationLinks
{
    /// <summary>The population with these pairs of ids linked too, at the weight 1.</summary>
    public static Population<T> WithLinks<T>(
        this Population<T> population,
        Link link,
        IEnumerable<(int From, int To)> pairs
    ) => population.WithWeightedLinks(link, Require.Given(pairs).Select(pair => (pair.From, pair.To, 1.0)));

    /// <summary>The same with weights. Linking a pair again replaces its weight.</summary>
    public static Population<T> WithWeightedLinks<T>(
        this Population<T> population,
        Link link,
        IEnumerable<(int From, int To, double Weight)> pairs
    ) =>
        population.With(
            link,
            Require
                .Given(pairs)
                .Select(
                    (pair, row) =>
                        population.Problem(pair.From, pair.To, pair.Weight) is { } problem
                            ? throw new ArgumentException(Say($"Row {row} (from 0) of the links '{link}': {problem}"))
                            : pair
                )
        );

    /// <summary>The same for links that were made at or before the population's date, so that they have an age. Each pair must be new.</summary>
    public static Population<T> WithLinksSince<T>(
        this Population<T> population,
        Link link,
        IEnumerable<(int From, int To, double Since)> pairs
    )
    {
        LinkSet set = LinkSet.Among(population.Provenance.Links, link);
        HashSet<ulong> known = [.. set.History.Select(set.KeyOf)];
        LinkedPair Dated((int From, int To, double Since) pair, int row)
        {
            string? problem = population.Problem(pair.From, pair.To, 1)
                ?? population.ProblemOfDate(pair.From, pair.To, pair.Since)
                ?? (
                    known.Add(set.KeyOf(pair.From, pair.To))
                        ? null
                        : "the pair has been linked before. Give each pair once."
                );
            return problem is null
                ? new LinkedPair(pair.From, pair.To, 1, pair.Since)
                : throw new ArgumentException(Say($"Row {row} (from 0) of the links '{link}': {problem}"));
        }
        return population.With(set.With([.. Require.Given(pairs).Select(Dated)]));
    }

    /// <summary>
    /// Links each of the living to those whom it names, as a spouse's number does in a member file. Everyone has a key of
    /// their own. In a one-way link, the one who is named acts on the one who names.
    /// </summary>
    public static Population<T> WithLinksBy<T, TKey>(
        this Population<T> population,
        Link link,
        Func<Individual<T>, TKey> keyOf,
        Func<Individual<T>, IEnumerable<TKey>> named
    )
    {
        ILookup<TKey, int> ids = population.Living().ToLookup(keyOf, individual => individual.Id);

        (int, int, double) Pair(Individual<T> own, TKey key)
        {
            string? problem = ids[key].Take(2).ToArray() switch
            {
                [] => $"nobody alive has the key '{Brief(key)}'. Correct it, or name nobody there.",
                [int other] => Link.Problem(other, own.Id, 1),
                _ => $"several have the key '{Brief(key)}'. Give each their own.",
            };
            return problem is null
                ? (ids[key].First(), own.Id, 1)
                : throw new ArgumentException($"In the links '{link}' of {own}: {problem}");
        }

        return population.With(link, population.Living().SelectMany(named, Pair));
    }

    /// <summary>The links of a kind at the population's date. A mutual one is listed once.</summary>
    public static IEnumerable<LinkedPair> Links<T>(this Population<T> population, Link link) =>
        LinkSet
            .Among(population.Provenance.Links, link)
            .Latest.Where(pair => population.IsAlive(pair.From) && population.IsAlive(pair.To));

    private static string? Problem<T>(this Population<T> population, int from, int to, double weight) =>
        (population.IsAlive(from), population.IsAlive(to)) is (var hasFirst, var hasSecond) && !(hasFirst && hasSecond)
            ? Say(
                $"nobody alive at {population.Date} has the id {(hasFirst ? to : from)}. Correct it, or leave that pair out."
            )
            : Link.Problem(from, to, weight);

    internal static Population<T> With<T>(
        this Population<T> population,
        Link link,
        IEnumerable<(int From, int To, double Weight)> pairs
    ) =>
        population.With(
            LinkSet
                .Among(population.Provenance.Links, link)
                .With([.. pairs.Select(pair => new LinkedPair(pair.From, pair.To, pair.Weight, population.Date))])
        );

    private static Population<T> With<T>(this Population<T> population, LinkSet set)
    {
        _ = set.Latest; // Once now, rather than in each of the runs that share it.
        return new Population<T>(
            population.History,
            population.Provenance with
            {
                Links = set.Into(population.Provenance.Links),
            }
        );
    }

    private static string? ProblemOfDate<T>(this Population<T> population, int from, int to, double since)
    {
        double BirthOf(int id) => population.Ids.Find(id) is var (block, row) ? block.Births[row] : double.NaN;
        double earliest = Math.Max(BirthOf(from), BirthOf(to));
        return earliest <= since && since <= population.Date
            ? null
            : Say(
                $"it is dated {since}. Give a date, and not a length of time, from the younger one's birth at {earliest} to the population's date, {population.Date}."
            );
    }

    internal static bool IsAlive<T>(this Population<T> population, int id) =>
        population.Ids.Find(id) is var (block, row) && block.IsPresent(row, population.Date);
}
