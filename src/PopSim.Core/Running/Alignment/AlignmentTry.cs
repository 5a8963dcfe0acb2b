using PopSim.Core.Models;

namespace PopSim.Core.Running;

/// <summary>What one candidate adds to one cell if it is kept. A move between two cells is listed for both, under one key.</summary>
/// <param name="Family">The lineage of its life, and after the try that of the founder or entry from which the life descends.</param>
/// <param name="Key">Names the candidate in every try that has it.</param>
/// <param name="Cell">Among the cells of all the alignments.</param>
/// <param name="Sign">1, or -1 for a departure from a net total.</param>
/// <param name="IsKept">Whether it happened.</param>
internal readonly record struct Candidate(ulong Family, ulong Key, int Cell, sbyte Sign, bool IsKept);

/// <summary>What all the aligned events of one try share.</summary>
internal sealed class AlignmentTry(Dictionary<ulong, bool> rulings, bool followsFamilies)
{
    private long size;
    private readonly List<List<Candidate>> candidates = [];
    private readonly List<List<Descent>> descents = [];

    /// <summary>Whether a candidate happens, by its key, for the few whose marks do not decide it.</summary>
    public Dictionary<ulong, bool> Rulings => rulings;

    /// <summary>The number of events that the aligned rates have offered so far, were all their factors 1.</summary>
    public long Size => Volatile.Read(ref size);

    public long LargestSize { get; set; } = long.MaxValue;

    public bool HasExploded => Size > LargestSize;

    /// <summary>Any thread may call it. It breaks off a try that has exploded.</summary>
    public void Grow(long events)
    {
        if (Interlocked.Add(ref size, events) > LargestSize)
            throw new OperationCanceledException();
    }

    public List<Candidate>? NewCandidates() => NewList(candidates);

    public List<Descent>? NewDescents() => NewList(descents);

    /// <summary>The candidates of the finished try, in an order that depends on the threads.</summary>
    public List<Candidate> Candidates()
    {
        Dictionary<ulong, ulong> makers = [];
        foreach (Descent descent in descents.SelectMany(own => own))
            makers[descent.Child] = descent.Maker;
        var all = new List<Candidate>(candidates.Sum(own => own.Count));
        foreach (List<Candidate> own in candidates)
        {
            foreach (Candidate candidate in own)
                all.Add(candidate with { Family = FamilyOf(candidate.Family, makers) });
        }
        return all;
    }

    private static ulong FamilyOf(ulong lineage, Dictionary<ulong, ulong> makers)
    {
        ulong family = lineage;
        while (makers.TryGetValue(family, out ulong maker))
            family = maker;

        // Points the whole line at its founder, so that long lines are walked once.
        while (lineage != family)
            (makers[lineage], lineage) = (family, makers[lineage]);
        return family;
    }

    private List<TItem>? NewList<TItem>(List<List<TItem>> byThread)
    {
        if (!followsFamilies)
            return null;
        List<TItem> own = [];
        lock (byThread)
            byThread.Add(own);
        return own;
    }
}
