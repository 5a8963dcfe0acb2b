using PopSim.Core.Inference;
using PopSim.Core.Populations;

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

/// <summary>
/// Who was at risk when, on one time scale, and what ended their spells. Someone who enters at the time of an event is
/// not at risk of it, and someone who leaves then is. An event at the moment of entry comes just after it. Immutable.
/// </summary>
public sealed class RiskTable
{
    private readonly RiskSpell[] spells;
    private readonly Provenance known;
    private readonly TimeScale scale;
    private readonly double cut; // Nobody is at risk before it.
    private readonly double start;

    internal RiskTable(RiskSpell[] spells, Provenance known, TimeScale scale, double cut = double.NegativeInfinity)
    {
        this.spells = spells;
        this.known = known;
        this.scale = scale;
        this.cut = cut;
        start = double.IsFinite(cut)
            ? cut
            : spells.Where(spell => spell.IsCounted).Select(spell => spell.From).DefaultIfEmpty().Min();
    }

    /// <summary>The same from a later time on, so that curves are for those who reach it.</summary>
    public RiskTable From(double time)
    {
        Require.Finite(time, "The start of a curve");
        RiskSpell[] later = Array.ConvertAll(spells, spell =>
            spell with
            {
                IsCounted = spell.IsCounted && spell.IsAtRiskFrom(time),
            }
        );
        return new RiskTable(later, known, scale, Math.Max(time, cut));
    }

    /// <summary>Kaplan and Meier's chance of not yet having had the named event or, by default, a death. All else is censoring.</summary>
    public EstimatedCurve KaplanMeier(string? eventName = null) =>
        Probability(CurveKind.Survival, Is(eventName), _ => false);

    /// <summary>Nelson and Aalen's cumulative hazard of the named event or, by default, of death.</summary>
    public EstimatedCurve NelsonAalen(string? eventName = null) =>
        new(
            CurveKind.CumulativeHazard,
            scale,
            start,
            ProductIntegral.CumulativeHazard(Stays(spells, Is(eventName), _ => false))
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
    public override string ToString() =>
        Say($"Risk table of {spells.Count(spell => spell.IsCounted):N0} spells by {scale}, from {start:G6}");

    private Func<RiskSpell, bool> Is(string? eventName)
    {
        if (eventName is null)
            return spell => spell is { EndsLife: true, Label.IsDeparture: false };
        CustomEvent.RequireCountable(known.Labels, known.CustomEvents, eventName);
        return spell => spell.Label?.Name == eventName;
    }

    private Stay[] Stays(IEnumerable<RiskSpell> some, Func<RiskSpell, bool> isEvent, Func<RiskSpell, bool> isRival) =>
        [
            .. from spell in some
            where spell.IsCounted
            let next = isEvent(spell) ? 1
            : isRival(spell) ? 2
            : 0
            select new Stay(spell.Id, Math.Max(spell.From, cut), spell.To, 0, next),
        ];

    // A life is followed to its first event. On the duration, each restart of the clock is a new beginning.
    private IEnumerable<RiskSpell> UpToFirst(Func<RiskSpell, bool> isEvent)
    {
        bool hasHappened = false;
        for (int i = 0; i < spells.Length; i++)
        {
            if (
                i > 0
                && (
                    spells[i].Id != spells[i - 1].Id
                    || (scale == TimeScale.Duration && spells[i].From < spells[i - 1].To)
                )
            )
                hasHappened = false;
            if (!hasHappened)
                yield return spells[i];
            hasHappened |= isEvent(spells[i]);
        }
    }

    private EstimatedCurve Probability(CurveKind kind, Func<RiskSpell, bool> isEvent, Func<RiskSpell, bool> isRival) =>
        new(
            kind,
            scale,
            start,
            ProductIntegral.Probabilities(
                Stays(UpToFirst(spell => isEvent(spell) || isRival(spell)), isEvent, isRival),
                3,
                0,
                kind == CurveKind.Survival ? 0 : 1
            )
        );
}
