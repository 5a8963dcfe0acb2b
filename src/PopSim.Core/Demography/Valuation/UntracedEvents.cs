namespace PopSim;

/// <summary>Custom events that happened, and ended or changed none of the lives. A payment on one is never made.</summary>
internal static class UntracedEvents
{
    public static string[] Among<T>(string[] eventNames, Population<T> population) =>
        [.. eventNames.Intersect(population.Provenance.CustomEvents).Where(name => !HasTrace(population, name))];

    public static Warning? WarningOf(string[] untraced) =>
        untraced.Length == 0
            ? null
            : new Warning(
                "payment on an untraced event",
                $"Nothing is paid on {Quoted(untraced)}, which happened but ended or changed none of these lives. "
                    + "In its effect, Change each individual who is to be paid, to the same traits if need be."
            );

    private static bool HasTrace<T>(Population<T> population, string name)
    {
        bool IsNamed(ushort code) => population.Provenance.Labels[code].Name == name;
        bool EndsALife(LifeBlock<T> block) =>
            Enumerable.Range(0, block.Count).Any(row => double.IsFinite(block.End(row)) && IsNamed(block.Cause(row)));
        return population.Blocks.Any(block => block.Changes.Any(change => IsNamed(change.Label)) || EndsALife(block));
    }
}
