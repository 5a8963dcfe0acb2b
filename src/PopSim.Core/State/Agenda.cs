using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>One kind of dated thing, such as reaching maxAge.</summary>
internal abstract class Phase
{
    /// <summary>The date of its earliest; infinity if it has none.</summary>
    public double Next { get; protected set; } = double.PositiveInfinity;

    /// <summary>Carries out its earliest, which is due now.</summary>
    public abstract void TakeNext();

    /// <summary>What a run resumed from this date must know that the phase has done.</summary>
    public virtual IEnumerable<ActionInForce> InForce(double now) => [];
}

/// <summary>Everything that is not random, in order of date and then of phase. Triggers and stopping rules come last.</summary>
internal sealed class Agenda
{
    private readonly RunClock clock;
    private readonly double horizon;
    private readonly Phase[] phases;
    private readonly FiringLog firings;
    private readonly Triggers? triggers;
    private readonly Func<bool>[] stops;

    /// <summary>The dated actions come between the other phases.</summary>
    public Agenda(
        RunClock clock,
        RunSettings settings,
        Provenance start,
        FiringLog firings,
        Rules rules,
        Phase[] before,
        Phase[] after
    )
    {
        this.clock = clock;
        this.firings = firings;
        horizon = settings.Horizon;
        var dated = new DatedActions(rules.Dated, start, firings);
        if (!settings.IsFork)
            dated.RequireNoneMissed(rules.MayHaveFired);
        phases = rules.Dated.Length > 0 ? [.. before, dated, .. after] : [.. before, .. after];
        triggers = rules.Triggers.Length > 0 ? new Triggers(rules.Triggers, start, firings) : null;
        stops = rules.Stops;
        clock.IsWatched = triggers is not null || stops.Length > 0;
        clock.Due = clock.IsWatched ? clock.Now : NextDate();
    }

    /// <summary>Whether a stopping rule has held.</summary>
    public bool Stopped { get; private set; }

    /// <summary>Does all that is due now, one thing at a time, since each may bring on more.</summary>
    public void Settle()
    {
        int triggered = 0;
        while (TakeFirstDue() || triggers?.FireOne(clock.Now, ref triggered) == true)
            clock.Meter.Other();
        foreach (Func<bool> holds in stops)
            Stopped = Stopped || holds();
        clock.Due = NextDate();
    }

    /// <summary>Every firing up to now, for a population of this date.</summary>
    public Firings Firings() =>
        firings
            .All(clock.Now)
            .With(phases.SelectMany(phase => phase.InForce(clock.Now)).Concat(triggers?.Spent(clock.Now) ?? []));

    private bool TakeFirstDue()
    {
        foreach (Phase phase in phases)
        {
            if (phase.Next > clock.Now)
                continue;
            phase.TakeNext();
            return true;
        }
        return false;
    }

    private double NextDate()
    {
        double next = horizon;
        foreach (Phase phase in phases)
            next = double.MinNative(next, phase.Next);
        return next;
    }
}
