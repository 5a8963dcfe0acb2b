using PopSim.Core.Models;

namespace PopSim;

/// <summary>Makes pairings.</summary>
public static class Pairing
{
    /// <summary>
    /// Fits Schoen's harmonic-mean model, so that both sides' rates hold in the population that they came from, and both give
    /// way when one side is scarce. Ages are in years, and the rates are among those who have no link of this kind.
    /// </summary>
    /// <param name="population">The population that the rates came from, with its links.</param>
    /// <param name="link">The mutual link that a pairing makes.</param>
    /// <param name="first">Who is on the first side, such as men, and their rate by age.</param>
    /// <param name="second">The same for the second side.</param>
    /// <param name="gap">The density of the first's age less the second's.</param>
    public static Pairing<T> Fit<T>(
        Population<T> population,
        Link link,
        (Func<T, bool> Includes, Hazard Rate) first,
        (Func<T, bool> Includes, Hazard Rate) second,
        Func<double, double> gap
    ) =>
        Require.Given(link).IsMutual
            ? new(
                Require.Given(population),
                link,
                [new("first", first.Includes, first.Rate), new("second", second.Includes, second.Rate)],
                Require.Given(gap)
            )
            : throw new ArgumentException(
                $"A pairing links both of a pair, but '{link}' is one-way. Make it with Link.mutual."
            );
}

