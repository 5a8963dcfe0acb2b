using PopSim.Core.Recording;

namespace PopSim.Core.Samplers;

/// <summary>Links among independent lives, which only actions see. Lives end unheard, so the ended are left out when asked.</summary>
internal sealed class LegLinks<T>(RunState<T> state, LegEditor<T> editor) : RunningLinks<T>(state)
{
    private readonly Dictionary<int, int> nodes = [];
    private readonly List<int> ids = [];

    public override IEnumerable<int>? Around(Link link, in Individual<T> individual, bool isInward) =>
        editor.SlotOf(individual) < 0
            ? null
            : GraphOf(link)
                .Around(NodeOf(individual.Id), isInward)
                .Select(node => editor.SlotOfId(ids[node]))
                .Where(slot => slot >= 0);

    protected override int NodeOfSlot(int slot) => NodeOf(editor.View(slot).Id);

    protected override int IdOf(int node) => ids[node];

    protected override Func<int, int> NodeFinder(int links) => id => editor.SlotOfId(id) < 0 ? -1 : NodeOf(id);

    private int NodeOf(int id)
    {
        if (nodes.TryAdd(id, ids.Count))
            ids.Add(id);
        return nodes[id];
    }
}
