using System.Runtime.InteropServices;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>Finds the events that no spell shows, from a population's log or from its children.</summary>
internal sealed class TracelessEvents<T>(Population<T> population, double start)
{
    /// <summary>The draws of a kernel in which an empty litter is looked for. One of a hundred is missed once in 20,000 times.</summary>
    public const int TrialLitters = 1000;

    private (int Id, double Date)[]? births;
    private HashSet<string>? loggedNames;

    /// <summary>The names of the actions and effects that may do anything to a population.</summary>
    public static IEnumerable<string> Editors(Model<T> model) =>
        model
            .Parts()
            .Where(part => part is DatedAction<T> or Trigger<T> or EndHook<T> or ModelEvent<T> { Kind: Effect.Custom })
            .Select(part => part.Name);

    /// <summary>The event's entries in the log; null unless it holds them all.</summary>
    public IEnumerable<LoggedEvent>? Logged(ModelEvent<T> modelEvent, Model<T> model) =>
        population.Provenance.Events is { } log && log.From <= start && !MayGoByAnotherName(modelEvent, model, log)
            ? log.Entries.Where(entry => entry.Name == modelEvent.Name)
            : null;

    /// <summary>To whom the event happened, and when, in that order.</summary>
    public (int Id, double Date)[] DatesOf(ModelEvent<T> modelEvent, Model<T> model)
    {
        if (Logged(modelEvent, model) is { } logged)
            return [.. logged.Select(entry => (entry.SubjectId, entry.Time)).Order()];
        bool isOnlySourceOfChildren =
            !Editors(model).Any() && model.Events.Count(named => named.Part.Kind == Effect.Birth) == 1;
        if (modelEvent.Kind != Effect.Birth || !isOnlySourceOfChildren || population.Provenance.IsFiltered)
            throw ModelException.In(
                modelEvent.Name,
                "leaves no trace of its own in a life, and children show a birth only where none is filtered out and nothing else can make them. Run with Simulation.recordEvents from the start and name it as that run did, give a birth a parentBecomes, or leave the event out of the model."
            );
        if (modelEvent.Kernels.Children is { } litter && CanBeEmpty(litter, modelEvent))
            throw ModelException.In(
                modelEvent.Name,
                "can have a litter of none, which no child shows. Run with Simulation.recordEvents, or give the rate of the litters that are not empty and a kernel that draws only those."
            );
        births ??= Births();
        if (births.Length == 0 && !model.Events.Any(named => named.Part.Kind == Effect.Entry) && HasNewborns())
            throw ModelException.In(
                modelEvent.Name,
                "is counted from the children of each life, but none of the lives born during the record has a parent. Give them their parents' ids, or leave the event out of the model."
            );
        return births;
    }

    // A life that a run was given is no child of that run, though it may be born during it.
    private bool HasNewborns() =>
        population.Provenance.Outset is null
        && population.Lives().Any(life => life.Birth > start && life.Entry == life.Birth);

    private static bool MayBeAtRisk(ModelEvent<T> modelEvent, Individual<T> individual) =>
        modelEvent.Terms.Any(rate =>
            rate.IsTotal
            || (
                !rate.IsOff
                && rate.Own.Of(individual.Traits).At(individual.Origins, individual.Time) > 0
                && (rate.HasPartner || rate.Share(individual, individual) > 0)
            )
        );

    private bool CanBeEmpty(Func<Rng, Occurrence<T>, IEnumerable<T>> litter, ModelEvent<T> birth)
    {
        Individual<T>[] parents = [.. SomeMoments().Where(individual => MayBeAtRisk(birth, individual))];
        var rng = Rng.ForRekeying();
        for (int trial = 0; trial < TrialLitters && parents.Length > 0; trial++)
        {
            if (
                !litter(rng, new Occurrence<T>(parents[trial % parents.Length], parents[(trial + 1) % parents.Length]))
                    .Any()
            )
                return true;
        }
        return false;
    }

    /// <summary>One moment of each spell, of lives from all over the population.</summary>
    private List<Individual<T>> SomeMoments()
    {
        List<Individual<T>> moments = [];
        var stream = new RandomStream(0);
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (
                int row = 0;
                row < block.Count;
                row += 1 + stream.NextIndex(1 + (2 * (population.Count / TrialLitters)))
            )
            {
                foreach (SpellRecord<T> spell in block.SpellsOf(row))
                {
                    double length = Math.Min(spell.To, population.Date) - spell.From;
                    double date = spell.From + (stream.NextDouble() * length);
                    if (length > 0)
                        moments.Add(
                            new(spell.Traits, block.Id(row), 0, block.Births[row], block.Entry(row), spell.Since, date)
                        );
                }
            }
        }
        return moments;
    }

    // An event that the log never names may have been too rare, but not if the log has traceless events that the model lacks.
    private bool MayGoByAnotherName(ModelEvent<T> modelEvent, Model<T> model, EventLog log)
    {
        loggedNames ??= [.. log.Entries.Select(entry => entry.Name)];
        IEnumerable<string> tracing = population.Provenance.Labels.Select(label => label.Name);
        IEnumerable<string> strangers = loggedNames.Except(model.Parts().Select(part => part.Name));
        return !loggedNames.Contains(modelEvent.Name)
            && !tracing.Contains(modelEvent.Name)
            && (modelEvent.Kind == Effect.Custom ? strangers : strangers.Except(tracing)).Any();
    }

    // Twins are one event. Sorting the parents alone, then each one's few dates, is many times faster than sorting pairs.
    private (int, double)[] Births()
    {
        List<int> parents = [];
        List<double> dates = [];
        foreach (LifeBlock<T> block in population.Blocks.Where(block => block.Parents is not null))
        {
            parents.AddRange(block.Parents.AsSpan(0, block.Count));
            dates.AddRange(block.Births.AsSpan(0, block.Count));
        }
        CollectionsMarshal.AsSpan(parents).Sort(CollectionsMarshal.AsSpan(dates));
        var distinct = new List<(int Parent, double Date)>(parents.Count);
        for (int first = 0, end = 0; first < parents.Count; first = end)
        {
            while (end < parents.Count && parents[end] == parents[first])
                end++;
            CollectionsMarshal.AsSpan(dates)[first..end].Sort();
            for (int i = first; i < end && parents[first] >= 0; i++)
            {
                if (i == first || dates[i] != dates[i - 1])
                    distinct.Add((parents[i], dates[i]));
            }
        }
        return [.. distinct];
    }
}
