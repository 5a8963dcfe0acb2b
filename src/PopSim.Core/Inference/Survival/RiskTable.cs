namespace PopSim;

/// <summary>The clock on which lives are compared.</summary>
public enum TimeScale
{
    /// <summary>The time since birth.</summary>
    Age,

    /// <summary>Calendar time.</summary>
    Date,

    /// <summary>The time since the last change of traits, or of the key of durationOf.</summary>
    Duration,

    /// <summary>The time since entry.</summary>
    SinceEntry,
}

/// <summary>A spell on a time scale, at risk on (From, To]. The label is null unless an event ended it.</summary>
internal readonly record struct RiskSpell(int Id, double From, double To, Label? Label, bool EndsLife);

/// <summary>
/// Who was at risk when, on one time scale, and what ended their spells. Someone who enters at the time of an event is
/// not at risk of it, and someone who leaves then is. Immutable.
/// </summary>
public sealed class RiskTable
{
    private readonly RiskSpell[] spells;
    private readonly Label[] labels;
    private readonly TimeScale scale;
    private readonly double start;

    internal RiskTable(RiskSpell[] spells, Label[] labels, TimeScale scale, double? start = null)
    {
        this.spells = spells;
        this.labels = labels;
        this.scale = scale;
        this.start = start ?? spells.Select(spell => spell.From).DefaultIfEmpty().Min();
    }

    /// <summary>The same from a later time on, so that curves are for those who reach it.</summary>
    public RiskTable From(double time) =>
        new(
            [
                .. spells
                    .Where(spell => spell.To > Require.Finite(time, "The start of a curve"))
                    .Select(spell => spell with { From = Math.Max(spell.From, time) }),
            ],
            labels,
            scale,
            time
        );

    /// <summary>Kaplan and Meier's chance of not yet having had the named event or, by default, a death. All else is censoring.</summary>
    public EstimatedCurve KaplanMeier(string? eventName = null) =>
        Probability(CurveKind.Survival, Is(eventName), _ => false);

    /// <summary>Nelson and Aalen's cumulative hazard of the named event or, by default, of death.</summary>
    public EstimatedCurve NelsonAalen(string? eventName = null) =>
        new(
            CurveKind.CumulativeHazard,
            scale,
            start,
            ProductIntegral.CumulativeHazard(Stays(Is(eventName), _ => false))
        );

    /// <summary>Aalen and Johansen's chance of having had the named event first. Without a list of competing events, all deaths compete.</summary>
    public EstimatedCurve AalenJohansen(string eventName, IEnumerable<string>? competing = null)
    {
        Func<RiskSpell, bool>[] rivals = competing is null ? [Is(null)] : [.. competing.Select(Is)];
        return Probability(CurveKind.Incidence, Is(Require.Given(eventName)), spell =>
            rivals.Any(rival => rival(spell))
        );
    }

    /// <summary>The scale and the size.</summary>
    public override string ToString() => Say($"Risk table of {spells.Length:N0} spells by {scale}, from {start:G6}");

    private Func<RiskSpell, bool> Is(string? eventName)
    {
        if (eventName is null)
            return spell => spell is { EndsLife: true, Label.IsDeparture: false };
        Label.RequireKnown(labels, eventName);
        return spell => spell.Label?.Name == eventName;
    }

    private Stay[] Stays(Func<RiskSpell, bool> isEvent, Func<RiskSpell, bool> isRival) =>
        Array.ConvertAll(spells, spell => new Stay(
            spell.Id,
            spell.From,
            spell.To,
            0,
            isEvent(spell) ? 1
                : isRival(spell) ? 2
                : 0
        ));

    // A life is followed to its first event. On the duration, each restart of the clock is a new beginning.
    private IEnumerable<Stay> UpToFirstMove(Stay[] stays)
    {
        bool hasMoved = false;
        for (int i = 0; i < stays.Length; i++)
        {
            if (
                i > 0
                && (stays[i].Id != stays[i - 1].Id || (scale == TimeScale.Duration && stays[i].From < stays[i - 1].To))
            )
                hasMoved = false;
            if (!hasMoved)
                yield return stays[i];
            hasMoved |= stays[i].Next != stays[i].State;
        }
    }

    private EstimatedCurve Probability(CurveKind kind, Func<RiskSpell, bool> isEvent, Func<RiskSpell, bool> isRival) =>
        new(
            kind,
            scale,
            start,
            ProductIntegral.Probabilities(
                [.. UpToFirstMove(Stays(isEvent, isRival))],
                3,
                0,
                kind == CurveKind.Survival ? 0 : 1
            )
        );
}
