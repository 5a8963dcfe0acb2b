namespace PopSim;

/// <summary>Someone who has just left the population, and why.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Ending<T>
{
    internal Ending(Individual<T> individual, Label label)
    {
        Individual = individual;
        Cause = label.Name;
        Departed = label.IsDeparture;
    }

    /// <summary>The individual at its last moment.</summary>
    public Individual<T> Individual { get; }

    /// <summary>The name of the event or action that ended the life.</summary>
    public string Cause { get; }

    /// <summary>Whether the life ended by leaving the population, rather than by death.</summary>
    public bool Departed { get; }

    /// <inheritdoc cref="Individual{T}.Traits"/>
    public T Traits => Individual.Traits;

    /// <inheritdoc cref="Individual{T}.Id"/>
    public int Id => Individual.Id;

    /// <inheritdoc cref="Individual{T}.Birth"/>
    public double Birth => Individual.Birth;

    /// <inheritdoc cref="Individual{T}.Entry"/>
    public double Entry => Individual.Entry;

    /// <inheritdoc cref="Individual{T}.Time"/>
    public double Time => Individual.Time;

    /// <inheritdoc cref="Individual{T}.Age"/>
    public double Age => Individual.Age;

    /// <inheritdoc cref="Individual{T}.Duration"/>
    public double Duration => Individual.Duration;

    /// <summary>The individual at its last moment.</summary>
    public static implicit operator Individual<T>(Ending<T> ending) => ending.Individual;

    /// <summary>The individual and the cause.</summary>
    public override string ToString() => $"{Individual}, ended by '{Cause}'";
}
