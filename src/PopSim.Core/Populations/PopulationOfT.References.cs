using PopSim.Core.Populations;

namespace PopSim;

// What lives are called outside PopSim, where that cannot be their id.
public sealed partial class Population<T>
{
    /// <summary>The same population, in which a file of links calls each life by this text and not by its id.</summary>
    public Population<T> WithReferences(Func<Life<T>, string> referenceOf)
    {
        Require.Given(referenceOf);
        Dictionary<int, string> references = Lives()
            .ToDictionary(life => life.Id, life => Require.Given(referenceOf(life)));
        return new Population<T>(History, Provenance with { References = references, PossibleIds = null });
    }

    /// <summary>What files call the life with this id: the text that it was read or given with, or else the id itself.</summary>
    public string ReferenceOf(int id) => Provenance.References.GetValueOrDefault(Life(id).Id) ?? Say($"{id}");

    /// <summary>The references without those of lives that were left out.</summary>
    internal IEnumerable<KeyValuePair<int, string>> OwnReferences =>
        Provenance.References.Where(reference => Ids.Find(reference.Key) is not null);
}
