namespace PopSim.Core.Populations;

/// <summary>Gathers rows that are each one spell, from <c>Entry</c> to <c>End</c>, into lives with their changes of traits.</summary>
internal static class Histories
{
    /// <summary>The name of a change of traits that was given none.</summary>
    public const string Unnamed = "change";

    /// <summary>The rows may come in any order. Those of one life share its id.</summary>
    public static Population<T> Of<T>(LifeSource<T> spells, double date)
    {
        var builder = new PopulationBuilder<T>();
        List<(double Time, T Before, string Name, bool KeepsDuration)> changes = [];
        foreach (IGrouping<int, int> life in Enumerable.Range(0, spells.Count).GroupBy(row => spells.Row(row).Id))
        {
            if (life.Key == -1)
                throw spells.Fault(life.First(), "the spell has no id. Give the spells of one life the same one.");
            int[] rows = [.. life.OrderBy(row => (spells.Row(row).Entry, spells.Row(row).End))];
            changes.Clear();
            for (int i = 1; i < rows.Length; i++)
            {
                (Life<T> before, Life<T> after) = (spells.Row(rows[i - 1]), spells.Row(rows[i]));
                if (WrongSequel(before, after) is { } mismatch)
                    throw spells.Fault(rows[i], mismatch);

                // A row may be split for something that the traits leave out, and then nothing has changed.
                if (before.Cause is not null || !SameKeys<T>.Are(before.Traits, after.Traits))
                    changes.Add((before.End, before.Traits, before.Cause ?? Unnamed, false));
            }
            Life<T> first = spells.Row(rows[0]);
            Life<T> whole = spells.Row(rows[^1]) with
            {
                Entry = first.Entry,
                Parent = first.Parent,
                SecondParent = first.SecondParent,
            };
            if (builder.TryAdd(whole, date, spells.Since(rows[0]), changes) is { } problem)
                throw spells.Fault(rows[^1], problem);
        }
        return builder.Finish(date);
    }

    private static string? WrongSequel<T>(in Life<T> before, in Life<T> after) =>
        !after.Birth.Equals(before.Birth)
            ? Say(
                $"the birth is {after.Birth}, but {before.Birth} in the spell before. Give a life one birth, or each life its own id."
            )
        : after.Entry < before.End
            ? Say(
                $"the spell starts at {after.Entry}, before the life's earlier one stops, at {before.End}. Correct one of them, or give each life its own id."
            )
        : after.Entry > before.End
            ? Say(
                $"the spell starts at {after.Entry}, but the life's earlier one stops at {before.End}. Add a spell for the gap or, if the life was not observed then, give its later spells another id."
            )
        : after.End < after.Entry
            ? Say($"the spell stops ({after.End}) before it starts ({after.Entry}). Correct one of them.")
        : null;
}
