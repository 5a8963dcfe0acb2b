using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>A population's spells, sorted into the groups of a key.</summary>
internal sealed class SpellGroups<T>
{
    private readonly int[] numbers;

    public SpellGroups(ScopeKey<T> key, Stretch<T>[] spells)
    {
        GroupNumbers<T> numbering = key.NewNumbers();
        numbers = Array.ConvertAll(spells, spell =>
            spell.IsEmpty ? GroupNumbers<T>.None : numbering.Of(spell.Traits, spell.Standing)
        );
        Keys = [.. Enumerable.Range(0, numbering.Count).Select(numbering.KeyOf)];
        ILookup<int, int> places = Enumerable.Range(0, spells.Length).ToLookup(Of);
        Censuses =
        [
            .. Keys.Select((_, number) => new CensusHistory<T>([.. places[number].Select(place => spells[place])])),
        ];
    }

    public List<object> Keys { get; }

    public CensusHistory<T>[] Censuses { get; }

    /// <summary>The group of the spell at a place, or -1.</summary>
    public int Of(int place) => numbers[place];
}
