using PopSim.Core.Populations;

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

    /// <summary>The traits at this moment.</summary>
    public T Traits => Individual.Traits;

    /// <summary>A number that no one else in the population has had.</summary>
    public int Id => Individual.Id;

    /// <summary>The date of birth.</summary>
    public double Birth => Individual.Birth;

    /// <summary>The date of joining the population: the birth date, for someone born into it.</summary>
    public double Entry => Individual.Entry;

    /// <summary>The date of this moment.</summary>
    public double Time => Individual.Time;

    /// <summary>The time since birth.</summary>
    public double Age => Individual.Age;

    /// <summary>The time since the last change of traits, or of the key of durationOf; or since entry if there has been none.</summary>
    public double Duration => Individual.Duration;

    /// <summary>The individual at its last moment.</summary>
    public static implicit operator Individual<T>(Ending<T> ending) => ending.Individual;

    /// <summary>The individual and the cause.</summary>
    public override string ToString() => $"{Individual}, ended by '{Cause}'";
}
