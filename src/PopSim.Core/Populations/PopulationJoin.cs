namespace PopSim;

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
        int shift = CouldConfuseIds(first, second) ? first.Provenance.NextId : 0;
        if ((long)shift + second.Provenance.NextId > int.MaxValue)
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
        return new Population<T>([.. first.Blocks, .. added.Finish()], ProvenanceOf(first, second, shift, labels));
    }

    private static Provenance ProvenanceOf<T>(Population<T> first, Population<T> second, int shift, Labels labels)
    {
        Provenance left = first.Provenance;
        Provenance right = second.Provenance;
        IEnumerable<ActionInForce> shifted = right.Actions.Select(action =>
            action with
            {
                FirstId = action.FirstId + shift,
                EndId = action.EndId + shift,
            }
        );
        return left with
        {
            Origin = shift == 0 && !AreStrangers(first, second) ? left.Origin : new(),
            NextId = Math.Max(left.NextId, shift + right.NextId),
            Labels = labels.ToArray(),
            Actions = Firings.None.With(left.Actions.Union(shifted)),
            HidesChanges = left.HidesChanges || right.HidesChanges,
            Outset = left.Outset is null && right.Outset is null ? null : Outset.Join(first, second, shift),
            IsFiltered = left.IsFiltered || right.IsFiltered,
            UnrecordedChanges = [.. left.UnrecordedChanges.Union(right.UnrecordedChanges)],
            CustomEvents = [.. left.CustomEvents.Union(right.CustomEvents)],
            Weights = LifeWeights.Join(first, second, shift),
            IndependentFrom = Math.Max(left.IndependentFrom, right.IndependentFrom),
            Variables = left.Variables.Join(right.Variables),
            Links = LinkSet.Join(left.Links, right.Links, shift),
            Events = EventLog.Join(first, second, shift),
            LivesKnownFrom = Math.Max(left.LivesKnownFrom, right.LivesKnownFrom),
            TraitsKnownFrom = Math.Max(left.TraitsKnownFrom, right.TraitsKnownFrom),
        };
    }

    // Two parts of one population may name each other as parents. Otherwise, every id that either mentions, and the
    // range of ids that an age action covered, must keep their meaning too.
    private static bool CouldConfuseIds<T>(Population<T> first, Population<T> second)
    {
        if (Overlap(first, second, Own))
            return true;
        if (!AreStrangers(first, second))
            return false;
        IEnumerable<ActionInForce> actions = first.Provenance.Actions.Concat(second.Provenance.Actions);
        bool couldConfuse =
            actions.Any(action => action.EndId > action.FirstId)
            || Overlap(first, second, population => Own(population).Concat(Mentioned(population)));
        if (couldConfuse && first.Provenance.NextId == second.Provenance.NextId && first.Count > 0 && second.Count > 0)
            new WarningLog().Add(
                "parts joined as strangers",
                "These may be parts of one population, but that is no longer known, so the second's ids have moved up, and parents and partners across the two are lost. Save or run the whole, and filter afterwards."
            );
        return couldConfuse;
    }

    private static bool AreStrangers<T>(Population<T> first, Population<T> second) =>
        !ReferenceEquals(first.Provenance.Origin, second.Provenance.Origin);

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
        IEnumerable<int?> parents = population.Lives().Select(life => life.Parent);
        IEnumerable<int?> linked = known
            .Links.SelectMany(set => set.History)
            .SelectMany(pair => new int?[] { pair.From, pair.To });
        IEnumerable<int?> logged = known.Events?.Entries.SelectMany(entry => new[] { entry.Id, entry.Partner }) ?? [];
        return parents.Concat(linked).Concat(logged).OfType<int>();
    }
}
