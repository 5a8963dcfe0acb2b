namespace PopSim.Core.Solving;

/// <summary>
/// Keeps the spells under way few. Past the last break of the duration, a spell's future changes with its start on
/// the scale of the duration itself. So many old spells of about one length are shared out among a few.
/// </summary>
internal sealed class OldSpells<T>(Survey<T> survey, Fineness fineness)
{
    private readonly NodeRule rule = fineness.OldStarts;
    private readonly double[] shares = new double[fineness.OldStarts.Count];
    private readonly List<Spells<T>> kept = [];
    private int nextAt;

    public void Begin() => nextAt = 0;

    /// <summary>Those whose duration is below <paramref name="lastBreak"/> are left as they are, and so are those whose start may be read.</summary>
    public void Thin(List<Spells<T>> living, double now, double lastBreak)
    {
        if (living.Count < nextAt)
            return;
        living.Sort((one, other) => (one.State.Number, one.Start).CompareTo((other.State.Number, other.Start)));
        kept.Clear();
        for (int first = 0, end; first < living.Count; first = end)
        {
            (ChainState<T> state, double start, _) = living[first];
            double latest = Math.Min(start + ((now - start) / (1 + fineness.Divisions)), now - lastBreak);
            for (end = first + 1; end < living.Count && living[end].State == state && living[end].Start < latest; )
                end++;
            if (end - first > rule.Count && living[end - 1].Start > start && !survey.NotesOf(state).MayReadStart)
                ShareOut(living[first..end]);
            else
                kept.AddRange(living[first..end]);
        }
        living.Clear();
        living.AddRange(kept);

        // Spells of one start can come to share a state, and are merged only if they are neighbours.
        if (survey.CarriesDurations)
            living.Sort((one, other) => (one.Start, one.State.Number).CompareTo((other.Start, other.State.Number)));
        nextAt = living.Count + (living.Count / 4) + 4;
    }

    private void ShareOut(List<Spells<T>> alike)
    {
        (double first, double last) = (alike[0].Start, alike[^1].Start);
        double[] counts = new double[rule.Count];
        foreach (Spells<T> spells in alike)
        {
            rule.Basis((spells.Start - first) / (last - first), shares);
            for (int node = 0; node < counts.Length; node++)
                counts[node] += spells.Count * shares[node];
        }
        for (int node = 0; node < counts.Length; node++)
            kept.Add(new Spells<T>(alike[0].State, double.Lerp(first, last, rule.Nodes[node]), counts[node]));
    }
}
