using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>Everyone who has lived up to a date, with their histories. Immutable.</summary>
/// <typeparam name="T">The traits.</typeparam>
// Not an IEnumerable, because fsi would then print rows instead of the summary.
public sealed partial class Population<T>
{
    private int alive = -1;
    private IdIndex<T>? idIndex;

    internal Population(LifeBlock<T>[] blocks, Provenance provenance)
        : this(new History<T>(blocks), provenance) { }

    internal Population(History<T> history, Provenance provenance)
    {
        History = history;
        Provenance = provenance;
    }

    /// <summary>The date up to which the lives are known. A run starts from it.</summary>
    public double Date => Provenance.Date;

    /// <summary>The number of lives: living, ended, or due to join.</summary>
    public int Count => History.Count;

    /// <summary>The number of lives present at <see cref="Date"/>, whatever their weights.</summary>
    public int Alive => alive >= 0 ? alive : alive = History.Latest.Sum(block => block.CountPresent(Date));

    internal History<T> History { get; }

    internal LifeBlock<T>[] Blocks => History.Blocks;

    internal Provenance Provenance { get; }

    internal IdIndex<T> Ids => idIndex ??= new IdIndex<T>(Blocks);

    internal bool HasSecondParents => Array.Exists(Blocks, block => block.SecondParents is not null);

    /// <summary>The number of people present at <see cref="Date"/> whose traits pass the test. Weights count, and their sum is rounded.</summary>
    public int CountAlive(Func<T, bool> test)
    {
        if (!Provenance.Weights.AreAllOne)
            return CountsOver([Date], test)[0];
        int count = 0;
        foreach (LifeBlock<T> block in History.Latest)
        {
            for (int row = 0; row < block.Count; row++)
                count += block.IsPresent(row, Date) && test(block.Traits[row]) ? 1 : 0;
        }
        return count;
    }

    /// <summary>Every life: living, ended, or due to join.</summary>
    public IEnumerable<Life<T>> Lives() => EachLife();

    /// <summary>Every life, for LINQ and Seq. The same as <see cref="Lives"/>.</summary>
    public IEnumerable<Life<T>> AsEnumerable() => Lives();

    /// <summary>Lets <c>foreach</c> and <c>for … in</c> go through <see cref="Lives"/>.</summary>
    public IEnumerator<Life<T>> GetEnumerator() => Lives().GetEnumerator();

    /// <summary>Everyone present at <see cref="Date"/>.</summary>
    public IEnumerable<Individual<T>> Living() => EachLiving();

    /// <summary>Everyone present at the population's date who is aged [from, to).</summary>
    public IEnumerable<Individual<T>> LivingAged(double from, double to)
    {
        Edges ages = Edges.OfClasses([from, to], "age edges");
        return Living().Where(individual => ages.Rank(individual.Birth, individual.Time) == 1);
    }

    /// <summary>The life with the given id.</summary>
    public Life<T> Life(int id)
    {
        (LifeBlock<T> block, int row) = Find(id);
        return LifeOf(block, row);
    }

    /// <summary>The life with the given id. False if there is none.</summary>
    public bool TryGetLife(int id, out Life<T> life)
    {
        (LifeBlock<T> Block, int Row)? found = Ids.Find(id);
        life = found is var (block, row) ? LifeOf(block, row) : default;
        return found is not null;
    }

    /// <summary>So many of the living, without replacement. An error if there are too few.</summary>
    public Individual<T>[] Sample(Random random, int count) => Sample(random, count, _ => true);

    /// <summary>So many of the living whose traits pass the test, without replacement. An error if there are too few.</summary>
    public Individual<T>[] Sample(Random random, int count, Func<T, bool> test) =>
        SampleByWeight(random, count, Samples.WeightOf(test));

    /// <summary>So many of the living, drawn one after another in proportion to their weights. An error if too few have any.</summary>
    public Individual<T>[] SampleByWeight(Random random, int count, Func<Individual<T>, double> weight) =>
        Samples.Full(Samples.AtMost(Living(), random, count, weight), count);

    /// <summary>The spells of one life, in order, from its entry on.</summary>
    public IReadOnlyList<Spell<T>> LifeCourse(int id)
    {
        (LifeBlock<T> block, int row) = Find(id);
        if (block.FirstSpellStart(row) > block.Entry(row) || Provenance.HidesChanges)
            RequireTraitsAt(block.Entry(row));
        var spells = new List<Spell<T>>();
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
            spells.Add(
                new Spell<T>(
                    spell.From,
                    spell.To,
                    spell.Traits,
                    double.IsFinite(spell.To) ? Provenance.Labels[spell.Label].Name : null
                )
            );
        return spells;
    }

