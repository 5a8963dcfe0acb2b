using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>One end's view of a link: the other end, the place of the link in that end's list, and the weight.</summary>
internal record struct Arc(int Other, int Twin, double Weight);

internal enum LinkEdit
{
    Made,
    Undone,

    /// <summary>One of the two lives is ending.</summary>
    Ended,
}

/// <summary>The links of one kind between numbered nodes. Making or undoing one costs the shorter of its ends' lists.</summary>
internal sealed class LinkGraph(bool isMutual)
{
    private const int Ahead = 12;

    private ArcList[] outward = [];
    private ArcList[] inward = []; // The same array, for a mutual link.

    /// <summary>Hears of each edit, once for each direction in which the link acts, just after it.</summary>
    public Action<int, int, LinkEdit>? Edited { get; set; }

    /// <summary>Those on whom the node acts.</summary>
    [MethodImpl(AggressiveInlining)]
    public ReadOnlySpan<Arc> From(int node) => node < outward.Length ? outward[node].All : default;

    /// <summary>Those who act on the node.</summary>
    [MethodImpl(AggressiveInlining)]
    public ReadOnlySpan<Arc> Into(int node) => node < inward.Length ? inward[node].All : default;

    /// <summary>Starts to fetch where the node's list is.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Fetch(int node)
    {
        if ((uint)node < (uint)outward.Length)
            Prefetch.Item(ref outward[node]);
    }

    /// <summary>Starts to fetch the list itself.</summary>
    [MethodImpl(AggressiveInlining)]
    public void FetchArcs(int node)
    {
        for (int place = 0; node < outward.Length && place < Math.Min(outward[node].Count, 16); place += 4)
            Prefetch.Item(ref outward[node][place]);
    }

    public int[] Around(int node, bool isInward) =>
        Array.ConvertAll((isInward ? Into(node) : From(node)).ToArray(), arc => arc.Other);

    /// <summary>Fills an empty graph with distinct pairs. Those with an end whose node is -1 are left out.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Load(LinkedPair[] pairs, Func<int, int> nodeOf)
    {
        (int From, int To)[] ends = new (int, int)[pairs.Length];
        int most = -1;
        for (int i = 0; i < pairs.Length; i++)
        {
            int from = nodeOf(pairs[i].From);
            int to = nodeOf(pairs[i].To);
            ends[i] = (from | to) < 0 ? (-1, -1) : (from, to);
            most = Math.Max(most, Math.Max(from, to));
        }
        MakeRoom(most, most + 1);

        // Each list is cut to size from one array, which the collector then need not trace.
        foreach ((int from, int to) in ends)
        {
            if (from < 0)
                continue;
            outward[from].Room++;
            inward[to].Room++;
        }
        Arc[] shared = HugePages.Grown<Arc>([], 0, 2 * pairs.Length);
        int used = Cut(outward, shared, 0);
        if (!isMutual)
            Cut(inward, shared, used);
        for (int i = 0; i < pairs.Length; i++)
        {
            if (i + (2 * Ahead) < pairs.Length)
                FetchEnds(ends[i + Ahead], ends[i + (2 * Ahead)]);
            if (ends[i].From >= 0)
                Append(ends[i].From, ends[i].To, pairs[i].Weight);
        }
    }

    /// <summary>The link's weight; NaN if there is none.</summary>
    public double WeightOf(int from, int to) =>
        PlaceOf(from, to) is >= 0 and int place ? outward[from][place].Weight : double.NaN;

    /// <summary>Makes the link; or, with a weight of NaN, undoes it. False if that changes nothing.</summary>
    public bool Set(int from, int to, double weight)
    {
        int place = PlaceOf(from, to);
        if (place < 0 ? double.IsNaN(weight) : outward[from][place].Weight == weight)
            return false;
        if (place >= 0)
            Remove(from, place, LinkEdit.Undone);
        if (double.IsNaN(weight))
            return true;
        MakeRoom(Math.Max(from, to), (2 * Math.Max(from, to)) + 1);
        Append(from, to, weight);
        Tell(from, to, LinkEdit.Made);
        return true;
    }

    /// <summary>Ends every link of the node.</summary>
    public void Clear(int node)
    {
        while (!From(node).IsEmpty)
            Remove(node, outward[node].Count - 1, LinkEdit.Ended);
        while (Into(node) is [.., Arc last])
            Remove(last.Other, last.Twin, LinkEdit.Ended);
    }

    private static int Cut(ArcList[] lists, Arc[] shared, int used)
    {
        foreach (ref ArcList list in lists.AsSpan())
        {
            list.Items = shared;
            list.First = used;
            used += list.Room;
        }
        return used;
    }

    [MethodImpl(AggressiveInlining)]
    private void FetchEnds((int From, int To) soon, (int From, int To) later)
    {
        if ((soon.From | later.From) < 0)
            return;
        Prefetch.Item(ref outward[later.From]);
        Prefetch.Item(ref inward[later.To]);
        Prefetch.Item(ref outward[soon.From][outward[soon.From].Count]);
        Prefetch.Item(ref inward[soon.To][inward[soon.To].Count]);
    }

    private int PlaceOf(int from, int to)
    {
        bool isInward = Into(to).Length < From(from).Length;
        ReadOnlySpan<Arc> arcs = isInward ? Into(to) : From(from);
        for (int place = 0; place < arcs.Length; place++)
        {
            if (arcs[place].Other == (isInward ? from : to))
                return isInward ? arcs[place].Twin : place;
        }
        return -1;
    }

    [MethodImpl(AggressiveInlining)]
    private void Append(int from, int to, double weight)
    {
        int place = outward[from].Count;
        outward[from].Add(new Arc(to, inward[to].Count, weight));
        inward[to].Add(new Arc(from, place, weight));
    }

    private void Remove(int from, int place, LinkEdit edit)
    {
        Arc arc = outward[from][place];
        TakeOut(ref outward[from], place, inward);
        TakeOut(ref inward[arc.Other], arc.Twin, outward);
        Tell(from, arc.Other, edit);
    }

    private static void TakeOut(ref ArcList list, int place, ArcList[] twins)
    {
        Arc moved = list[--list.Count];
        if (place == list.Count)
            return;
        list[place] = moved;
        twins[moved.Other][moved.Twin].Twin = place;
    }

    private void Tell(int from, int to, LinkEdit edit)
    {
        Edited?.Invoke(from, to, edit);
        if (isMutual)
            Edited?.Invoke(to, from, edit);
    }

    private void MakeRoom(int node, int length)
    {
        if (node < outward.Length)
            return;
        outward = HugePages.Grown(outward, outward.Length, length);
        inward = isMutual ? outward : HugePages.Grown(inward, inward.Length, length);
    }

    private struct ArcList
    {
        public Arc[]? Items;
        public int First;
        public int Count;
        public int Room;

        public readonly ReadOnlySpan<Arc> All
        {
            [MethodImpl(AggressiveInlining)]
            get => new(Items, First, Count);
        }

        public readonly ref Arc this[int place] => ref Items![First + place];

        [MethodImpl(AggressiveInlining)]
        public void Add(Arc arc)
        {
            if (Count == Room)
            {
                var larger = new Arc[(2 * Room) + 1];
                All.CopyTo(larger);
                Items = larger;
                First = 0;
                Room = larger.Length;
            }
            this[Count++] = arc;
        }
    }
}
