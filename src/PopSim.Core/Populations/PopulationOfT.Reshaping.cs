using System.Diagnostics;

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
        LifeBlock<T>[] blocks = kept.Finish();
        Provenance filtered = Provenance with
        {
            Outset = Outset,
            IsFiltered = Provenance.IsFiltered || blocks.Sum(block => block.Count) < Count,
        };
        if (Provenance is { Events: null, Links: [] })
            return new Population<T>(blocks, filtered);
        var index = new IdIndex<T>(blocks);
        bool IsKept(int id) => index.Find(id) is not null;
        return new Population<T>(
            blocks,
            filtered with
            {
                Events = Provenance.Events?.Where(entry => entry.Id is not { } id || IsKept(id)),
                Links = Array.ConvertAll(Provenance.Links, set =>
                    set.Where(pair => IsKept(pair.From) && IsKept(pair.To))
                ),
            }
        );
    }

    /// <summary>The same lives with other traits, past ones too.</summary>
    public Population<TNew> Select<TNew>(Func<T, TNew> map) =>
        new(Array.ConvertAll(Blocks, block => block.Select(map)), Provenance);

    /// <summary>
    /// These lives, then those of another population of the same date. If the ids could be confused, all the
    /// other's (and its parents') move up past every id used here.
    /// </summary>
    public Population<T> Join(Population<T> other)
    {
        if (other.Date != Date)
        {
            throw new ArgumentException(
                Say(
                    $"Populations dated {Date} and {other.Date} cannot be joined. Run the earlier one up to the later date, "
                ) + "or take the later one at the earlier date."
            );
        }
        int shift = CouldConfuseIdsWith(other) ? Provenance.NextId : 0;
        if ((long)shift + other.Provenance.NextId > int.MaxValue)
            throw new ArgumentException(
                "The joined populations would need ids above 2,147,483,646. Give them smaller ids."
            );

        var labels = new Labels(Provenance.Labels);
        ushort[] codes = Array.ConvertAll(other.Provenance.Labels, labels.CodeOf);
        var added = new BlockSequence<T>();
        foreach (LifeBlock<T> block in other.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                added.Copy(block, row, shift: shift, codes: codes);
        }
        return new Population<T>(
            [.. Blocks, .. added.Finish()],
            Provenance with
            {
                Origin = new(),
                NextId = Math.Max(Provenance.NextId, shift + other.Provenance.NextId),
                Labels = labels.ToArray(),
                Actions = Firings.None.With(
                    Provenance.Actions.Union(
                        other.Provenance.Actions.Select(action =>
                            action with
                            {
                                FirstId = action.FirstId + shift,
                                EndId = action.EndId + shift,
                            }
                        )
                    )
                ),
                HidesChanges = Provenance.HidesChanges || other.Provenance.HidesChanges,
                Outset =
                    Provenance.Outset is null && other.Provenance.Outset is null
                        ? null
                        : new Outset(
                            Math.Min(Outset.Date, other.Outset.Date),
                            Math.Min(Outset.FirstDrawnId, shift + other.Outset.FirstDrawnId)
                        ),
                IsFiltered = Provenance.IsFiltered || other.Provenance.IsFiltered,
                Weights = LifeWeights.Join(this, other, shift),
                IndependentFrom = Math.Max(Provenance.IndependentFrom, other.Provenance.IndependentFrom),
                Variables = Provenance.Variables.Join(other.Provenance.Variables),
                Links = LinkSet.Join(Provenance.Links, other.Provenance.Links, shift),
                Events = EventLog.Join(Provenance.Events, other.Provenance.Events, shift, Date),
                LivesKnownFrom = Math.Max(Provenance.LivesKnownFrom, other.Provenance.LivesKnownFrom),
                TraitsKnownFrom = Math.Max(Provenance.TraitsKnownFrom, other.Provenance.TraitsKnownFrom),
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
        bool hidesChanges =
            Provenance.HidesChanges || Blocks.Any(block => Array.Exists(block.Changes, change => change.KeepsDuration));
        return new Population<T>(blocks, Provenance with { TraitsKnownFrom = knownFrom, HidesChanges = hidesChanges });
    }

    // Two parts of one population may name each other as parents. Otherwise, a parent's id and the range of ids that
    // an age action covered must keep their meaning too.
    private bool CouldConfuseIdsWith(Population<T> other)
    {
        bool areStrangers = !ReferenceEquals(Provenance.Origin, other.Provenance.Origin);
        IEnumerable<int> IdsOf(Population<T> population) =>
            population
                .Lives()
                .SelectMany(life => areStrangers && life.Parent is { } parent ? [life.Id, parent] : new[] { life.Id });
        HashSet<int> ids = [.. IdsOf(Count < other.Count ? this : other)];
        return (
                areStrangers
                && Provenance.Actions.Concat(other.Provenance.Actions).Any(action => action.EndId > action.FirstId)
            ) || IdsOf(Count < other.Count ? other : this).Any(ids.Contains);
    }
}