    /// <summary>Date, size, and the ended lives by cause.</summary>
    public override string ToString()
    {
        int[] ended = new int[Provenance.Labels.Length];
        foreach (LifeBlock<T> block in Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (double.IsFinite(block.End(row)))
                    ended[block.Cause(row)]++;
            }
        }
        string[] causes =
        [
            .. ended
                .Index()
                .Where(cause => cause.Item > 0)
                .OrderByDescending(cause => cause.Item)
                .Select(cause => Say($"{cause.Item:N0} {Provenance.Labels[cause.Index].Name}")),
        ];
        int ahead = Count - Alive - ended.Sum();
        return Say($"Population at {Date}: {Alive:N0} alive")
            + (
                causes.Length > 0
                    ? Say(
                        $", {ended.Sum():N0} ended ({string.Join(", ", causes.Take(5))}{(causes.Length > 5 ? ", …" : "")})"
                    )
                    : ""
            )
            + (ahead > 0 ? Say($", {ahead:N0} due to join") : "");
    }

    internal Life<T> LifeOf(LifeBlock<T> block, int row)
    {
        double end = block.End(row);
        Label? cause = double.IsFinite(end) ? Provenance.Labels[block.Cause(row)] : null;
        return new Life<T>(block.Births[row], block.Traits[row])
        {
            Id = block.Id(row),
            Parent = block.Parent(row) is >= 0 and int parent ? parent : null,
            SecondParent = block.SecondParent(row) is >= 0 and int second ? second : null,
            Entry = block.Entry(row),
            End = end,
            Cause = cause?.Name,
            Departed = cause is { IsDeparture: true },
        };
    }

    internal void RequireKnownAt(double time)
    {
        if (Require.Finite(time, "The date to look at") > Date)
        {
            throw new ArgumentException(
                Say($"Nothing is known at {time}: the population is dated {Date}, where its run ended or was stopped. ")
                    + "Ask for dates up to that one, or run further."
            );
        }
    }

    internal void RequireLivesFrom(double time)
    {
        if (Provenance.Outset?.SurvivorsAt is { } given && time < given && given < Date)
        {
            throw new InvalidOperationException(
                Say(
                    $"The lives given at {given} had no ends and no entries, so their years before it would count without any deaths. "
                ) + Say($"Give each Entry = {given} or, if none has been left out, its birth as its Entry.")
            );
        }
        if (time < Provenance.LivesKnownFrom)
        {
            throw new InvalidOperationException(
                Say(
                    $"The population before {Provenance.LivesKnownFrom} is unknown, because its run did not keep everyone. "
                ) + "Keep everyone, or observe tallies during the run."
            );
        }
    }

    internal void RequireTraitsAt(double time)
    {
        RequireKnownAt(time);
        RequireLivesFrom(time);
        if (time < Provenance.TraitsKnownFrom)
        {
            throw new InvalidOperationException(
                Say(
                    $"Traits at {time} are unknown, because changes up to {Provenance.TraitsKnownFrom} were not recorded. "
                ) + "Run with the history of traits on."
            );
        }
    }

    /// <summary>Checks that a run can start from the population.</summary>
    internal void RequireFuture()
    {
        if (Provenance.IsClosedStudy)
            throw new ArgumentException(
                "Nobody in this population is alive, since every life in its file has an end, and those that are not deaths were read as departures. To project those who are still followed, give the ends as dates and leave theirs empty; or start from Population.at an earlier date."
            );
    }

    internal Outset Outset => field ??= Provenance.Outset ?? new Outset(FirstEntry(), Provenance.NextId);

    /// <summary>The earliest entry, or the population's date if that is sooner.</summary>
    internal double FirstEntry() => Blocks.Aggregate(Date, (first, block) => Math.Min(first, block.FirstEntry()));

    /// <summary>Checks that the population can serve as data, and returns its earliest entry.</summary>
    internal double RequireWholeRecord()
    {
        if (Provenance.Weights.HasOwn)
            throw new ArgumentException(
                "An estimate counts each record once, but these have weights of their own. Remove them with Population.withWeight 1.0."
            );
        double start = FirstEntry();
        RequireTraitsAt(start);
        return start;
    }

    // The iterators are private because the API reference leaves such methods out.
    private IEnumerable<Life<T>> EachLife()
    {
        foreach (LifeBlock<T> block in Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                yield return LifeOf(block, row);
        }
    }

    private IEnumerable<Individual<T>> EachLiving()
    {
        foreach (LifeBlock<T> block in History.Latest)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (block.IsPresent(row, Date))
                    yield return block.Latest(row, Date);
            }
        }
    }

    /// <summary>Whether the event changed the life's traits at the population's date, or the record cannot rule that out.</summary>
    internal bool MayHaveJustChanged(int id, string eventName)
    {
        (LifeBlock<T> block, int row) = Find(id);
        foreach (Change<T> change in block.ChangesOf(row))
        {
            if (change.Time == Date && Provenance.Labels[change.Label].Name == eventName)
                return true;
        }
        bool lacksChanges = Math.Max(Provenance.TraitsKnownFrom, Provenance.LivesKnownFrom) >= Date;
        return lacksChanges && (Provenance.HidesChanges || block.FirstSpellStart(row) == Date);
    }

    private (LifeBlock<T> Block, int Row) Find(int id)
    {
        return Ids.Find(id)
            ?? throw new ArgumentException(
                Say($"No life in this population has the id {id}. Take ids from its lives")
                    + (double.IsFinite(Provenance.LivesKnownFrom) ? ", or keep everyone: its run did not." : ".")
            );
    }
}
