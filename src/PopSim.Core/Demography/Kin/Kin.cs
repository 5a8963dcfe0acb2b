using PopSim.Core.Demography;
using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>Finds the kin in a population.</summary>
public static class Kinship
{
    /// <summary>Everyone's kin as they were at a date, up to the population's own. It costs in proportion to the lives.</summary>
    public static Kin<T> KinAt<T>(this Population<T> population, double date)
    {
        Require.Given(population).RequireKnownAt(date);
        population.RequireLivesFrom(date);
        var pedigree = new Pedigree<T>(population, date);
        return new Kin<T>(population, date, pedigree, new KinGaps<T>(pedigree, population, date), null, null);
    }
}

/// <summary>Everyone's kin at a date. Where the record may lack a relative, it gives no count. Immutable.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Kin<T>
{
    private const string Cure =
        "Keep everyone, and start the run early enough that those asked about descend from lives born in it; or count only the kin on record, with Kin.asRecorded.";

    private readonly Population<T> population;
    private readonly Pedigree<T> pedigree;
    private readonly KinGaps<T>? gaps; // Null where only the record counts.
    private readonly Func<T, bool>? countsAsKin;
    private readonly Func<T, bool>? isAskedAbout;

    internal Kin(
        Population<T> population,
        double date,
        Pedigree<T> pedigree,
        KinGaps<T>? gaps,
        Func<T, bool>? countsAsKin,
        Func<T, bool>? isAskedAbout
    )
    {
        this.population = population;
        Date = date;
        this.pedigree = pedigree;
        this.gaps = gaps;
        this.countsAsKin = countsAsKin;
        this.isAskedAbout = isAskedAbout;
    }

    /// <summary>The date at which the kin are counted.</summary>
    public double Date { get; }

    /// <summary>Counts only the relatives whose traits pass the test, such as daughters. Traits are those at the date, or at an earlier end.</summary>
    public Kin<T> Only(Func<T, bool> test) =>
        new(population, Date, pedigree, gaps, Both(countsAsKin, test), isAskedAbout);

    /// <summary>Gives rows and means only for those whose traits at the date pass the test, such as women.</summary>
    public Kin<T> OfThose(Func<T, bool> test) =>
        new(population, Date, pedigree, gaps, countsAsKin, Both(isAskedAbout, test));

    /// <summary>Counts the kin that the record holds and connects, whomever it may lack. One who has left is not counted as alive.</summary>
    public Kin<T> AsRecorded() => new(population, Date, pedigree, null, countsAsKin, isAskedAbout);

    /// <summary>One life's kin, living or not, oldest first. Each is its whole record, so ask <c>IsPresentAt</c> for the date.</summary>
    public IReadOnlyList<Life<T>> Relatives(int id, Relation relation) =>
        [
            .. from node in NodesOf(id, relation)
            where TallyOf(node).Born > 0
            let life = population.LifeOf(pedigree[node].Block, pedigree[node].Row)
            orderby life.Birth, life.Id
            select life,
        ];

    /// <summary>The number of one life's kin, and how many of them are alive.</summary>
    public KinCount Count(int id, Relation relation) =>
        Known(id, relation, NodesOf(id, relation).Aggregate(default(KinTally), (sum, node) => sum + TallyOf(node)));

    /// <summary>For each relation, a row for everyone present at the date.</summary>
    public IReadOnlyList<KinRow> Rows(params IEnumerable<Relation> relations)
    {
        List<KinRow> rows = [];
        foreach ((Relation relation, KinTally[] tallies) in Tallies(relations))
        {
            foreach (int life in AskedAbout())
            {
                (LifeBlock<T> block, int row) = pedigree[life];
                int? born = gaps?.Of(life, relation) is null ? tallies[life].Born : null;
                int? alive = born is not null && KnowsWhoLives(tallies[life]) ? tallies[life].Alive : null;
                rows.Add(new KinRow(block.Id(row), Date - block.Births[row], relation, born, alive));
            }
        }
        return rows;
    }

    /// <summary>For each relation, the means in each class of ages [from, to). It is refused if anyone's count in them is unknown.</summary>
    public IReadOnlyList<KinMean> MeansByAge(IEnumerable<double> ageEdges, params IEnumerable<Relation> relations)
    {
        double[] ages = [.. Require.Given(ageEdges)];
        Edges edges = Edges.OfClasses(ages, "age edges");
        List<KinMean> means = [];
        foreach ((Relation relation, KinTally[] tallies) in Tallies(relations))
        {
            var sums = new (double People, double Born, double Alive, double WithAny)[ages.Length - 1];
            foreach (int life in AskedAbout())
            {
                (LifeBlock<T> block, int row) = pedigree[life];
                int rank = edges.Rank(block.Births[row], Date);
                if (rank == 0 || rank == ages.Length)
                    continue;
                RequireNoGap(life, relation);
                KinCount count = Known(block.Id(row), relation, tallies[life]);
                double weight = population.Provenance.Weights.Of(block.Id(row));
                sums[rank - 1].People += weight;
                sums[rank - 1].Born += weight * count.Born;
                sums[rank - 1].Alive += weight * count.Alive;
                sums[rank - 1].WithAny += count.Alive > 0 ? weight : 0;
            }
            foreach ((int i, (double people, double born, double alive, double withAny)) in sums.Index())
                means.Add(new(ages[i], ages[i + 1], relation, people, born / people, alive / people, withAny / people));
        }
        return means;
    }

    /// <summary>The date and the number of lives.</summary>
    public override string ToString() => Say($"Kin at {Date} among {pedigree.Lives:N0} lives");

    private static Relation Checked(Relation relation) =>
        Enum.IsDefined(relation) ? relation : throw new ArgumentException($"There is no relation {relation}.");

    private Func<T, bool> Both(Func<T, bool>? earlier, Func<T, bool> test)
    {
        Require.Given(test);
        population.RequireTraitsAt(Date);
        return earlier is null ? test : traits => earlier(traits) && test(traits);
    }

    private bool Passes(Func<T, bool>? test, LifeBlock<T> block, int row) =>
        test is null || test(block.TraitsAfter(row, block.ChangesBy(row, Date)));

    private KinTally TallyOf(int node)
    {
        if (node >= pedigree.Lives)
            return default;
        (LifeBlock<T> block, int row) = pedigree[node];
        return !Passes(countsAsKin, block, row) ? default
            : block.End(row) > Date ? new(1, 1, 0)
            : new(1, 0, population.Provenance.Labels[block.Cause(row)].IsDeparture ? 1 : 0);
    }

    private IEnumerable<(Relation, KinTally[])> Tallies(IEnumerable<Relation> relations)
    {
        Relation[] asked = [.. Require.Given(relations).Select(Checked)];
        Require.AtLeast(1, asked.Length, "The number of relations");
        KinTally[] own = [.. Enumerable.Range(0, pedigree.Nodes).Select(TallyOf)];
        return asked.Select(relation => (relation, KinTallies.Of(pedigree, own, relation)));
    }

    private IEnumerable<int> AskedAbout() =>
        Enumerable
            .Range(0, pedigree.Lives)
            .Where(life =>
                pedigree[life] is var (block, row) && block.IsPresent(row, Date) && Passes(isAskedAbout, block, row)
            );

    private IEnumerable<int> NodesOf(int id, Relation relation)
    {
        int life = pedigree.Find(id)
            ?? throw new ArgumentException(
                Say($"Life {id} is born at {population.Life(id).Birth}, after {Date}. Ask for its kin at a later date.")
            );
        RequireNoGap(life, Checked(relation));
        return pedigree.Relatives(life, relation);
    }

    private void RequireNoGap(int life, Relation relation)
    {
        if (gaps?.Of(life, relation) is not { } gap)
            return;
        (LifeBlock<T> block, int row) = pedigree[life];
        throw new InvalidOperationException(
            Say(
                $"The record may lack {relation} of life {block.Id(row)}, born at {block.Births[row]:G6}: life {gap.Id} {gap.Reason}. {Cure}"
            )
        );
    }

    private bool KnowsWhoLives(KinTally tally) => gaps is null || tally.Departed == 0;

    private KinCount Known(int id, Relation relation, KinTally tally) =>
        KnowsWhoLives(tally)
            ? new KinCount(tally.Born, tally.Alive)
            : throw new InvalidOperationException(
                Say(
                    $"One of the {relation} of life {id} has left, and may or may not be alive. To count those who are still in the population, use Kin.asRecorded."
                )
            );
}
