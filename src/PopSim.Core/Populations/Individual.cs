namespace PopSim;

/// <summary>One living individual at one moment.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Individual<T>
{
    internal Individual(T traits, int id, int slot, double birth, double entry, double spellStart, double time) =>
        (Traits, Id, Slot, Birth, Entry, SpellStart, Time) = (traits, id, slot, birth, entry, spellStart, time);

    /// <summary>The traits at this moment.</summary>
    public T Traits { get; }

    /// <summary>A number that no one else in the population has had.</summary>
    public int Id { get; }

    /// <summary>The date of birth.</summary>
    public double Birth { get; }

    /// <summary>The date of joining the population: the birth date, for someone born into it.</summary>
    public double Entry { get; }

    /// <summary>The date of this moment.</summary>
    public double Time { get; }

    /// <summary>The time since birth.</summary>
    public double Age
    {
        [MethodImpl(AggressiveInlining)]
        get => Ages.At(Birth, Time);
    }

    /// <summary>The time since the last change of traits, or since entry if there has been none.</summary>
    public double Duration => Ages.At(SpellStart, Time);

    internal double SpellStart { get; }

    /// <summary>Where the running engine keeps this individual.</summary>
    internal int Slot { get; }

    internal Origins Origins => Origins.OfLife(Birth, SpellStart);

    /// <summary>Id, age and traits.</summary>
    public override string ToString() => Say($"individual {Id} (age {Age:G6}, traits {Brief(Traits)})");

    [MethodImpl(AggressiveInlining)]
    internal Individual<T> At(double time) => new(Traits, Id, Slot, Birth, Entry, SpellStart, time);

    [MethodImpl(AggressiveInlining)]
    internal Individual<T> Becoming(T traits, double time) => new(traits, Id, Slot, Birth, Entry, time, time);
}
