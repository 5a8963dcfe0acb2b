namespace PopSim.Core.Inference;

/// <summary>What was seen of someone alive on a date: the chance of that in each listed state, or a test that the traits passed, or nothing more.</summary>
internal readonly record struct Visit<T>(
    double Date,
    (T Traits, double Chance)[]? States = null,
    Func<T, bool>? Test = null
);

/// <summary>An end on a date, or after <c>From</c> and up to <c>To</c>.</summary>
internal sealed record VisitEnd(double From, double To, string Cause)
{
    public bool IsExact => From == To;
}

/// <summary>All that is known of one patient.</summary>
/// <param name="Birth">NaN if it is not known.</param>
/// <param name="Seen">In order of date. The start of an end's interval is among them.</param>
internal sealed record Patient<T>(double Birth, Visit<T>[] Seen)
{
    public string? Name { get; init; }

    public VisitEnd? End { get; init; }

    /// <summary>When the duration at the first visit began; NaN if that is not known.</summary>
    public double Since { get; init; } = double.NaN;

    /// <summary>The chance of each state on the first date, before that visit is read.</summary>
    public (T Traits, double Chance)[]? Start { get; init; }

    /// <summary>For a true state, the others that may be recorded for it.</summary>
    public Func<T, IEnumerable<(T Traits, double Chance)>>? Errors { get; init; }

    public double First => Seen[0].Date;

    public double Last => End?.To ?? Seen[^1].Date;

    /// <summary>Stands in for what is not known. A model that reads it is refused.</summary>
    public double BirthOrFirst => double.IsNaN(Birth) ? First : Birth;

    public (T Traits, double Chance)[] FirstStates =>
        Start
        ?? (
            Errors is null && Seen[0].States is [_] only
                ? only
                : throw new VisitFault(
                    "The state at the first visit is not certain. Give the chance of each state on that date with Visits.startingIn."
                )
        );

    public string Called(int index) => Name is null ? Say($"The patient at index {index}") : $"Patient '{Brief(Name)}'";
}

/// <summary>Visits that a model cannot be held to. The patient's name is added where it is caught.</summary>
internal sealed class VisitFault(string message) : Exception(message);

/// <summary>A patient's log-likelihood. If that is −∞, the date is that of the first thing that has no chance.</summary>
internal readonly record struct LogChance(double Value, double Date = double.NaN)
{
    public static LogChance NoneOn(double date) => new(double.NegativeInfinity, date);
}
