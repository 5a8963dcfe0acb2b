namespace PopSim;

/// <summary>A stretch of one life with unchanging traits, on [From, To).</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct Spell<T>
{
    internal Spell(double from, double to, T traits, string? endedBy)
    {
        From = from;
        To = to;
        Traits = traits;
        EndedBy = endedBy;
    }

    /// <summary>The date of entry, or of the change that gave these traits.</summary>
    public double From { get; }

    /// <summary>The date of the next change or the end of the life; infinity for the current spell of someone alive.</summary>
    public double To { get; }

    /// <summary>The traits throughout the spell.</summary>
    public T Traits { get; }

    /// <summary>The name of the event at <see cref="To"/>; null for the current spell of someone alive.</summary>
    public string? EndedBy { get; }

    /// <summary>Dates, traits and what ended the spell.</summary>
    public override string ToString() =>
        Say($"from {From:G6}: {Brief(Traits)}") + (EndedBy is null ? "" : Say($", until '{EndedBy}' at {To:G6}"));
}
