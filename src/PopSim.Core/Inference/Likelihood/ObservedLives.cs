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
    private readonly Lazy<SpellTable<T>> table;
    private readonly Lazy<(int Id, double Date)[]> births;

    public ObservedLives(Population<T> population, Causes causes)
    {
        this.population = population;
        this.causes = causes;
        start = population.RequireWholeRecord();
        table = new(() => new SpellTable<T>(population, start));
        births = new(Births);
    }

    /// <summary>Goes through the lives in parts that do not depend on the number of threads, with an account for each.</summary>
    public TAccount[] Walk<TAccount>(Model<T> model, Func<ModelEvent<T>[], TAccount> open)
        where TAccount : struct, IAccount<T>
    {
        var events = new RecordedEvents<T>(model, population, causes);
        EventRate<T>[] rates = Array.ConvertAll(events.All, own => new EventRate<T>(own, table));
        (int Event, (int Id, double Date)[] Dates)[] traceless =
        [
            .. events.Traceless.Select(own => (events.IndexOf(own.Name), DatesOf(own, events.All))),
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
            var walk = new LifeWalk<T, TAccount>(events, rates, traceless, population.Date, open(events.All));
            int place = table.IsValueCreated ? table.Value.PlacesOf(block.Id(first)).Start.Value : 0;
            accounts[number] = walk.Over(block, first, Math.Min(first + rows, block.Count), place);
        });
        return parts.Length > 0 ? accounts : [open(events.All)];
    }

    /// <summary>To whom the event happened, and when, in that order.</summary>
    private (int Id, double Date)[] DatesOf(ModelEvent<T> modelEvent, ModelEvent<T>[] all)
    {
        if (population.Provenance.Events is { } log && log.From <= start)
            return
            [
                .. log
                    .Entries.Where(entry => entry.Name == modelEvent.Name)
                    .Select(entry => (entry.SubjectId, entry.Time))
                    .Order(),
            ];
        return modelEvent.Kind == Effect.Birth && all.Count(own => own.Kind is Effect.Birth or Effect.Custom) == 1
            ? births.Value
            : throw ModelException.In(
                modelEvent.Name,
                "leaves no trace of its own in a life, so the record does not say when it happened. Run with Simulation.recordEvents from the start, give a birth a parentBecomes, or leave the event out of the model."
            );
    }

    // Twins are one event. Sorting the parents alone, then each one's few dates, is many times faster than sorting pairs.
    private (int, double)[] Births()
    {
        (List<int> parents, List<double> dates) = ([], []);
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
