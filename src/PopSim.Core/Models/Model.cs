using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>Makes models, and their parts other than events.</summary>
public static class Model
{
    /// <summary>The cause recorded for a death at the maximum age.</summary>
    public const string MaxAgeCause = "maxAge";

    /// <summary>A model of the given events and actions, which is checked here.</summary>
    public static Model<T> Create<T>(params IEnumerable<ModelPart<T>> parts) => new([.. parts]);

    /// <summary>Ends every life at exactly this age, as a death with the cause <see cref="MaxAgeCause"/>.</summary>
    public static ModelPart<T> MaxAge<T>(double age) => new MaxAgePart<T>(age);

    /// <summary>Acts on the population once, if the date lies in [start, horizon]. One name may serve at several dates.</summary>
    public static ModelPart<T> At<T>(string name, double date, Action<Rng, PopulationEditor<T>> action) =>
        new DatedAction<T>(name, ActionDates.Once(name, date), Require.Given(action));

    /// <summary>Acts on the population at the first date and every interval after it, wherever those lie in [start, horizon].</summary>
    public static ModelPart<T> Every<T>(
        string name,
        double first,
        double interval,
        Action<Rng, PopulationEditor<T>> action
    ) => new DatedAction<T>(name, ActionDates.Every(name, first, interval), Require.Given(action));

    /// <summary>Decides the fate of each individual who reaches the age during the run.</summary>
    public static ModelPart<T> AtAge<T>(string name, double age, Func<Rng, Individual<T>, Fate<T>> fate) =>
        new AgeAction<T>(name, age, Require.Given(fate));

    /// <summary>Acts each time the condition turns from false to true, and at the start if it holds there.</summary>
    public static ModelPart<T> Whenever<T>(
        string name,
        Func<Census<T>, bool> condition,
        Action<Rng, PopulationEditor<T>> action
    ) => new Trigger<T>(name, Require.Given(condition), Require.Given(action));

    /// <summary>Makes the variable follow this derivative between events. Scales and conditions see it move.</summary>
    public static ModelPart<T> Flow<T>(Variable variable, Func<Census<T>, double> derivative) =>
        new Flow<T>(Require.Given(variable), Require.Given(derivative));

    /// <summary>The relative error allowed in each step of the flows, from 1e-12 to 0.001. By default it is 1e-8.</summary>
    public static ModelPart<T> FlowTolerance<T>(double tolerance) => new FlowToleranceRule<T>(tolerance);

    /// <summary>Acts just after any life has ended, or after the action that ended it has returned.</summary>
    public static ModelPart<T> OnEnd<T>(string name, Action<Rng, Ending<T>, PopulationEditor<T>> action) =>
        new EndHook<T>(name, Require.Given(action));

    /// <summary>Makes the duration restart only when this key of the traits changes. Keys are compared by their fields.</summary>
    public static ModelPart<T> DurationOf<T, TKey>(Func<T, TKey> key)
    {
        Require.Given(key);
        return new DurationRule<T>((before, after) => SameKeys<TKey>.Are(key(before), key(after)));
    }

    /// <summary>Says that the model's numbers count people, where each record stands for several: its census, its poisson rates and its sums over partners.</summary>
    public static ModelPart<T> InPeople<T>() => new CountingRule<T>(Counting.People);

    /// <summary>Says that the model's numbers count records, whatever their weights.</summary>
    public static ModelPart<T> InRecords<T>() => new CountingRule<T>(Counting.Records);

    /// <summary>Ends the run as soon as the condition holds. The population then has that date.</summary>
    public static ModelPart<T> StopWhen<T>(Func<Census<T>, bool> condition) =>
        new StopCondition<T>(Require.Given(condition));
}

