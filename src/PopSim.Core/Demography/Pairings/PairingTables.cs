using PopSim.Core.Checks;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>Compares a pairing's given rates with those that it brings about.</summary>
public static class PairingTables
{
    /// <summary>The rates that the pairing gives in a population at its date, where one side may be scarce.</summary>
    public static PairingRates RatesIn<T>(this Pairing<T> pairing, Population<T> population)
    {
        double[][] counts = Require.Given(pairing).Unlinked(Require.Given(population));
        double[,] pairings = pairing.PairingsAmong(counts);
        return Table(pairing, counts, Margins<T>(pairings), Pairing<T>.MeanGap(pairings), population);
    }

    /// <summary>The links of its kind that were made in a run, over the years lived without one. The run must have kept its history.</summary>
    public static PairingRates RatesOver<T>(this Pairing<T> pairing, Run<T> run)
    {
        Require.Given(pairing);
        Population<T> population = Require.Given(run).Population;
        population.RequireTraitsAt(run.Start);
        Pairing<T>.RequireEqualWeights(population);
        var count = new LinkCount(pairing.Link);
        SpellTable<T> table = new SpellTable<T>(population, run.Start).SplitBy([count]).Table;
        double[][] exposure = [new double[Pairing<T>.Years], new double[Pairing<T>.Years]];
        foreach (Stretch<T> spell in table.All)
        {
            if (!spell.IsEmpty && spell.Standing[count] == 0 && pairing.SideOf(spell.Traits) is >= 0 and int side)
                AddYears<T>(exposure[side], spell.Individual.Age, spell.To - spell.From);
        }
        double[,] pairings = new double[Pairing<T>.Years, Pairing<T>.Years];
        List<double> gaps = [];
        foreach ((double first, double second) in AgesAtPairing(pairing, table, run))
        {
            pairings[Pairing<T>.YearOf(first), Pairing<T>.YearOf(second)]++;
            gaps.Add(first - second);
        }
        return Table(pairing, exposure, Margins<T>(pairings), gaps.DefaultIfEmpty(double.NaN).Average(), population);
    }

    private static void AddYears<T>(double[] byAge, double age, double length)
    {
        double end = age + length;
        for (int year = Pairing<T>.YearOf(age); year < byAge.Length && year < end; year++)
            byAge[year] += (year == byAge.Length - 1 ? end : Math.Min(end, year + 1)) - Math.Max(age, year);
    }

    /// <summary>The ages of the first and the second side, for each link that the run made between the two.</summary>
    private static IEnumerable<(double First, double Second)> AgesAtPairing<T>(
        Pairing<T> pairing,
        SpellTable<T> table,
        Run<T> run
    )
    {
        LinkSet links = LinkSet.Among(run.Population.Provenance.Links, pairing.Link);
        Dictionary<ulong, double> starts = [];
        foreach (LinkedPair pair in links.History)
        {
            bool isNew = !starts.ContainsKey(links.KeyOf(pair));
            links.Note(starts, pair);
            if (!isNew || pair.Since <= run.Start)
                continue;
            (Individual<T> one, Individual<T> other) = (
                table.Before(pair.From, pair.Since),
                table.Before(pair.To, pair.Since)
            );
            (int side, int otherSide) = (pairing.SideOf(one.Traits), pairing.SideOf(other.Traits));
            if (side + otherSide == 1)
                yield return side == 0 ? (one.Age, other.Age) : (other.Age, one.Age);
        }
    }

    private static double[][] Margins<T>(double[,] pairings)
    {
        double[][] margins = [new double[Pairing<T>.Years], new double[Pairing<T>.Years]];
        foreach ((int first, int second) in Pairing<T>.Cells())
        {
            margins[0][first] += pairings[first, second];
            margins[1][second] += pairings[first, second];
        }
        return margins;
    }

    private static PairingRates Table<T>(
        Pairing<T> pairing,
        double[][] exposure,
        double[][] made,
        double gap,
        Population<T> population
    )
    {
        double[][] fitted = Margins<T>(pairing.Fitted);
        double weight = population.Provenance.Weights.Common ?? 1;
        IEnumerable<PairingRate> rows =
            from side in Enumerable.Range(0, 2)
            from age in Enumerable.Range(0, Pairing<T>.Years)
            let given = pairing.Sides[side].Means[age]
            where given > 0 || made[side][age] > 0
            select new PairingRate(
                side + 1,
                age,
                weight * exposure[side][age],
                given,
                fitted[side][age] / pairing.FittedCounts[side][age],
                made[side][age] / exposure[side][age]
            );
        return new PairingRates([.. rows], pairing.GivenGap, pairing.FittedGap, gap);
    }
}
