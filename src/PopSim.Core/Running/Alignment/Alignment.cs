using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>Makes targets for <see cref="Simulation{T}.RunAligned"/>. Periods are [from, to), and totals count people, by their weight.</summary>
public static class Alignment
{
    /// <summary>How often the named event is to happen in each period.</summary>
    public static Alignment<T> Totals<T>(
        string eventName,
        IEnumerable<double> periodEdges,
        IEnumerable<double> totals
    ) => new([Require.Given(eventName)], isNet: false, periodEdges, [null], null, [totals]);

    /// <summary>The same for each group, by the individual just before the event. In a group without totals the rate stays as it is.</summary>
    public static Alignment<T> ByGroup<T, TGroup>(
        string eventName,
        IEnumerable<double> periodEdges,
        Func<Individual<T>, TGroup> groupOf,
        IEnumerable<(TGroup Group, IEnumerable<double> Totals)> totals
    ) => Grouped([Require.Given(eventName)], isNet: false, periodEdges, groupOf, totals);

    /// <summary>
    /// Arrivals less departures by the named events in each period, which may be negative. The rates of entries are
    /// multiplied by the period's factor, and those of departures and deaths are divided by it.
    /// </summary>
    public static Alignment<T> Net<T>(
        IEnumerable<string> eventNames,
        IEnumerable<double> periodEdges,
        IEnumerable<double> totals
    ) => new([.. Require.Given(eventNames)], isNet: true, periodEdges, [null], null, [totals]);

    /// <summary>
    /// The same for each group. A swap that changes the group is a departure from one and an arrival in another, so its
    /// rate is divided by the first's factor and multiplied by the second's. A group without totals has a factor of 1.
    /// </summary>
    public static Alignment<T> NetByGroup<T, TGroup>(
        IEnumerable<string> eventNames,
        IEnumerable<double> periodEdges,
        Func<Individual<T>, TGroup> groupOf,
        IEnumerable<(TGroup Group, IEnumerable<double> Totals)> totals
    ) => Grouped([.. Require.Given(eventNames)], isNet: true, periodEdges, groupOf, totals);

    private static Alignment<T> Grouped<T, TGroup>(
        string[] eventNames,
        bool isNet,
        IEnumerable<double> periodEdges,
        Func<Individual<T>, TGroup> groupOf,
        IEnumerable<(TGroup Group, IEnumerable<double> Totals)> totals
    )
    {
        Require.Given(groupOf);
        (TGroup Group, IEnumerable<double> Totals)[] all = [.. totals];
        Dictionary<ValueTuple<TGroup>, int> numbers = [];
        foreach ((TGroup group, _) in all)
        {
            if (!numbers.TryAdd(new(group), numbers.Count))
                throw new ArgumentException(
                    $"The totals of {Quoted(eventNames)} give the group {Brief(group)} twice. Keep one."
                );
        }
        return new Alignment<T>(
            eventNames,
            isNet,
            periodEdges,
            Array.ConvertAll<(TGroup Group, IEnumerable<double>), string?>(all, own => Brief(own.Group)),
            individual => numbers.TryGetValue(new(groupOf(individual)), out int number) ? number : -1,
            all.Select(own => own.Totals)
        );
    }
}

/// <summary>Official totals of one event, or net totals of several. <see cref="Alignment"/> makes them.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Alignment<T>
{
    internal Alignment(
        string[] eventNames,
        bool isNet,
        IEnumerable<double> periodEdges,
        string?[] groups,
        Func<Individual<T>, int>? groupOf,
        IEnumerable<IEnumerable<double>> totals
    )
    {
        if (eventNames.Length == 0)
            throw new ArgumentException("A net total has no events. Name those by which people arrive and leave.");
        EventNames = eventNames;
        IsNet = isNet;
        Name = isNet ? $"net of {string.Join(", ", eventNames)}" : eventNames[0];
        Periods = Edges.OfClasses(periodEdges, "period edges");
        Groups = groups;
        GroupOf = groupOf;
        Totals = [.. totals.SelectMany(own => Checked([.. own]))];
    }

    internal string[] EventNames { get; }

    internal bool IsNet { get; }

    internal string Name { get; }

    internal Edges Periods { get; }

    internal string?[] Groups { get; }

    /// <summary>The number of the individual's group, or -1. Null without groups.</summary>
    internal Func<Individual<T>, int>? GroupOf { get; }

    /// <summary>By cell: group by group, and period by period within each.</summary>
    internal double[] Totals { get; }

    /// <summary>The event and the span.</summary>
    public override string ToString() =>
        Say($"{Totals.Length} totals of '{Name}' from {Periods[0]} to {Periods[Periods.Count - 1]}");

    /// <summary>-1 outside the periods and the groups.</summary>
    internal int CellOf(in Individual<T> individual)
    {
        int period = Periods.Rank(individual.Time) - 1;
        if (period < 0 || period == Periods.Count - 1)
            return -1;
        int group = GroupOf?.Invoke(individual) ?? 0;
        return group < 0 ? -1 : (group * (Periods.Count - 1)) + period;
    }

    private double[] Checked(double[] totals) =>
        totals.Length == Periods.Count - 1
            ? Array.ConvertAll(totals, total =>
                IsNet
                    ? Require.Finite(total, $"A total of '{Name}'")
                    : Require.NonNegative(total, $"A total of '{Name}'")
            )
            : throw new ArgumentException(
                Say(
                    $"There are {totals.Length} totals of '{Name}' for {Periods.Count} period edges. Give one more edge than totals: the end of the last period."
                )
            );
}
