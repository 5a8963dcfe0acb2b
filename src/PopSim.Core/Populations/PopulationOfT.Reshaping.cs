using System.Diagnostics;
using PopSim.Core.Populations;

namespace PopSim;

// Populations made from populations.
public sealed partial class Population<T>
{
    /// <summary>What was read from its file, and what was left out; null unless it comes straight from one.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public ReadReport? Report { get; internal init; }

    /// <summary>What was legal in its file but almost surely not meant.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => Report?.Warnings.Messages() ?? [];

    internal bool HasChangesThatKeptDuration =>
        Blocks.Any(block => Array.Exists(block.Changes, change => change.KeepsDuration));

    /// <summary>The population as it was known at an earlier date. Everything after it is hidden.</summary>
    public Population<T> At(double date) => At(date, Date, int.MaxValue);

    /// <summary>The lives that pass the test, with their ids and histories.</summary>
    public Population<T> Where(Func<Life<T>, bool> test)
    {
        var kept = new BlockSequence<T>();
        foreach (LifeBlock<T> block in Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (test(LifeOf(block, row)))
                    kept.Copy(block, row);
            }
        }
        Population<T> part = Part(kept.Finish(), keepsActions: true);
        return new Population<T>(part.History, part.Provenance with { Cuts = [.. Provenance.Cuts, Cut.Of(this)] });
    }

    /// <summary>The same lives with other traits, past ones too.</summary>
    public Population<TNew> Select<TNew>(Func<T, TNew> map) =>
        new(Array.ConvertAll(Blocks, block => block.Select(map)), Provenance);

    /// <summary>The same lives, in which each change of traits that came without a name has one, from the traits before and after it.</summary>
    public Population<T> WithChangesNamed(Func<T, T, string> nameOf)
    {
        Require.Given(nameOf);
        var labels = new Labels(Provenance.Labels);
        LifeBlock<T> Named(LifeBlock<T> block)
        {
            Change<T>[] changes = [.. block.Changes];
            for (int i = 0; i < changes.Length; i++)
            {
                if (Provenance.Labels[changes[i].Label].Name != Histories.Unnamed)
                    continue;
                T after = block.TraitsAfter(changes[i].Row, i + 1 - block.ChangeOffsets![changes[i].Row]);
                string name = Require.Given(nameOf(changes[i].Before, after));
                changes[i] = changes[i] with { Label = labels.CodeOf(new Label(name)) };
            }
            return block with { Changes = changes };
        }
        LifeBlock<T>[] named = Array.ConvertAll(Blocks, Named);
        return new Population<T>(named, Provenance with { Labels = labels.ToArray() });
    }

    /// <summary>
    /// These lives, then those of another population of the same date. Parts of one population keep their ids. Otherwise, if
    /// the ids could be confused, all the other's (and its parents') move up past every id used here.
    /// </summary>
    public Population<T> Join(Population<T> other) => PopulationJoin.Of(this, other);

    /// <summary>A population of only these of its lives, with their events and links. A link to another life waits for a join.</summary>
    /// <param name="part">The lives.</param>
    /// <param name="keepsActions">Whether its log keeps what happened to nobody in particular.</param>
    internal Population<T> Part(LifeBlock<T>[] part, bool keepsActions)
    {
        static int Children(LifeBlock<T> block) =>
            block.Parents is null ? 0 : block.Count - block.Parents.AsSpan(0, block.Count).Count(-1);
        Provenance known = Provenance with
        {
            Outset = Outset,
            IsFiltered = Provenance.IsFiltered || part.Sum(Children) < Blocks.Sum(Children),
            LeftOutUntil = part.Sum(block => block.Count) < Count ? Date : Provenance.LeftOutUntil,
        };
        if (known is { Events: null, Links: [] })
            return new Population<T>(part, known);
        var index = new IdIndex<T>(part);
        bool IsKept(int id) => index.Find(id) is not null;
        return new Population<T>(
            part,
            known with
            {
                Events = known.Events?.Where(entry => entry.Id is { } id ? IsKept(id) : keepsActions),
                Links = Array.ConvertAll(known.Links, set => set.Where(pair => IsKept(pair.From) || IsKept(pair.To))),
            }
        );
    }

    /// <summary>As <see cref="At(double)"/>, keeping the first so many lives if they were due to join after a date.</summary>
    internal Population<T> At(double time, double scheduledAfter, int scheduledLives)
    {
        RequireTraitsAt(time);
        if (time == Date)
            return this;
        var kept = new BlockSequence<T>();
        int index = 0;
        foreach (LifeBlock<T> block in Blocks)
        {
            for (int row = 0; row < block.Count; row++, index++)
            {
                double entry = block.Entry(row);
                if (entry <= time || (entry > scheduledAfter && index < scheduledLives))
                    kept.Copy(block, row, time);
            }
        }
        return new Population<T>(kept.Finish(), Provenance.At(time));
    }

    /// <summary>The same lives with only their latest traits, and the date of each one's last change.</summary>
    public Population<T> WithoutHistory()
    {
        if (History.Changes == 0)
            return this;
        double knownFrom = Provenance.TraitsKnownFrom;
        LifeBlock<T>[] blocks = Array.ConvertAll(Blocks, block =>
        {
            if (block.ChangeOffsets is null)
                return block;
            knownFrom = Math.Max(knownFrom, block.Changes.Max(change => change.Time));
            double[] latest = [.. Enumerable.Range(0, block.Count).Select(block.LastSpellStart)];
            return block with { UnrecordedChanges = latest, ChangeOffsets = null, Changes = [] };
        });
        IEnumerable<string> changers = Blocks
            .SelectMany(block => block.Changes.Select(change => change.Label))
            .Distinct()
            .Select(code => Provenance.Labels[code].Name);
        return new Population<T>(
            blocks,
            Provenance with
            {
                TraitsKnownFrom = knownFrom,
                HidesChanges = Provenance.HidesChanges || HasChangesThatKeptDuration,
                UnrecordedChanges = [.. Provenance.UnrecordedChanges.Union(changers)],
            }
        );
    }
}
