using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>The individual to whom an event is happening, and the partner who caused it.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Occurrence<T>
{
    // A field, so that engines can fill and pass it in place.
    internal readonly Individual<T> Subject;
    private readonly Individual<T> partner;

    [MethodImpl(AggressiveInlining)]
    internal Occurrence(Individual<T> individual, Individual<T> partner = default)
    {
        Subject = individual;
        this.partner = partner;
    }

    /// <summary>The individual to whom the event is happening.</summary>
    public Individual<T> Individual => Subject;

    /// <summary>The traits at this moment.</summary>
    public T Traits => Subject.Traits;

    /// <summary>A number that no one else in the population has had.</summary>
    public int Id => Subject.Id;

    /// <summary>The date of birth.</summary>
    public double Birth => Subject.Birth;

    /// <summary>The date of joining the population: the birth date, for someone born into it.</summary>
    public double Entry => Subject.Entry;

    /// <summary>The date of this moment.</summary>
    public double Time => Subject.Time;

    /// <summary>The time since birth.</summary>
    public double Age => Subject.Age;

    /// <summary>The time since the last change of traits, or of the key of durationOf; or since entry if there has been none.</summary>
    public double Duration => Subject.Duration;

    /// <summary>Whether a rateFrom, an interaction or a competition caused the event, rather than another of its rates; or a birth has found a mate.</summary>
    public bool HasPartner => partner.Slot >= 0 || partner.IsWatched;

    /// <summary>The one who caused the event, drawn in proportion to the pair's rate; or a birth's mate.</summary>
    public Individual<T> Partner =>
        HasPartner
            ? partner.AsPartner
            : throw new ModelFault(
                "The kernel asks for a Partner, but only a rateFrom, an interaction or a competition has one, or a birth that has found a mate. Test HasPartner first."
            );

    /// <summary>The individual to whom the event is happening.</summary>
    public static implicit operator Individual<T>(Occurrence<T> occurrence) => occurrence.Subject;

    /// <summary>The individual, and the partner if there is one.</summary>
    public override string ToString() => HasPartner ? $"{Subject} with {partner}" : Subject.ToString();
}
