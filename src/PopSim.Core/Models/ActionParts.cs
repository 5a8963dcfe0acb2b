namespace PopSim.Core.Models;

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
