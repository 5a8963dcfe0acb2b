using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>One living individual at one moment.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Individual<T>
{
    // In place of a slot.
    private const int AtPayment = -2;
    private const int Watched = -3;
    private const int WatchedAtPayment = -4;

    private readonly T traits;
    private readonly int id;
    private readonly int slotNumber; // From 1, so that the default value is nobody.
    private readonly double birth;
    private readonly double entry;
    private readonly double spellStart;
    private readonly double time;

    [MethodImpl(AggressiveInlining)]
    internal Individual(T traits, int id, int slot, double birth, double entry, double spellStart, double time)
    {
        this.traits = traits;
        this.id = id;
        slotNumber = slot + 1;
        this.birth = birth;
        this.entry = entry;
        this.spellStart = spellStart;
        this.time = time;
    }

    /// <summary>The traits at this moment.</summary>
    public T Traits => traits;

    /// <summary>A number that no one else in the population has had.</summary>
    public int Id => Read(Reads.Id, id);

    /// <summary>The date of birth.</summary>
    public double Birth => Read(Reads.Birth, birth);

    /// <summary>The date of joining the population: the birth date, for someone born into it.</summary>
    public double Entry => Read(Reads.Entry, entry);

    /// <summary>The date of this moment.</summary>
    public double Time
    {
        [MethodImpl(AggressiveInlining)]
        get => Read(Reads.Date, time);
    }

    /// <summary>The time since birth.</summary>
    public double Age
    {
        [MethodImpl(AggressiveInlining)]
        get => Ages.At(Read(Reads.Age, birth), time, IsAtPayment);
    }

    /// <summary>The time since the last change of traits, or of the key of durationOf; or since entry if there has been none.</summary>
    public double Duration => Ages.At(Read(Reads.Duration, spellStart), time, IsAtPayment);

    internal double SpellStart => spellStart;

    /// <summary>Where the running engine keeps this individual.</summary>
    internal int Slot => slotNumber - 1;

    internal Origins Origins => Origins.OfLife(birth, spellStart);

    /// <summary>The date, which a watch does not see being read.</summary>
    internal double Moment => time;

    internal bool IsWatched => Slot <= Watched;

    /// <summary>The same individual, for a kernel that asks for it as its partner.</summary>
    internal Individual<T> AsPartner => Read(Reads.Partner, this);

    private bool IsAtPayment => Slot is AtPayment or WatchedAtPayment;

    /// <summary>Id, age and traits.</summary>
    public override string ToString() => Say($"individual {Id} (age {Age:G6}, traits {Brief(Traits)})");

    /// <summary>The same individual, in the same spell, at another date.</summary>
    [MethodImpl(AggressiveInlining)]
    internal Individual<T> At(double date) => new(traits, id, Slot, birth, entry, spellStart, date);

    internal Individual<T> EnteredAt(double date) => new(traits, id, Slot, birth, date, spellStart, time);

    /// <summary>The same on a date of payment, which is a birthday even if the two have rounded apart.</summary>
    [MethodImpl(AggressiveInlining)]
    internal Individual<T> PaidAt(double date) =>
        new(traits, id, Slot <= Watched ? WatchedAtPayment : AtPayment, birth, entry, spellStart, date);

    /// <summary>Whether a pure function reads the date, the age or the duration. If not, it is constant through the spell.</summary>
    internal bool HasClockReadBy(Func<Individual<T>, double> function)
    {
        Watch.Take();
        function(Watching(traits, id, birth, entry, spellStart, time));
        return (Watch.Take() & Reads.AnyClock) != 0;
    }

    /// <summary>An individual of whom every reading is noted by the <see cref="Watch"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    internal static Individual<T> Watching(
        T traits,
        int id,
        double birth,
        double entry,
        double spellStart,
        double time
    ) => new(traits, id, Watched, birth, entry, spellStart, time);

    [MethodImpl(AggressiveInlining)]
    private TValue Read<TValue>(Reads read, TValue value) => Slot <= Watched ? Watch.Note(read, value) : value;

    /// <summary>A date of this spell that is before the given one on every clock, however that has rounded.</summary>
    internal double JustBefore(double date) => Math.Max(time, date - Spacing.Rounding(date, birth));
}
