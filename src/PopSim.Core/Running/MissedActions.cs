namespace PopSim;

/// <summary>Finds a dated action that lies before a run's start, and that no earlier run of the same lives fired.</summary>
internal static class MissedActions
{
    public static void Warn<T>(Model<T> model, Population<T> start, WarningLog warnings)
    {
        if (model.DatedActions is not [var first, ..] || first.Part.Time >= start.Date)
            return;
        HashSet<(string, double)> fired = [.. start.Provenance.Actions.Select(action => (action.Name, action.Key))];
        double? firstEntry = null;
        foreach ((_, DatedAction<T> action) in model.DatedActions)
        {
            if (action.Time >= start.Date || fired.Contains((action.Name, action.Time)))
                continue;

            // A saved population need not list old firings. It still knows the action's name, and has lives from before.
            if (Array.Exists(start.Provenance.Labels, label => label.Name == action.Name))
            {
                firstEntry ??= FirstEntry(start);
                if (firstEntry <= action.Time)
                    continue;
            }
            warnings.Add(
                "action before the start",
                Say(
                    $"Action '{action.Name}' is dated {action.Time}, before the run starts at {start.Date}, so it never "
                ) + "fires. Give it a date within the run, not a time since the start, or leave it out."
            );
            return;
        }
    }

    private static double FirstEntry<T>(Population<T> population) =>
        population
            .Blocks.SelectMany(block => Enumerable.Range(0, block.Count).Select(block.Entry))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
}
