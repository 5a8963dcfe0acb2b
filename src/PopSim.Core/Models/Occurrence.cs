namespace PopSim;

/// <summary>The individual to whom an event is happening, and the partner who caused it.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Occurrence<T>
{
    private readonly Individual<T> individual;
    private readonly Individual<T> partner;

    [MethodImpl(AggressiveInlining)]
    internal Occurrence(Individual<T> individual, Individual<T> partner = default)
    {
        this.individual = individual;
        this.partner = partner;
    }

    /// <summary>The individual to whom the event is happening.</summary>
    public Individual<T> Individual => individual;

    /// <inheritdoc cref="Individual{T}.Traits"/>
    public T Traits => individual.Traits;

    /// <inheritdoc cref="Individual{T}.Id"/>
    public int Id => individual.Id;

    /// <inheritdoc cref="Individual{T}.Birth"/>
    public double Birth => individual.Birth;

    /// <inheritdoc cref="Individual{T}.Entry"/>
    public double Entry => individual.Entry;

    /// <inheritdoc cref="Individual{T}.Time"/>
    public double Time => individual.Time;

    /// <inheritdoc cref="Individual{T}.Age"/>
    public double Age => individual.Age;

    /// <inheritdoc cref="Individual{T}.Duration"/>
    public double Duration => individual.Duration;

    /// <summary>Whether an interaction or a competition caused the event, rather than another of its rates.</summary>
    public bool HasPartner => partner.Slot >= 0;

    /// <summary>The one who caused the event, drawn in proportion to the pair's rate.</summary>
    public Individual<T> Partner =>
        HasPartner
            ? partner
            : throw new RateFault(
                "The kernel asks for a Partner, but only an interaction or a competition has one. Test HasPartner first."
            );

    /// <summary>The individual to whom the event is happening.</summary>
    public static implicit operator Individual<T>(Occurrence<T> occurrence) => occurrence.individual;

    /// <summary>The individual, and the partner if there is one.</summary>
    public override string ToString() => HasPartner ? $"{individual} with {partner}" : individual.ToString();
}
