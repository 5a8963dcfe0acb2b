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
