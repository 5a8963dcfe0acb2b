namespace PopSim;

/// <summary>The record of someone who lived, lives or is due to join.</summary>
/// <typeparam name="T">The traits.</typeparam>
/// <param name="birth">The date of birth.</param>
/// <param name="traits">The latest traits.</param>
public readonly struct Life<T>(double birth, T traits)
{
    /// <summary>The id. Left at -1, the population gives one.</summary>
    public int Id { get; init; } = -1;

    /// <summary>The parent's id, for someone born during a run.</summary>
    public int? Parent { get; init; }

    /// <summary>The other parent's id, where the birth named one.</summary>
    public int? SecondParent { get; init; }

    /// <summary>The date of birth.</summary>
    public double Birth { get; } = birth;

    /// <summary>The date of joining the population. By default the birth date.</summary>
    public double Entry
    {
        get;
        init => (field, HasEntry) = (value, true);
    } = birth;

    /// <summary>The date of death or departure; infinity until then.</summary>
    public double End { get; init; } = double.PositiveInfinity;

    /// <summary>The name of the event that ended the life; null until then.</summary>
    public string? Cause { get; init; }

    /// <summary>Whether the life ended by leaving the population, rather than by death.</summary>
    public bool Departed { get; init; }

    /// <summary>The latest traits.</summary>
    public T Traits { get; } = traits;

    /// <summary>Whether the life has ended, by death or departure.</summary>
    public bool HasEnded => End < double.PositiveInfinity;

    /// <summary>Whether the life ended in death.</summary>
    public bool Died => HasEnded && !Departed;

    /// <summary>Whether the entry was given, and is not the default.</summary>
    internal bool HasEntry { get; private init; }

    /// <summary>Whether this life has been born, has entered and has not ended at the given date.</summary>
    public bool IsPresentAt(double date) => Entry <= date && End > date;

    /// <summary>Id, dates and traits.</summary>
    public override string ToString() =>
        Say($"life {Id}: born {Birth:G6}")
        + (Entry > Birth ? Say($", entered {Entry:G6}") : "")
        + (HasEnded ? Say($", {(Departed ? "left" : "died")} {End:G6} ({Cause})") : "")
        + $", traits {Brief(Traits)}";
}
