using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>Hears of a model's events along observed lives. Events are named by their places in the list that it was made with.</summary>
internal interface IAccount<T>
{
    void Expect(int modelEvent, in Individual<T> individual, double integral);

    void Occur(int modelEvent, in Individual<T> individual, double rate);
}

/// <summary>A population as data. It keeps what one model's walk over it can share with the next's.</summary>
internal sealed class ObservedLives<T>
{
    private readonly Population<T> population;
    private readonly Causes causes;
    private readonly double start;
    private readonly Lazy<SpellTable<T>> asRecorded;
    private readonly bool hasKeptDurations;
    private readonly Lazy<(int Id, double Date)[]> births;
    private HashSet<string>? loggedNames;

    public ObservedLives(Population<T> population, Causes causes)
    {
        this.population = population;
        this.causes = causes;
        start = population.RequireWholeRecord();
        asRecorded = new(() => new SpellTable<T>(population, start));
        hasKeptDurations = population.Blocks.Any(block => Array.Exists(block.Changes, change => change.KeepsDuration));
        births = new(Births);
    }

    /// <summary>Goes through the lives in parts that do not depend on the number of threads, with an account for each.</summary>
    public TAccount[] Walk<TAccount>(Model<T> model, Func<ModelEvent<T>[], TAccount> open)
        where TAccount : struct, IAccount<T>
    {
        var events = new RecordedEvents<T>(model, population, causes);

        // Durations follow the model's rule, whatever that of the record was.
        Func<T, T, bool>? keepsDuration = model.KeepsDuration ?? (hasKeptDurations ? (_, _) => false : null);
        Lazy<SpellTable<T>> table = keepsDuration is null
            ? asRecorded
            : new(() => new SpellTable<T>(population, start, keepsDuration));
        string? unrecorded = Editors(model)
            .FirstOrDefault(name => !Array.Exists(population.Provenance.Labels, label => label.Name == name));
        EventRate<T>[] rates = Array.ConvertAll(events.All, own => new EventRate<T>(own, table, unrecorded));
        (int Event, (int Id, double Date)[] Dates)[] traceless =
        [
            .. events.Traceless.Select(own => (events.IndexOf(own.Name), DatesOf(own, model))),
        ];
        int rows = model.Coupling is null ? LifeBlock<T>.Capacity / 4 : 128;
        (LifeBlock<T> Block, int First)[] parts =
        [
            .. population.Blocks.SelectMany(block =>
                Enumerable.Range(0, (block.Count + rows - 1) / rows).Select(part => (block, part * rows))
            ),
        ];
        var accounts = new TAccount[parts.Length];
        Workers.Run(parts.Length, ReplicateScope.Current is null ? population.Provenance.Threads : 1, (_, number) =>
        {
            (LifeBlock<T> block, int first) = parts[number];
            var walk = new LifeWalk<T, TAccount>(
                events,
                rates,
                traceless,
                population.Date,
                keepsDuration,
                open(events.All)
            );
            int place = table.IsValueCreated ? table.Value.PlacesOf(block.Id(first)).Start.Value : 0;
            accounts[number] = walk.Over(block, first, Math.Min(first + rows, block.Count), place);
        });
        return parts.Length > 0 ? accounts : [open(events.All)];
    }

    /// <summary>The names of the actions and effects that may do anything to a population.</summary>
    private static IEnumerable<string> Editors(Model<T> model) =>
        model
            .Parts()
            .Where(part => part is DatedAction<T> or Trigger<T> or EndHook<T> or ModelEvent<T> { Kind: Effect.Custom })
            .Select(part => part.Name);

    /// <summary>To whom the event happened, and when, in that order.</summary>
    private (int Id, double Date)[] DatesOf(ModelEvent<T> modelEvent, Model<T> model)
    {
        if (population.Provenance.Events is { } log && log.From <= start && !MayGoByAnotherName(modelEvent, model, log))
            return
            [
                .. log
                    .Entries.Where(entry => entry.Name == modelEvent.Name)
                    .Select(entry => (entry.SubjectId, entry.Time))
                    .Order(),
            ];
        bool isOnlySourceOfChildren =
            !Editors(model).Any() && model.Events.Count(named => named.Part.Kind == Effect.Birth) == 1;
        return modelEvent.Kind == Effect.Birth && isOnlySourceOfChildren && !population.Provenance.IsFiltered
            ? births.Value
            : throw ModelException.In(
                modelEvent.Name,
                "leaves no trace of its own in a life, and children show a birth only where none is filtered out and nothing else can make them. Run with Simulation.recordEvents from the start and name it as that run did, give a birth a parentBecomes, or leave the event out of the model."
            );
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
