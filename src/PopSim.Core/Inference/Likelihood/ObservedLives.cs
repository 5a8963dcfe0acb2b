using PopSim.Core.Checks;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.State;

namespace PopSim.Core.Inference;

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
    private readonly CancellationToken cancellation;
    private readonly double start;
    private readonly LivedTime lived;
    private readonly Lazy<SpellTable<T>> asRecorded;
    private readonly bool hasKeptDurations;
    private readonly TracelessEvents<T> traceless;
    private readonly UnloggedEntries<T> entries;

    public ObservedLives(Population<T> population, Causes? causes, CancellationToken cancellation)
    {
        this.population = population;
        this.causes = causes ?? Causes.AsRecorded;
        this.cancellation = RunDefaults.Cancellation(cancellation);
        start = population.RequireWholeRecord();
        lived = LivedTime.Of(population, start);
        asRecorded = new(() => new SpellTable<T>(population, start));
        hasKeptDurations = population.HasChangesThatKeptDuration;
        traceless = new TracelessEvents<T>(population, start);
        entries = new UnloggedEntries<T>(population);
    }

    private bool LacksLives => start < population.Provenance.LeftOutUntil && !causes.IsSelfContained;

    /// <summary>Goes through the lives in parts that do not depend on the number of threads, with an account for each.</summary>
    public TAccount[] Walk<TAccount>(Model<T> model, Func<ModelEvent<T>[], TAccount> open)
        where TAccount : struct, IAccount<T>
    {
        model = ForRecords(model);
        RequireLinks(model);
        var events = new RecordedEvents<T>(model, population, causes);

        // Durations follow the model's rule, whatever that of the record was.
        Func<T, T, bool>? keepsDuration = model.KeepsDuration ?? (hasKeptDurations ? (_, _) => false : null);
        Lazy<SpellTable<T>> table = keepsDuration is null
            ? asRecorded
            : new(() => new SpellTable<T>(population, start, keepsDuration));
        RateContext[] contexts = Array.ConvertAll(events.All, own => ContextOf(own, model, lived));
        Exposure<T>[][] rates = [.. events.All.Zip(contexts, (own, context) => ExposuresOf(own, table, context))];
        (int Event, (int Id, double Date)[] Dates)[] dates =
        [
            .. events.Traceless.Select(own => (events.IndexOf(own.Name), traceless.DatesOf(own, model))),
        ];
        int rows = model.Coupling is null ? LifeBlock<T>.Capacity / 4 : 128;
        (LifeBlock<T> Block, int First)[] parts =
        [
            .. population.Blocks.SelectMany(block =>
                Enumerable.Range(0, (block.Count + rows - 1) / rows).Select(part => (block, part * rows))
            ),
        ];
        TAccount[] WalkOnce()
        {
            var accounts = new TAccount[parts.Length];
            Workers.Run(parts.Length, ReplicateScope.Current is null ? population.Provenance.Threads : 1, (_, number) =>
            {
                (LifeBlock<T> block, int first) = parts[number];
                var walk = new LifeWalk<T, TAccount>(
                    events,
                    rates,
                    dates,
                    population.Date,
                    keepsDuration,
                    open(events.All),
                    cancellation
                );
                int place = table.IsValueCreated ? table.Value.PlacesOf(block.Id(first)).Start.Value : 0;
                accounts[number] = walk.Over(block, first, Math.Min(first + rows, block.Count), place);
            });
            return accounts;
        }
        return parts.Length > 0
            ? FunctionGrid.Settle(Array.ConvertAll(contexts, context => context.Grid), WalkOnce)
            : [open(events.All)];
    }

    /// <summary>The model's entries at a poisson rate, from the opening of the record to its date.</summary>
    public PoissonEntries<T> Entries(Model<T> model)
    {
        model = ForRecords(model);
        ModelEvent<T>[] events = [.. model.Events.Select(named => named.Part).Where(PoissonEntries<T>.Serves)];
        if (events.Length == 0)
            return new PoissonEntries<T>([], []);
        if (LacksLives)
            throw ModelException.In(
                events[0].Name,
                "counts entries, but lives have been filtered out of this population. Leave the event out of the model, use the whole population or, if it stands only for those who were kept, declare Causes.selfContained."
            );
        double opening = Math.Min(start, population.Outset.Date);
        double span = FunctionGrid.Counted(population.Date - opening);
        EntryProcess<T> ProcessOf(ModelEvent<T> own)
        {
            RateContext context = ContextOf(own, model, new LivedTime(span, span));
            return new(
                own.Name,
                context.Grid,
                [
                    .. own.Terms.Select(rate => new TotalRate<T>(
                        rate,
                        isOfEntries: true,
                        opening,
                        population.Date,
                        asRecorded,
                        context
                    )),
                ]
            );
        }
        IEnumerable<LoggedEvent>?[] logged = Array.ConvertAll(events, own => traceless.Logged(own, model));
        (double Date, string? Name)[] arrivals = Array.TrueForAll(logged, own => own is not null)
            ? [.. logged.SelectMany(own => own!).Select(entry => (entry.Time, entry.Name))]
            :
            [
                .. entries
                    .Dates(events, model, opening)
                    .Select(date => (date, events is [var only] ? only.Name : null)),
            ];
        return new PoissonEntries<T>(Array.ConvertAll(events, ProcessOf), arrivals);
    }

    private static Exposure<T>[] ExposuresOf(ModelEvent<T> modelEvent, Lazy<SpellTable<T>> table, RateContext context)
    {
        modelEvent.RequireNoMateChoice("a likelihood");
        Term<T>[] rates = Array.FindAll(modelEvent.Terms, rate => !rate.IsOff);
        if (modelEvent.Kind == Effect.Entry && rates.Any(rate => rate.IsTotal))
            throw ModelException.In(
                modelEvent.Name,
                "has a poisson rate beside others, so the record cannot tell whose each entry was. Make them two events."
            );
        return Array.ConvertAll(rates, rate => new Exposure<T>(rate, table, context));
    }

    private Model<T> ForRecords(Model<T> model) =>
        model.Flows is [var flow, ..]
            ? throw ModelException.In(
                flow.Part.Name,
                "moves between events, and a likelihood does not follow it. Write its course as a hazard with Hazard.overTime, or use a particle filter."
            )
            : Units.Of(model, population.Provenance.Weights).Convert(model);

    private void RequireLinks(Model<T> model)
    {
        KindsOfLink.RequireAtStart(model, population.Provenance.Links);
        IEnumerable<Link> read = model.Events.SelectMany(named => named.Part.Terms).SelectMany(rate => rate.Links());
        KindsOfLink.RequireAtEnd(model, read.Select(link => link.Name), population.Provenance.Links);
    }

    private RateContext ContextOf(ModelEvent<T> modelEvent, Model<T> model, LivedTime time) =>
        new(FunctionGrid.For(modelEvent, time))
        {
            Reading = new Reading(Reading.UseOf(modelEvent.Kind), Era.Of(population)),
            UnrecordedAction = TracelessEvents<T>
                .Editors(model)
                .FirstOrDefault(name => !Array.Exists(population.Provenance.Labels, label => label.Name == name)),
            WhyNoOthers = LacksLives
                ? "Its rate depends on other lives, but some have been filtered out of this population. Use the whole population, with a rate for each group; or, if those who were left out never acted on these, declare Causes.selfContained."
                : null,
        };
}
