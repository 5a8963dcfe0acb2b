using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>
/// The living, in the hands of a custom event or an action. Each edit takes effect at once, and is recorded under
/// the name of that event or action. Valid only during the call that receives it.
/// </summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class PopulationEditor<T>
{
    private readonly IEditable<T> engine;
    private readonly Action reachesStrangers;
    private readonly Units units;
    private readonly bool actsOnce; // For the whole population, and not for each record as an effect does.
    private bool isOpen;
    private ushort code;
    private ushort departureCode;

    internal PopulationEditor(IEditable<T> engine, Units units, bool actsOnce, Action reachesStrangers)
    {
        this.units = units;
        this.actsOnce = actsOnce;
        this.engine = engine;
        this.reachesStrangers = reachesStrangers;
    }

    /// <summary>The current date.</summary>
    public double Time => Engine.Time;

    /// <summary>The number alive.</summary>
    public int Alive => checked((int)Math.Round(Census.Alive));

    /// <summary>Totals over the living, which follow every edit.</summary>
    public Census<T> Census => units.Show(Everyone.Census);

    private IEditable<T> Engine =>
        isOpen
            ? engine
            : throw new InvalidOperationException(
                "A population editor works only during the call that receives it. Do not keep it."
            );

    /// <summary>The engine, for a use that may make unrelated lives depend on each other.</summary>
    private IEditable<T> Everyone
    {
        get
        {
            reachesStrangers();
            return Engine;
        }
    }

    private int Records => Everyone.Count;

    /// <summary>A list of the living as they are now. Later edits do not change it.</summary>
    public Individual<T>[] Living()
    {
        var living = new Individual<T>[Records];
        for (int position = 0; position < living.Length; position++)
            living[position] = engine[position];
        return living;
    }

    /// <summary>One of the living, each equally likely. An error if nobody is alive.</summary>
    public Individual<T> Pick(Rng rng) =>
        ByNumber("picks").Count > 0
            ? engine[rng.Next(Records)]
            : throw new ModelFault("There is nobody to pick. Check that Alive is above zero first.");

    /// <summary>One of the living whose traits pass the test, each equally likely. An error if there is none.</summary>
    public Individual<T> Pick(Rng rng, Func<T, bool> test) =>
        TryPick(rng, test, out Individual<T> picked)
            ? picked
            : throw new ModelFault(
                "Nobody alive passes the test, so there is nobody to pick. Use TryPick where that can happen."
            );

    /// <summary>One of the living whose traits pass the test, each equally likely. False if there is none.</summary>
    public bool TryPick(Rng rng, Func<T, bool> test, out Individual<T> picked)
    {
        // Both ways pick uniformly. Guessing is quick unless few pass; the full pass settles whether any does.
        for (int guess = Math.Min(Records, 8 + (Records / 8)); guess > 0; guess--)
        {
            picked = Pick(rng);
            if (test(picked.Traits))
                return true;
        }
        picked = default;
        int passed = 0;
        for (int position = 0; position < Records; position++)
        {
            Individual<T> individual = engine[position];
            if (test(individual.Traits) && rng.Next(++passed) == 0)
                picked = individual;
        }
        return passed > 0;
    }

    /// <summary>So many of the living, without replacement, at a cost that follows that number. An error if there are too few.</summary>
    public Individual<T>[] Sample(Rng rng, int count) =>
        Array.ConvertAll(Samples.Full(Samples.Positions(rng, count, ByNumber("draws").Count), count), position =>
            engine[position]
        );

    /// <summary>So many of the living whose traits pass the test, without replacement, in one pass. An error if there are too few.</summary>
    public Individual<T>[] Sample(Rng rng, int count, Func<T, bool> test) =>
        Samples.Full(SampleAtMost(rng, count, test), count);

    /// <summary>So many of the living whose traits pass the test, or all of them if there are fewer.</summary>
    public Individual<T>[] SampleAtMost(Rng rng, int count, Func<T, bool> test) =>
        Samples.AtMost(Each(), rng, count, Samples.WeightOf(test));

    /// <summary>So many of the living, drawn one after another in proportion to their weights, in one pass. An error if too few have any.</summary>
    public Individual<T>[] SampleByWeight(Rng rng, int count, Func<Individual<T>, double> weight) =>
        Samples.Full(Samples.AtMost(Each(), rng, count, weight), count);

    /// <summary>The living individual with this id, as it is now, in constant time. False if there is none. F# has <c>TryFind</c>.</summary>
    public bool TryGet(int id, out Individual<T> found)
    {
        int slot = Everyone.SlotOfId(id);
        found = slot < 0 ? default : engine.View(slot);
        return slot >= 0;
    }

    /// <summary>Changes the traits of the living individual with this id, given those that it has now.</summary>
    public void Update(int id, Func<T, T> change)
    {
        if (!TryGet(id, out Individual<T> found))
            throw new ModelFault(
                Say(
                    $"The action updates individual {id}, who is not among the living. Look for it with TryFind first, or TryGet in C#."
                )
            );
        Change(found, change(found.Traits));
    }

    /// <summary>The variable's value.</summary>
    public double ValueOf(Variable variable) => Engine.Census.ValueOf(variable);

    /// <summary>Gives the variable a finite value, from now on.</summary>
    public void Set(Variable variable, double value)
    {
        Census<T> census = Everyone.Census;
        if (census.Variables.Set(variable, value, Time))
            census.VariableChanged?.Invoke();
    }

    /// <summary>Whether the individual is still in the population.</summary>
    public bool IsAlive(Individual<T> individual) => Engine.SlotOf(individual) >= 0;

    /// <summary>Adds a newcomer of the given age.</summary>
    public Individual<T> Add(double age, T traits) => ByNumber("adds").Add(-1, -1, age, traits);

    /// <summary>Adds a newborn child of a living parent.</summary>
    public Individual<T> AddChild(Individual<T> parent, T traits) => engine.Add(SlotOf(parent), -1, 0, traits);

    /// <summary>Adds a newborn child of two living parents.</summary>
    public Individual<T> AddChild(Individual<T> parent, Individual<T> secondParent, T traits) =>
        engine.Add(SlotOf(parent), engine.View(SlotOf(secondParent)).Id, 0, traits);

    /// <summary>Ends a life by death.</summary>
    public void Kill(Individual<T> individual) => engine.End(SlotOf(individual), code);

    /// <summary>Ends a life by departure.</summary>
    public void Remove(Individual<T> individual) => engine.End(SlotOf(individual), departureCode);

    /// <summary>Gives a living individual new traits.</summary>
    public void Change(Individual<T> individual, T traits) => engine.Change(SlotOf(individual), traits, code);

    /// <summary>Links two of the living, at the weight 1. In a one-way link, the first acts on the second.</summary>
    public void Link(Link link, Individual<T> from, Individual<T> to) => Link(link, from, to, 1);

    /// <summary>The same with a weight. Linking them again replaces it.</summary>
    public void Link(Link link, Individual<T> from, Individual<T> to, double weight)
    {
        if (PopSim.Link.Problem(from.Id, to.Id, weight) is { } problem)
            throw new ModelFault($"In a new link '{link}', {problem}");
        Engine.Links.Set(link, SlotOf(from), SlotOf(to), weight);
    }

    /// <summary>Undoes a link. An error if there is none.</summary>
    public void Unlink(Link link, Individual<T> from, Individual<T> to)
    {
        if (!Engine.Links.Set(link, SlotOf(from), SlotOf(to), double.NaN))
            throw new ModelFault(
                $"There is no link '{link}' from {from} to {to}. Take the other end from Linked or LinkedFrom."
            );
    }

    /// <summary>Those of the living who are linked to the individual and act on it. In onEnd, it answers for the one who has ended too.</summary>
    public Individual<T>[] Linked(Link link, Individual<T> individual) => Around(link, individual, isInward: true);

    /// <summary>Those of the living on whom the individual acts. For a mutual link, the same as <see cref="Linked"/>.</summary>
    public Individual<T>[] LinkedFrom(Link link, Individual<T> individual) => Around(link, individual, isInward: false);

    /// <summary>Edits will carry these labels: the first for a death or a change, the second for a departure.</summary>
    internal void Open(ushort label, ushort departureLabel)
    {
        isOpen = true;
        code = label;
        departureCode = departureLabel;
    }

    internal void Close() => isOpen = false;

    private IEditable<T> ByNumber(string deed)
    {
        if (actsOnce)
            units.RequireRecords(deed);
        return Everyone;
    }

    private Individual<T>[] Around(Link link, in Individual<T> individual, bool isInward) =>
        Engine.Links.Around(link, individual, isInward) is { } slots
            ? [.. slots.Select(engine.View)]
            : throw new ModelFault(
                $"The action asks for the links of {individual}, who is not among the living of this run. Test IsAlive first."
            );

    private IEnumerable<Individual<T>> Each() =>
        Enumerable.Range(0, ByNumber("draws").Count).Select(position => engine[position]);

    private int SlotOf(in Individual<T> individual) =>
        Engine.SlotOf(individual) is >= 0 and int slot
            ? slot
            : throw new ModelFault(
                $"The action edits {individual}, who is not among the living of this run. Test IsAlive first; and a "
                    + "Partner can be the individual itself, unless the rate has excludeSelf."
            );
}
