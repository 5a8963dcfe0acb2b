using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Running;

/// <summary>A kind of link is known by its name, so a misspelt one would only look like a kind that nobody has.</summary>
internal static class KindsOfLink
{
    /// <summary>Refuses a rate that reads links which the population lacks, and that nothing in the model could make.</summary>
    public static void RequireAtStart<T>(Model<T> model, LinkSet[] sets)
    {
        if (model.HasEditors)
            return;
        foreach ((_, ModelEvent<T> modelEvent) in model.Events)
        {
            Link? toMate = (modelEvent.Kernels.Mating as LinkedMate<T>)?.Link;
            IEnumerable<Link> ofRates = modelEvent.Terms.Where(rate => rate.IsScoped).SelectMany(rate => rate.Links());
            foreach (Link link in toMate is null ? ofRates : ofRates.Append(toMate))
            {
                if (!Array.Exists(sets, set => set.Kind.Name == link.Name))
                    throw ModelException.In(modelEvent.Name, $"reads {Lack(link.Name, sets)}");
            }
        }
    }

    /// <summary>Refuses a run that has used a kind which never existed, beside a kind that it never read. A pairing's own kind may be empty.</summary>
    public static void RequireAtEnd<T>(Model<T> model, IEnumerable<string> read, LinkSet[] sets)
    {
        string[] known = Array.ConvertAll(sets, set => set.Kind.Name);
        IEnumerable<string> paired = model.Events.Select(named => named.Part.Kernels.Pairs?.Name).OfType<string>();
        if (read.Except(known).Except(paired).FirstOrDefault() is { } unknown && known.Except(read).Any())
            throw new ModelException($"The model reads {Lack(unknown, sets)}");
    }

    private static string Lack(string name, LinkSet[] sets) =>
        $"the links '{name}', but the population has "
        + (
            sets.Length == 0
                ? "none. Give it them with Population.link"
                : $"only {Quoted(sets.Select(set => set.Kind.Name))}. Use one name for both"
        )
        + $", or say that there are none yet with Population.link of '{name}' and no pairs.";
}