/// <summary>A checked, immutable set of named events and actions.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Model<T>
{
    private readonly ModelPart<T>[] parts;

    internal Model(ModelPart<T>[] parts)
    {
        this.parts = parts;
        foreach (ModelPart<T> part in parts)
        {
            Require.Given(part).Validate();
            if (part.Name == Model.MaxAgeCause && part is not MaxAgePart<T>)
                throw ModelException.In(part.Name, "has the name kept for deaths at the maximum age. Choose another.");
        }
        ModelException.RequireDistinct(
            parts.Where(part => part.Occurs).Select(part => (part.Name, (part as DatedAction<T>)?.Dates.Only))
        );

        Events = Indexed<ModelEvent<T>>();
        DatedActions = Indexed<DatedAction<T>>();
        AgeActions = [.. Indexed<AgeAction<T>>().OrderBy(action => action.Part.Age)];
        Triggers = Indexed<Trigger<T>>();
        Stops = Indexed<StopCondition<T>>();
        EndHooks = Indexed<EndHook<T>>();
        Flows = Indexed<Flow<T>>();
        Gauges =
        [
            .. Events
                .SelectMany(named => named.Part.Terms)
                .Where(rate => rate.IsScoped)
                .SelectMany(rate => rate.Gauges())
                .Distinct(),
        ];
        if (Flows.CountBy(flow => flow.Part.Variable.Name).FirstOrDefault(flows => flows.Value > 1).Key is { } twice)
            throw new ModelException(
                $"The variable '{twice}' has two flows. Give it one, whose derivative is the sum of both."
            );
        FlowTolerance = Indexed<FlowToleranceRule<T>>() switch
        {
            [] => FlowToleranceRule<T>.Default,
            [var only] => only.Part.Tolerance,
            _ => throw new ModelException("The model has two flowTolerance. Keep one."),
        };
        PartsOfLives = [.. Enumerable.Range(0, All.Length).Where(index => All[index] is not DatedAction<T>)];
        KeepsDuration = Indexed<DurationRule<T>>() switch
        {
            [] => null,
            [var only] => only.Part.HaveSameKey,
            _ => throw new ModelException(
                "The model has two durationOf, but a life has one duration. Keep one; for another clock, keep its starting date in the traits and use Hazard.since."
            ),
        };
        Counting = Indexed<CountingRule<T>>().Select(rule => rule.Part.Counting).Distinct().ToArray() switch
        {
            [] => Counting.Unsaid,
            [var only] => only,
            _ => throw new ModelException("The model has both inPeople and inRecords. Keep one."),
        };
        (MaxAgeIndex, MaxAge) = Indexed<MaxAgePart<T>>() is [var oldest]
            ? (oldest.Index, oldest.Part.Age)
            : (-1, double.PositiveInfinity);
        Coupling = parts
            .Select(part => part.Coupling is { } reason ? $"'{part.Name}' {reason}" : null)
            .FirstOrDefault(reason => reason is not null);
        TiesStrangers =
            Triggers.Length + Stops.Length + Flows.Length > 0 || Events.Any(named => named.Part.TiesStrangers);
        RatesByTraits = Events.Sum(named =>
            named.Part.Terms.Count(rate => rate is { IsHazard: true, Own.ByTraits: not null })
        );
        MayHaveDates = RatesByTraits > 0 || Events.Any(named => named.Part.Terms.Any(rate => rate.Own.Shared.HasDates));
        NameKeys = Array.ConvertAll(parts, part => Keys.Of(part.Name));
    }

    internal ReadOnlySpan<ModelPart<T>> All => parts;

    internal (int Index, ModelEvent<T> Part)[] Events { get; }

    internal (int Index, DatedAction<T> Part)[] DatedActions { get; }

    /// <summary>In order of age, then of declaration.</summary>
    internal (int Index, AgeAction<T> Part)[] AgeActions { get; }

    internal (int Index, Trigger<T> Part)[] Triggers { get; }

    internal (int Index, StopCondition<T> Part)[] Stops { get; }

    internal (int Index, EndHook<T> Part)[] EndHooks { get; }

    internal (int Index, Flow<T> Part)[] Flows { get; }

    internal double FlowTolerance { get; }

    /// <summary>Each band of ages and count of links that any rate reads, once.</summary>
    internal Gauge[] Gauges { get; }

    /// <summary>Whether the duration goes on through a change between two traits. Null where it never does.</summary>
    internal Func<T, T, bool>? KeepsDuration { get; }

    /// <summary>False if no hazard can have a part made by <see cref="Hazard.Exactly"/>.</summary>
    internal bool MayHaveDates { get; }

    internal Counting Counting { get; }

    /// <summary>Whether any part is given the population to edit.</summary>
    internal bool HasEditors =>
        DatedActions.Length + Triggers.Length + EndHooks.Length > 0
        || Events.Any(named => named.Part.Kind == Effect.Custom);

    internal double MaxAge { get; }

    internal int MaxAgeIndex { get; }

    /// <summary>The places of all parts but the dated actions, of which there may be thousands.</summary>
    internal int[] PartsOfLives { get; }

    internal ulong[] NameKeys { get; }

    /// <summary>The number of rates given by rateBy.</summary>
    internal int RatesByTraits { get; }

    /// <summary>Why lives are not independent, or null if they are.</summary>
    internal string? Coupling { get; }

    /// <summary>Whether its rates or conditions make lives depend on others than their relatives and those linked to them.</summary>
    internal bool TiesStrangers { get; }

    /// <summary>The events and actions, to build a larger model from.</summary>
    public IReadOnlyList<ModelPart<T>> Parts() => parts.AsReadOnly();

    /// <summary>One line for each of the first parts.</summary>
    public override string ToString() =>
        Say($"Model of {parts.Length} part{(parts.Length == 1 ? "" : "s")}") + Lines(parts);

    private (int Index, TPart Part)[] Indexed<TPart>()
        where TPart : ModelPart<T> =>
        [.. parts.Index().Where(part => part.Item is TPart).Select(part => (part.Index, (TPart)part.Item))];
}
