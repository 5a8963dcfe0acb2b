using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Recording;

/// <summary>The links of a run. A kind gets its graph when it is first needed, and its edits are recorded by id.</summary>
internal abstract class RunningLinks<T>(RunState<T> state) : ILinks<T>
{
    private LinkSet[] sets = state.Plan.Population.Provenance.Links;

    protected List<Kind> Kinds { get; } = [];

    /// <summary>Rises with each edit.</summary>
    public int Version { get; private set; }

    public LinkGraph GraphOf(Link link) => KindOf(link).Graph;

    /// <summary>The date on which the link between two nodes was made. The dates are kept only once one has been asked for.</summary>
    public double StartOf(Link link, int from, int to)
    {
        Kind kind = KindOf(link);
        if (kind.Starts is null)
        {
            kind.Starts = kind.Set.With([.. kind.Edits]).Starts();
            kind.Graph.Edited += (first, second, edit) =>
            {
                if (edit == LinkEdit.Ended)
                    kind.Starts.Remove(kind.Set.KeyOf(IdOf(first), IdOf(second)));
            };
        }
        return kind.Starts[kind.Set.KeyOf(IdOf(from), IdOf(to))];
    }

    public virtual bool Set(Link link, int from, int to, double weight)
    {
        Kind kind = KindOf(link);
        int first = NodeOfSlot(from);
        int second = NodeOfSlot(to);
        if (!kind.Graph.Set(first, second, weight))
            return false;
        kind.Edits.Add(new LinkedPair(IdOf(first), IdOf(second), weight, state.Clock.Now));
        if (kind.Starts is not null)
            kind.Set.Note(kind.Starts, kind.Edits[^1]);
        if (kind.Edits.Count > 1024 + (4L * kind.Set.Latest.Length) && state.Plan.Settings.Keep != Keep.Everyone)
            Record(kind);
        Version++;
        return true;
    }

    public abstract IEnumerable<int>? Around(Link link, in Individual<T> individual, bool isInward);

    public IEnumerable<string> Asked() => Kinds.Select(kind => kind.Set.Kind.Name);

    public LinkSet[] Sets()
    {
        foreach (Kind kind in Kinds.Where(kind => kind.Edits.Count > 0))
            Record(kind);
        return sets;
    }

    protected abstract int NodeOfSlot(int slot);

    protected abstract int IdOf(int node);

    /// <summary>Gives the node of an id, or -1 for someone who is not alive, to load so many links.</summary>
    protected abstract Func<int, int> NodeFinder(int links);

    protected Kind KindOf(Link link)
    {
        foreach (Kind known in Kinds)
        {
            if (known.Set.Kind.Name != Require.Given(link).Name)
                continue;
            known.Set.Kind.RequireAlike(link);
            return known;
        }
        var kind = new Kind(LinkSet.Among(sets, link));
        kind.Graph.Load(kind.Set.Latest, NodeFinder(kind.Set.Latest.Length));
        Kinds.Add(kind);
        return kind;
    }

    // The standing links are worked out from the last ones, so that it costs nothing for the history before them.
    private void Record(Kind kind)
    {
        LinkedPair[] candidates = LinkSet.Of(kind.Set.Kind, [.. kind.Set.Latest, .. kind.Edits]).Latest;
        Func<int, int> nodeOf = NodeFinder(candidates.Length);
        LinkedPair[] standing = Array.FindAll(candidates, pair => nodeOf(pair.From) >= 0 && nodeOf(pair.To) >= 0);
        LinkSet whole = kind.Set.With([.. kind.Edits], standing);
        kind.Set = state.Plan.Settings.Keep == Keep.Everyone ? whole : whole.Reduced(standing);
        kind.Edits.Clear();
        sets = kind.Set.Into(sets);
    }

    protected sealed class Kind(LinkSet set)
    {
        public LinkSet Set { get; set; } = set;

        public LinkGraph Graph { get; } = new(set.Kind.IsMutual);

        public List<LinkedPair> Edits { get; } = [];

        /// <inheritdoc cref="LinkSet.Starts"/>
        public Dictionary<ulong, double>? Starts { get; set; }
    }
}