/// <summary>A two-sex rate at which those without a link are paired, by the ages of both. Immutable.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Pairing<T>
{
    internal const int Years = PairingSide<T>.Years;

    private const double MostUnseen = 0.05;
    private const double Trace = 1e-6; // An age that nobody has takes the rates that a lone life would have there.

    private readonly PairingScope<T> scope;

    internal Pairing(Population<T> population, Link link, PairingSide<T>[] sides, Func<double, double> gap)
    {
        Link = link;
        Sides = sides;
        double[][] unlinked = Unlinked(population);
        foreach ((PairingSide<T> side, double[] own) in sides.Zip(unlinked))
            RequireSeen(side, own);
        double[][] counts = Array.ConvertAll(unlinked, Traced);
        double[] gaps = PairingFit.GapChances(gap, Years);
        GivenGap = gaps.Select((chance, place) => chance * (place + 1 - Years)).Sum();
        double[][] totals =
        [
            .. sides.Zip(counts, (side, own) => side.Means.Zip(own, (rate, count) => rate * count).ToArray()),
        ];
        double[,] table = PairingFit.Table(gaps, totals[0], totals[1]);
        double[,] weights = new double[Years, Years];
        foreach ((int first, int second) in Cells().Where(cell => table[cell.First, cell.Second] > 0))
            weights[first, second] =
                table[first, second] * (counts[0][first] + counts[1][second]) / (totals[0][first] * totals[1][second]);
        if (Cells().All(cell => weights[cell.First, cell.Second] == 0))
            throw new ArgumentException(
                "No ages at which the two sides of the pairing have a rate are a gap apart that its density allows. The gap is the first's age less the second's, in years."
            );
        scope = new PairingScope<T>(KeyOf(link), weights);
        Fitted = PairingsAmong(counts);
        FittedCounts = counts;
        FittedGap = MeanGap(Fitted);
    }

    /// <summary>The kind of link that it makes.</summary>
    public Link Link { get; }

    internal PairingSide<T>[] Sides { get; }

    internal double GivenGap { get; }

    internal double FittedGap { get; }

    /// <summary>The pairings in a year, in the population that it was fitted to.</summary>
    internal double[,] Fitted { get; }

    /// <summary>Those without a link there, by side and age.</summary>
    internal double[][] FittedCounts { get; }

    /// <summary>The link, and the mean gap.</summary>
    public override string ToString() => Say($"Pairing by '{Link}', with a mean gap of {FittedGap:G4} years");

    internal static IEnumerable<(int First, int Second)> Cells() =>
        from first in Enumerable.Range(0, Years)
        from second in Enumerable.Range(0, Years)
        select (first, second);

    internal static double MeanGap(double[,] pairings) =>
        Cells().Sum(cell => pairings[cell.First, cell.Second] * (cell.First - cell.Second))
        / Cells().Sum(cell => pairings[cell.First, cell.Second]);

    internal static int YearOf(double age) => (int)Math.Min(age, Years - 1);

    /// <summary>Each side gives its own hazard, so nobody is paired at an age at which that is zero.</summary>
    internal Term<T> AsTerm() =>
        new(Say($"pairing with a mean gap of {FittedGap:R}"), FactorOf(0))
        {
            From = FactorOf(1),
            Scope = scope,
            IsPerCapita = true,
            Modifiers = ["scopes"],
        };

    /// <summary>0 or 1; or -1 for someone on neither side.</summary>
    internal int SideOf(T traits) =>
        (Sides[0].Includes(traits), Sides[1].Includes(traits)) switch
        {
            (true, true) => throw new ArgumentException(
                $"Someone with the traits {Brief(traits)} is on both sides of the pairing. Give two tests that nobody passes both of."
            ),
            (true, _) => 0,
            (_, true) => 1,
            _ => -1,
        };

    /// <summary>The living without a link, by side and age.</summary>
    internal double[][] Unlinked(Population<T> population)
    {
        RequireEqualWeights(population);
        HashSet<int> linked = [.. population.Links(Link).SelectMany(pair => new[] { pair.From, pair.To })];
        double[][] counts = [new double[Years], new double[Years]];
        foreach (Individual<T> life in population.Living())
        {
            if (!linked.Contains(life.Id) && SideOf(life.Traits) is >= 0 and int side)
                counts[side][YearOf(life.Age)]++;
        }
        return counts;
    }

    /// <summary>The pairings in a year among so many, by the age of the first side and then the second.</summary>
    internal double[,] PairingsAmong(double[][] counts)
    {
        double[,] pairings = new double[Years, Years];
        foreach ((int first, int second) in Cells().Where(cell => counts[0][cell.First] * counts[1][cell.Second] > 0))
        {
            double rates = Sides[0].Means[first] * Sides[1].Means[second];
            double pairs = counts[0][first] * counts[1][second] / (counts[0][first] + counts[1][second]);
            pairings[first, second] = scope.Weights[first, second] * rates * pairs;
        }
        return pairings;
    }

    internal static void RequireEqualWeights(Population<T> population)
    {
        if (population.Provenance.Weights.HasOwn)
            throw new ArgumentException(
                "A pairing links one record to one other, but the lives have unequal weights. Draw a population of equal weights from them first."
            );
    }

    private static double[] Traced(double[] counts) => Array.ConvertAll(counts, count => Math.Max(count, Trace));

    private static void RequireSeen(PairingSide<T> side, double[] counts)
    {
        if (side.ShareUnseen(counts) is > MostUnseen and double share)
            throw new ArgumentException(
                Say(
                    $"The {side.Name} side's rate would make {share:P0} of its pairings at ages at which the population has nobody on that side without a link, "
                )
                    + Say(
                        $"such as {Enumerable.Range(0, Years).Where(age => counts[age] == 0).MaxBy(age => side.Means[age])}. "
                    )
                    + "Fit the pairing to the whole population that the rates came from, or make the rate zero at those ages."
            );
    }

    private Factor<T> FactorOf(int side) =>
        new(default, traits => SideOf(traits) == side ? Sides[side].Rate : Hazard.Zero);

    // Nobody needs a birthday before either side has a rate, or after both have ended.
    private ScopeKey<T, int?> KeyOf(Link link)
    {
        int[] ages = [.. Enumerable.Range(0, Years).Where(age => Sides[0].Means[age] + Sides[1].Means[age] > 0)];
        int youngest = ages[0];
        var bands = new AgeBands(
            Enumerable.Range(youngest, YearOf(ages[^1] + 1) - youngest + 1).Select(age => (double)age)
        );
        var links = new LinkCount(link);
        int? CellOf(T traits, Standing standing) =>
            standing[links] == 0 && SideOf(traits) is >= 0 and int side
                ? (side * Years) + youngest + standing[bands]
                : null;
        return new ScopeKey<T, int?>(CellOf, [bands, links]);
    }
}
