namespace PopSim;

/// <summary>The expected value of one life's payments.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class LifeReserve<T>
{
    internal LifeReserve(int id, double age, T traits, double weight, double reserve)
    {
        Id = id;
        Age = age;
        Traits = traits;
        Weight = weight;
        Reserve = reserve;
    }

    /// <summary>The life's id.</summary>
    public int Id { get; }

    /// <summary>Its age at the start, or when it joins.</summary>
    public double Age { get; }

    /// <summary>Its traits then.</summary>
    public T Traits { get; }

    /// <summary>The number of people that it stands for.</summary>
    public double Weight { get; }

    /// <summary>The expected present value at the start, for one person.</summary>
    public double Reserve { get; }

    /// <summary>Id and reserve.</summary>
    public override string ToString() => Say($"life {Id}: {Reserve:N2}");
}
