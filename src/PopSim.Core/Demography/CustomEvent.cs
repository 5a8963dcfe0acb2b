using PopSim.Core.Populations;

namespace PopSim;

/// <summary>
/// Lives keep a custom event's edits, and not its occurrences. Where the two differ, these say which of them tables,
/// curves and payments count.
/// </summary>
public static class CustomEvent
{
    /// <summary>The same lives, in which each end or change that the event's effect made counts for the life that was edited.</summary>
    public static Population<T> CountEdits<T>(Population<T> population, string eventName) =>
        new(population.History, Settled(population, eventName));

    /// <summary>
    /// The same lives, in which each occurrence counts for the individual to whom it happened, as a change that alters nothing.
    /// The edits take the name "<paramref name="eventName"/> (edit)". The run must have recorded its events.
    /// </summary>
    public static Population<T> CountOccurrences<T>(Population<T> population, string eventName)
    {
        Provenance settled = Settled(population, eventName);
        EventLog log = population.LoggedEvents;
        if (!population.Provenance.CustomEvents.Contains(eventName))
            return population;
        ILookup<int, double> dates = log
            .Entries.Where(entry => entry.Name == eventName)
            .ToLookup(entry => entry.SubjectId, entry => entry.Time);
        var labels = new Labels(settled.Labels);
        ushort occurrence = labels.CodeOf(new Label(eventName));
        ushort[] codes = Array.ConvertAll(settled.Labels, label =>
            labels.CodeOf(label.Name == eventName ? label with { Name = $"{eventName} (edit)" } : label)
        );
        var lives = new BlockSequence<T>();
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                Copy(block, row, lives.Open, codes, new Queue<double>(dates[block.Id(row)]), occurrence);
        }

        // Before its log began, the event's occurrences are as unknown as any change that was not recorded.
        bool isLogLate = log.From > population.Outset.Date;
        return new Population<T>(
            lives.Finish(),
            settled with
            {
                Labels = labels.ToArray(),
                TraitsKnownFrom = Math.Max(
                    settled.TraitsKnownFrom,
                    isLogLate ? Math.BitDecrement(log.From) : double.NegativeInfinity
                ),
                UnrecordedChanges = [.. settled.UnrecordedChanges.Union(isLogLate ? [eventName] : [])],
            }
        );
    }

    /// <summary>Refuses a name that no life can show, or one of the custom events whose edits are not their occurrences.</summary>
    internal static void RequireCountable(Label[] labels, string[] customEvents, string name)
    {
        Label.RequireKnown(labels, name);
        if (customEvents.Contains(name))
            throw new InvalidOperationException(
                $"The custom event '{name}' is not known to have edited its own individual, and nobody else, once each time, so its edits may not be its occurrences. "
                    + $"Say which count: give the population to CustomEvent.countOccurrences \"{name}\", after a run with Simulation.recordEvents, or to CustomEvent.countEdits \"{name}\"."
            );
    }

    private static Provenance Settled<T>(Population<T> population, string eventName)
    {
        Provenance known = population.Provenance;
        Label.RequireKnown(known.Labels, Require.Given(eventName));
        return known with { CustomEvents = [.. known.CustomEvents.Where(name => name != eventName)] };
    }

    /// <summary>Copies a life under new codes. Each occurrence comes before the edits of its own date.</summary>
    private static void Copy<T>(
        LifeBlock<T> block,
        int row,
        BlockWriter<T> writer,
        ushort[] codes,
        Queue<double> dates,
        ushort occurrence
    )
    {
        T first = block.TraitsAfter(row, 0);
        int copy = writer.Append(block.Id(row), block.Parent(row), block.Births[row], block.Entry(row), first);
        writer.SetSecondParent(copy, block.SecondParent(row));
        if (block.FirstSpellStart(row) != block.Entry(row))
            writer.ChangeUnrecorded(copy, block.FirstSpellStart(row), first);
        int changes = 0;
        foreach (SpellRecord<T> spell in block.SpellsOf(row))
        {
            while (dates.TryPeek(out double date) && date <= spell.To)
                writer.Change(copy, dates.Dequeue(), spell.Traits, spell.Traits, occurrence, keepsDuration: true);
            if (!spell.IsLast)
            {
                bool keepsDuration = block.ChangesOf(row)[changes++].KeepsDuration;
                T after = block.TraitsAfter(row, changes);
                writer.Change(copy, spell.To, spell.Traits, after, codes[spell.Label], keepsDuration);
            }
            else if (double.IsFinite(spell.To))
            {
                writer.End(copy, spell.To, codes[spell.Label]);
            }
        }
    }
}
