using PopSim.Core.Counts;
using PopSim.Core.Models;

namespace PopSim;

/// <summary>A transition, an action or a rule of a model of counts.</summary>
public abstract class CountPart
{
    private protected CountPart(string name) => Name = ModelException.Named(name);

    /// <summary>The name under which results and errors refer to it.</summary>
    public string Name { get; }
}

/// <summary>A checked, immutable jump process on the counts of named species.</summary>
public sealed class CountModel
{
    private readonly CountPart[] parts;

    private CountModel(CountPart[] parts)
    {
        this.parts = parts;
        Transitions = [.. parts.OfType<Transition>()];
        CountRule[] rules = [.. parts.OfType<CountRule>()];
        DatedActions = Array.FindAll(rules, rule => rule.Dates is not null);
        Triggers = Array.FindAll(rules, rule => rule is { Condition: not null, Action: not null });
        Stops = Array.FindAll(rules, rule => rule.Action is null);
        Flows = [.. parts.OfType<CountFlow>()];
        if (Flows.CountBy(flow => flow.Variable.Name).FirstOrDefault(flows => flows.Value > 1).Key is { } twice)
            throw new ModelException(
                $"The variable '{twice}' has two flows. Give it one, whose derivative is the sum of both."
            );
        FlowStepTolerance = parts.OfType<CountFlowTolerance>().ToArray() switch
        {
            [] => CountFlowTolerance.Default,
            [var only] => only.Tolerance,
            _ => throw new ModelException("The model has two flowTolerance. Keep one."),
        };

        ModelException.RequireDistinct(
            parts.Where(part => !Stops.Contains(part)).Select(part => (part.Name, (part as CountRule)?.Dates?.Only))
        );
        if (Array.Find(Transitions, transition => transition.Of is { ByState: null, ByTime: null }) is { } idle)
            throw ModelException.In(idle.Name, "has no rate. Give it rate or rateAt.");
    }

    internal Transition[] Transitions { get; }

    internal CountRule[] DatedActions { get; }

    internal CountRule[] Triggers { get; }

    internal CountRule[] Stops { get; }

    internal CountFlow[] Flows { get; }

    internal double FlowStepTolerance { get; }

    /// <summary>Whether all that ever happens is a jump of a fixed size, so that the counts are the whole state.</summary>
    internal bool HasOnlyFixedJumps => Array.TrueForAll(parts, part => part is Transition { Of.Effect: null });

    /// <summary>A model of the given transitions and actions, which is checked here.</summary>
    public static CountModel Create(params IEnumerable<CountPart> parts) => new([.. parts]);

    /// <summary>Edits the counts once, if the date lies in [start, horizon].</summary>
    public static CountPart At(string name, double date, Action<Rng, CountEditor> action) =>
        new CountRule(name, ActionDates.Once(name, date), null, Require.Given(action));

    /// <summary>Edits the counts at <paramref name="first"/> and every <paramref name="interval"/> after it, within [start, horizon].</summary>
    public static CountPart Every(string name, double first, double interval, Action<Rng, CountEditor> action) =>
        new CountRule(name, ActionDates.Every(name, first, interval), null, Require.Given(action));

    /// <summary>Edits the counts each time the condition turns from false to true, and at the start if it holds there.</summary>
    public static CountPart Whenever(string name, Func<CountView, bool> condition, Action<Rng, CountEditor> action) =>
        new CountRule(name, null, Require.Given(condition), Require.Given(action));

    /// <summary>Ends the run as soon as the condition holds.</summary>
    public static CountPart StopWhen(Func<CountView, bool> condition) =>
        new CountRule("stopWhen", null, Require.Given(condition), null);

    /// <summary>Makes the variable follow this derivative between jumps. Rates and conditions see it move.</summary>
    public static CountPart Flow(Variable variable, Func<CountView, double> derivative) =>
        new CountFlow(Require.Given(variable), Require.Given(derivative));

    /// <summary>The relative error allowed in each step of the flows, from 1e-12 to 0.001. By default it is 1e-8.</summary>
    public static CountPart FlowTolerance(double tolerance) => new CountFlowTolerance(tolerance);

    /// <summary>The transitions and actions, to build a larger model from.</summary>
    public IReadOnlyList<CountPart> Parts() => parts.AsReadOnly();

    /// <summary>One line for each of the first parts.</summary>
    public override string ToString() => "Model of counts" + Lines(parts);

    /// <summary>The variable's place among the flows, or -1.</summary>
    internal int FlowOf(Variable variable) =>
        Array.FindIndex(Flows, flow => flow.Variable.Name == Require.Given(variable).Name);

    internal void RequireNoFlows(string method, string cure)
    {
        if (Flows is [var flow, ..])
            throw ModelException.In(flow.Name, $"moves a variable between jumps, which {method} cannot follow. {cure}");
    }

    /// <summary>For a method that must know the size of each jump beforehand.</summary>
    internal void RequireNoEffects(string method, string cure)
    {
        if (Array.Find(Transitions, transition => transition.Of.Effect is not null) is { } found)
            throw ModelException.In(found.Name, $"has an effect, which {method} cannot follow. {cure}");
    }
}
