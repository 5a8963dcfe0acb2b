using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Models;

/// <summary>What a model's own numbers count, where a record stands for several people.</summary>
internal enum Counting
{
    Unsaid,
    People,
    Records,
}

/// <summary>
/// Turns a model's numbers into the records that an engine holds. A model that has not said what it counts runs for as
/// long as people and records give the same, and is refused as soon as they differ.
/// </summary>
internal sealed class Units(Counting counting, LifeWeights weights)
{
    private const string SayWhich =
        "Add inPeople to the model if its numbers count people, or inRecords if they count records.";

    private const string CarryWeights =
        "Add inRecords to the model, and keep each life's weight in its traits, for Tally.sum to add up.";

    private string? censusRefusal;

    private bool AreRecords => weights.AreAllOne || counting == Counting.Records;

    private string Refusal =>
        weights.HasOwn
            ? $"but the lives have unequal weights. {CarryWeights}"
            : Say($"but each record stands for {weights.Common} people. {SayWhich}");

    public static Units Of<T>(Model<T> model, LifeWeights weights) => new(model.Counting, weights);

    /// <summary>The census as the model's own functions may see it.</summary>
    public Census<T> Show<T>(Census<T> records) =>
        AreRecords ? records
        : counting == Counting.People && !weights.HasOwn ? records.Times(weights.Common!.Value)
        : records.Refusing(censusRefusal ??= $"The census is read, {Refusal}");

    /// <summary>For an action that adds or draws a given number, which it can do only in whole records.</summary>
    public void RequireRecords(string deed)
    {
        if (!AreRecords)
            throw new ModelFault(
                $"The action {deed} a number of records, but a record is not one person here. Give the model inRecords, and divide its numbers of people by the weight."
            );
    }

    /// <summary>The same model, with every rate for one record and every census as the model means it.</summary>
    public Model<T> Convert<T>(Model<T> model) => AreRecords ? model : Model.Create(model.Parts().Select(Convert));

    private ModelPart<T> Convert<T>(ModelPart<T> part) =>
        part switch
        {
            ModelEvent<T> { Kernels.Mating: WeightedMate<T> } when weights.HasOwn => throw ModelException.In(
                part.Name,
                "chooses a mate among records, but the lives have unequal weights. Add inRecords to the model, and keep each life's weight in its traits, to multiply that of mateBy."
            ),
            ModelEvent<T> { Kernels.Pairs: not null } when weights.HasOwn => throw ModelException.In(
                part.Name,
                "pairs one record with one other, but the lives have unequal weights. Draw a population of equal weights from them first."
            ),
            ModelEvent<T> random => new ModelEvent<T>(
                random.Name,
                random.Kind,
                Array.ConvertAll(random.Terms, rate => Convert(random, rate)),
                random.Kernels
            ),
            Trigger<T> trigger => new Trigger<T>(trigger.Name, Convert(trigger.Condition), trigger.Action),
            StopCondition<T> stop => new StopCondition<T>(Convert(stop.Condition)),
            Flow<T> flow => new Flow<T>(flow.Variable, records =>
                Agreed(records, records, 1, (census, _) => flow.Derivative(census))
            ),
            _ => part,
        };

    private Func<Census<T>, bool> Convert<T>(Func<Census<T>, bool> condition) =>
        records => Agreed(records, records, 1, (census, _) => condition(census) ? 1 : 0) != 0;

    // A total is shared among people, and a partner stands for many. Links, and shares of a group, have no unit.
    private Term<T> Convert<T>(ModelEvent<T> owner, Term<T> rate)
    {
        bool isTotal = rate.IsTotal;
        bool isSum = rate is { HasPartner: true, IsPerCapita: false, Scope: null or { Link: null } };
        Func<Census<T>, double>? scale = rate.Scope?.Link is null ? rate.Scale : null;
        bool isScaled = scale is not null || rate.GroupScale is not null;
        bool hasOneWeight = !weights.HasOwn || (isTotal && owner.Kind == Effect.Entry && weights.Common is not null);
        bool isSettled = hasOneWeight && (counting == Counting.People || (isScaled && !weights.HasOwn));
        if ((isTotal || isSum) && !isSettled && !rate.IsOff)
            throw ModelException.In(
                owner.Name,
                $"has {(isTotal ? "a poisson rate for the whole population" : "a sum over partners")}, "
                    + (hasOneWeight && weights.HasOwn ? $"but the lives have weights. {SayWhich}" : Refusal)
            );
        if (weights.HasOwn && rate is { IsPerCapita: true, IsOff: false, Scope.Link: null })
            throw ModelException.In(owner.Name, $"has perCapita, which is a share of a group's records, {Refusal}");
        double weight = weights.Common ?? 1;
        double factor =
            isTotal ? 1 / weight
            : isSum ? weight
            : 1;
        if (!isScaled || weights.HasOwn)
        {
            rate = Times(rate, factor);
            factor = 1;
        }
        if (scale is not null)
            rate = rate with { Scale = records => Agreed(records, records, factor, (census, _) => scale(census)) };
        if (rate.GroupScale is not { } byGroup)
            return rate;
        double groupFactor = scale is null ? factor : 1;
        double InGroup(object key, Census<T> group, Census<T> everyone) =>
            Agreed(group, everyone, groupFactor, (own, whole) => byGroup.Factor(key, own, whole));
        return rate with { GroupScale = byGroup with { Factor = InGroup } };
    }

    private static Term<T> Times<T>(Term<T> rate, double factor) =>
        factor == 1 ? rate
        : rate.IsTotal ? rate.Times(factor)
        : rate with { Scale = _ => factor };

    /// <summary>A function of one or two censuses of records, times the factor that the rest of its rate takes in people.</summary>
    private double Agreed<T>(Census<T> first, Census<T> second, double factor, Func<Census<T>, Census<T>, double> read)
    {
        if (weights.HasOwn)
            return read(Show(first), Show(second));
        double weight = weights.Common!.Value;
        double inPeople = factor * read(first.Times(weight), second.Times(weight));
        if (counting == Counting.People)
            return inPeople;
        double inRecords = read(first, second);
        return Math.Abs(inPeople - inRecords) > 1e-9 * Math.Abs(inRecords)
            ? throw new ModelFault($"It depends on the unit of the census, {Refusal}")
            : inRecords;
    }
}
