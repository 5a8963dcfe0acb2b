using PopSim.Core.Models;

namespace PopSim.Core.Solving;

/// <summary>The states of a mean field, in groups by a key.</summary>
internal sealed class StateGroups<T>(ScopeKey<T> key)
{
    private readonly GroupNumbers<T> numbers = key.NewNumbers();

    /// <summary>By state. Negative for one in no group.</summary>
    public List<int> GroupOf { get; } = [];

    public List<List<int>> Members { get; } = [];

    public int Count => Members.Count;

    public object KeyOf(int group) => numbers.KeyOf(group);

    public void Add(FieldState<T> state)
    {
        int group = numbers.Of(state.Traits, Standing.None);
        GroupOf.Add(group);
        if (group == Count)
            Members.Add([]);
        if (group >= 0)
            Members[group].Add(state.Number);
    }

    public double[] Sizes(double[] totals) => [.. Members.Select(members => members.Sum(state => totals[state]))];
}
