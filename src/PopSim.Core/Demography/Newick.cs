using System.Globalization;
using System.Text;

namespace PopSim.Core.Demography;

/// <summary>One line of descent, which splits from its parent's at its start. A NaN for the tip leaves it out.</summary>
internal readonly record struct Lineage(int Parent, double Start, double Tip, string Label);

/// <summary>Writes lines of descent as dated binary trees. Nothing recurses, since a tree may be a million deep.</summary>
internal static class Newick
{
    /// <summary>One line for each root that has a tip. Parents are positions in the list, or -1.</summary>
    public static string Write(IReadOnlyList<Lineage> lineages)
    {
        ILookup<int, int> children = Enumerable
            .Range(0, lineages.Count)
            .OrderByDescending(i => lineages[i].Start)
            .ToLookup(i => lineages[i].Parent);
        List<int> parentsFirst = [.. children[-1]];
        for (int i = 0; i < parentsFirst.Count; i++)
            parentsFirst.AddRange(children[parentsFirst[i]]);
        if (parentsFirst.Count < lineages.Count)
            throw new InvalidOperationException(
                "Some lives are their own ancestors, so they form no tree. Correct their parents' ids."
            );

        var clades = new Clade?[lineages.Count];
        foreach (int own in Enumerable.Reverse(parentsFirst))
        {
            Clade? clade = double.IsNaN(lineages[own].Tip) ? null : new Clade(lineages[own].Tip, lineages[own].Label);
            foreach (int child in children[own])
                clade =
                    clade is null || clades[child] is null
                        ? clade ?? clades[child]
                        : new Clade(lineages[child].Start, "", clade, clades[child]);
            clades[own] = clade;
        }

        var text = new StringBuilder();
        foreach (int root in children[-1].Order().Where(root => clades[root] is not null))
            Append(text, clades[root]!, lineages[root].Start);
        return text.ToString();
    }

    private static void Append(StringBuilder text, Clade root, double start)
    {
        // Readers want brackets even around a lone tip.
        var pending = new Stack<(string Text, Clade? Clade, double From)>();
        pending.Push((root.Left is null ? ");\n" : ";\n", null, 0));
        pending.Push((root.Left is null ? "(" : "", root, start));
        while (pending.TryPop(out (string Text, Clade? Clade, double From) next))
        {
            text.Append(next.Text);
            if (next.Clade is not { } clade)
                continue;
            string length = (clade.Date - next.From).ToString(CultureInfo.InvariantCulture);
            pending.Push((clade.Left is null ? $"{clade.Label}:{length}" : $"):{length}", null, 0));
            if (clade.Left is null)
                continue;
            pending.Push((",", clade.Right, clade.Date));
            pending.Push(("(", clade.Left, clade.Date));
        }
    }

    private sealed class Clade(double date, string label, Clade? left = null, Clade? right = null)
    {
        public double Date => date;

        public string Label => label;

        public Clade? Left => left;

        public Clade? Right => right;
    }
}
