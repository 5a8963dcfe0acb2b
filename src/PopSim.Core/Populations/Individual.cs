using System.Runtime.Intrinsics;

namespace PopSim;

/// <summary>One living individual at one moment.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Individual<T>
{
    private readonly T traits;
    private readonly int id;
    private readonly int slotNumber; // From 1, so that the default value is nobody.
    private readonly double birth;
    private readonly double entry;

    // The start of the spell and the time, as one value. Engines copy an individual, set its time and pass it on; the
    // processor stalls on that last copy unless the time was written in one piece as wide as the copy's own.
    private readonly Vector128<double> dates;

    [MethodImpl(AggressiveInlining)]
    internal Individual(T traits, int id, int slot, double birth, double entry, double spellStart, double time) =>
        (this.traits, this.id, slotNumber, this.birth, this.entry, dates) = (
            traits,
            id,
            slot + 1,
            birth,
            entry,
            Vector128.Create(spellStart, time)
        );

    /// <summary>The traits at this moment.</summary>
    public T Traits => traits;

    /// <summary>A number that no one else in the population has had.</summary>
    public int Id => id;

    /// <summary>The date of birth.</summary>
    public double Birth => birth;

    /// <summary>The date of joining the population: the birth date, for someone born into it.</summary>
    public double Entry => entry;

    /// <summary>The date of this moment.</summary>
    public double Time => dates[1];

    /// <summary>The time since birth.</summary>
    public double Age
    {
        [MethodImpl(AggressiveInlining)]
        get => Ages.At(Birth, Time);
    }

    /// <summary>The time since the last change of traits, or since entry if there has been none.</summary>
    public double Duration => Ages.At(SpellStart, Time);

    internal double SpellStart => dates[0];

    /// <summary>Where the running engine keeps this individual.</summary>
    internal int Slot => slotNumber - 1;

    internal Origins Origins => Origins.OfLife(Birth, SpellStart);

    /// <summary>Id, age and traits.</summary>
    public override string ToString() => Say($"individual {Id} (age {Age:G6}, traits {Brief(Traits)})");

    /// <summary>Moves a stored individual to a date, in place.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static void Move(ref Individual<T> individual, double time) =>
        Unsafe.AsRef(in individual.dates) = individual.dates.WithElement(1, time);

    [MethodImpl(AggressiveInlining)]
    internal static void Change(ref Individual<T> individual, T traits, double time) =>
        (Unsafe.AsRef(in individual.traits), Unsafe.AsRef(in individual.dates)) = (traits, Vector128.Create(time));
}
