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
    private readonly Func<bool>? stops;

    public Agenda(
        RunClock clock,
        double horizon,
        Phase[] phases,
        FiringLog firings,
        Triggers? triggers,
        Func<bool>? stops
    )
    {
        this.clock = clock;
        this.horizon = horizon;
        this.phases = phases;
        this.firings = firings;
        this.triggers = triggers;
        this.stops = stops;
        clock.IsWatched = triggers is not null || stops is not null;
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
        Stopped = stops?.Invoke() == true;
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
