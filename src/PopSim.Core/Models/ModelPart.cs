namespace PopSim;

/// <summary>An event, an action or a rule of a model.</summary>
/// <typeparam name="T">The traits.</typeparam>
public abstract class ModelPart<T>
{
    private protected ModelPart(string name) => Name = ModelException.Named(name);

    /// <summary>The name under which results and errors refer to it.</summary>
    public string Name { get; }

    /// <summary>How it makes one life depend on others, or null if it does not.</summary>
    internal virtual string? Coupling => null;

    /// <summary>Whether its name can stand in a life's record.</summary>
    internal virtual bool CanEndOrChange => true;

    /// <summary>Whether it happens, and so is counted in a run's log, rather than being a rule.</summary>
    internal virtual bool Occurs => true;

    internal virtual void Validate() { }

    private protected void Check(bool holds, string what, double value, string wanted)
    {
        if (!holds)
            throw ModelException.In(Name, Say($"has {what} {value}. Give {wanted}."));
    }
}

internal sealed class MaxAgePart<T>(double age) : ModelPart<T>(Model.MaxAgeCause)
{
    public double Age => age;

    public override string ToString() => Say($"maxAge {age}");

    internal override void Validate() => Check(age > 0, "the age", age, "a number above zero");
}

internal sealed class DatedAction<T>(string name, ActionDates dates, Action<Rng, PopulationEditor<T>> action)
    : ModelPart<T>(name)
{
    public ActionDates Dates => dates;

    public Action<Rng, PopulationEditor<T>> Action => action;

    public override string ToString() => dates.Describe(Name);
}

internal sealed class AgeAction<T>(string name, double age, Func<Rng, Individual<T>, Fate<T>> fate) : ModelPart<T>(name)
{
    public double Age => age;

    public Func<Rng, Individual<T>, Fate<T>> Fate => fate;

    public override string ToString() => Say($"atAge '{Name}' {age}");

    internal override void Validate() =>
        Check(age >= 0 && double.IsFinite(age), "the age", age, "a finite number, zero or more");
}

internal sealed class Trigger<T>(string name, Func<Census<T>, bool> condition, Action<Rng, PopulationEditor<T>> action)
    : ModelPart<T>(name)
{
    public Func<Census<T>, bool> Condition => condition;

    public Action<Rng, PopulationEditor<T>> Action => action;

    internal override string Coupling => "reads the census";

    public override string ToString() => $"whenever '{Name}'";
}

internal sealed class StopCondition<T>(Func<Census<T>, bool> condition) : ModelPart<T>("stopWhen")
{
    public Func<Census<T>, bool> Condition => condition;

    internal override string Coupling => "reads the census";

    internal override bool CanEndOrChange => false;

    internal override bool Occurs => false;

    public override string ToString() => Name;
}

internal sealed class DurationRule<T>(Func<T, T, bool> haveSameKey) : ModelPart<T>("durationOf")
{
    public Func<T, T, bool> HaveSameKey => haveSameKey;

    internal override bool CanEndOrChange => false;

    internal override bool Occurs => false;

    public override string ToString() => Name;
}

internal sealed class CountingRule<T>(Counting counting) : ModelPart<T>($"in{counting}")
{
    public Counting Counting => counting;

    internal override bool CanEndOrChange => false;

    internal override bool Occurs => false;

    public override string ToString() => Name;
}

internal sealed class EndHook<T>(string name, Action<Rng, Ending<T>, PopulationEditor<T>> action) : ModelPart<T>(name)
{
    public Action<Rng, Ending<T>, PopulationEditor<T>> Action => action;

    internal override string Coupling => "acts on the population whenever a life ends";

    public override string ToString() => $"onEnd '{Name}'";
}
