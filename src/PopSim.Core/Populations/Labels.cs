namespace PopSim.Core.Populations;

/// <summary>What ended a life or a spell.</summary>
internal readonly record struct Label(string Name, bool IsDeparture = false)
{
    public static void RequireKnown(Label[] labels, string name)
    {
        if (!Array.Exists(labels, label => label.Name == name))
        {
            throw new ArgumentException(
                $"No event '{name}' ends lives or changes traits here; those that can are {Quoted(labels.Select(label => label.Name).Distinct())}. "
                    + "To count a birth on its parent, give it a parentBecomes."
            );
        }
    }
}

/// <summary>Numbers labels, so that a life or a change stores two bytes. Known labels keep their codes.</summary>
internal sealed class Labels(Label[] known)
{
    private readonly List<Label> all = [.. known];
    private readonly Dictionary<Label, int> codes = known
        .Index()
        .ToDictionary(entry => entry.Item, entry => entry.Index);

    public ushort CodeOf(Label label)
    {
        if (codes.TryGetValue(label, out int code))
            return (ushort)code;
        if (all.Count > ushort.MaxValue)
            throw new ArgumentException("A population can hold 65,536 different causes and event names. Use fewer.");
        codes[label] = all.Count;
        all.Add(label);
        return (ushort)(all.Count - 1);
    }

    public Label[] ToArray() => [.. all];
}
