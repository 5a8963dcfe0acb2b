namespace PopSim.Core.Populations;

/// <summary>Makes one population of two, moving the second's ids up by a shift where they could be confused.</summary>
internal static class PopulationJoin
{
    public static Population<T> Of<T>(Population<T> first, Population<T> second)
    {
        if (second.Date != first.Date)
        {
            throw new ArgumentException(
                Say(
                    $"Populations dated {first.Date} and {second.Date} cannot be joined. Run the earlier one up to the later date, "
                ) + "or take the later one at the earlier date."
            );
        }
        Cut[] shared = [.. first.Provenance.Cuts.Intersect(second.Provenance.Cuts)];
        IdShift shift = ShiftOfParts(first, second, shared) ?? ShiftOfStrangers(first, second);
        if ((long)shift.By + second.Provenance.NextId > int.MaxValue)
            throw new ArgumentException(
                "The joined populations would need ids above 2,147,483,646. Give them smaller ids."
            );

        var labels = new Labels(first.Provenance.Labels);
        ushort[] codes = Array.ConvertAll(second.Provenance.Labels, labels.CodeOf);
        var added = new BlockSequence<T>();
        foreach (LifeBlock<T> block in second.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                added.Copy(block, row, shift: shift, codes: codes);
        }
        var moved = new Population<T>(added.Finish(), second.Provenance);
        if (second.Provenance.Weights.HasOwn)
            moved = moved.WithWeights(life => second.WeightOf(shift.Undo(life.Id)));
        Provenance joined = ProvenanceOf(first, second, shift) with
        {
            Cuts = shared,
            Labels = labels.ToArray(),
            Weights = LifeWeights.Join(first, moved),
        };
        if (
            shared is [.. var earlier, var whole]
            && (whole.NextId, whole.Lives) == (joined.NextId, first.Count + second.Count)
        )
            joined = joined with { Cuts = earlier, LeftOutUntil = whole.LeftOutUntil, IsFiltered = whole.IsFiltered };
        return new Population<T>([.. first.Blocks, .. moved.Blocks], joined);
    }

    private static Provenance ProvenanceOf<T>(Population<T> first, Population<T> second, IdShift shift)
    {
        Provenance left = first.Provenance;
        Provenance right = second.Provenance;
        return left with
        {
            NextId = Math.Max(left.NextId, shift.Of(right.NextId)),
            References = first
                .OwnReferences.Concat(
                    second.OwnReferences.Select(known => KeyValuePair.Create(shift.Of(known.Key), known.Value))
                )
                .ToDictionary(),
            IsClosedStudy = left.IsClosedStudy && right.IsClosedStudy,
            FiringsLostAt = new[] { left.FiringsLostAt, right.FiringsLostAt }.Max(),
            Actions = Firings.None.With(left.Actions.Union(right.Actions.SelectMany(shift.Of))),
            HidesChanges = left.HidesChanges || right.HidesChanges,
            Outset = left.Outset is null && right.Outset is null ? null : Outset.Join(first, second, shift),
            LeftOutUntil = Math.Max(left.LeftOutUntil, right.LeftOutUntil),
            IsFiltered = left.IsFiltered || right.IsFiltered,
            UnrecordedChanges = [.. left.UnrecordedChanges.Union(right.UnrecordedChanges)],
            CustomEvents = [.. left.CustomEvents.Union(right.CustomEvents)],
            IndependentFrom = Math.Max(left.IndependentFrom, right.IndependentFrom),
            Variables = left.Variables.Join(right.Variables),
            Links = LinkSet.Join(left.Links, right.Links, shift),
            Events = EventLog.Join(first, second, shift),
            LivesKnownFrom = Math.Max(left.LivesKnownFrom, right.LivesKnownFrom),
            TraitsKnownFrom = Math.Max(left.TraitsKnownFrom, right.TraitsKnownFrom),
        };
    }

    // Parts of one population name each other's lives as parents, partners and links, so the ids that they share stay.
    // Those that each has given out since are another matter. Null if they are no such parts.
    private static IdShift? ShiftOfParts<T>(Population<T> first, Population<T> second, Cut[] shared)
    {
        if (shared is not [.., { NextId: int firstNew }])
            return null;
        IEnumerable<int> Old(Population<T> part) => Own(part).Where(id => id < firstNew);
        bool Names(Population<T> part, Population<T> other) =>
            Mentioned(part).Any(id => id < firstNew && other.Ids.Find(id) is not null);
        if (Overlap(first, second, Old))
            return null;

        // An age action covers a range of ids, so parts that had different ones are better kept apart where they can be.
        bool wereRunAlike = first.Provenance.Actions.SequenceEqual(second.Provenance.Actions);
        return wereRunAlike || Names(first, second) || Names(second, first)
            ? new IdShift(firstNew, first.Provenance.NextId - firstNew)
            : null;
    }

    // Every id that either has or mentions, and the range of ids that an age action covered, must keep its meaning.
    private static IdShift ShiftOfStrangers<T>(Population<T> first, Population<T> second)
    {
        bool couldConfuse =
            first.Provenance.Actions.Concat(second.Provenance.Actions).Any(action => action.EndId > action.FirstId)
            || Overlap(first, second, population => Own(population).Concat(Mentioned(population)));
        return new IdShift(0, couldConfuse ? first.Provenance.NextId : 0);
    }

    private static bool Overlap<T>(
        Population<T> first,
        Population<T> second,
        Func<Population<T>, IEnumerable<int>> idsOf
    )
    {
        (Population<T> smaller, Population<T> larger) = first.Count < second.Count ? (first, second) : (second, first);
        HashSet<int> ids = [.. idsOf(smaller)];
        return idsOf(larger).Any(ids.Contains);
    }

    private static IEnumerable<int> Own<T>(Population<T> population) => population.Lives().Select(life => life.Id);

    /// <summary>The ids of parents, of the ends of links and in the log. Those lives need not have been kept.</summary>
    private static IEnumerable<int> Mentioned<T>(Population<T> population)
    {
        Provenance known = population.Provenance;
        IEnumerable<int?> parents = population.Lives().SelectMany(life => new[] { life.Parent, life.SecondParent });
        IEnumerable<int?> linked = known
            .Links.SelectMany(set => set.History)
            .SelectMany(pair => new int?[] { pair.From, pair.To });
        IEnumerable<int?> logged = known.Events?.Entries.SelectMany(entry => new[] { entry.Id, entry.Partner }) ?? [];
        return parents.Concat(linked).Concat(logged).OfType<int>();
    }
}
