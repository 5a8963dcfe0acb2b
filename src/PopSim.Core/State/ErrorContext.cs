namespace PopSim.Core.State;

/// <summary>Whom an exception on one thread would concern. Nothing but the error reads it.</summary>
internal sealed class ErrorContext<T>(RunPlan<T> plan, RunClock clock)
{
    /// <summary>The part of the model at work, or -1.</summary>
    public int Part = -1;

    /// <summary>The individual's slot.</summary>
    public int Subject = Actors.Nobody;

    public int Partner = Actors.Nobody;

    /// <summary>A custom event is named from this copy, since its effect may give its slots to others.</summary>
    public Occurrence<T>? Custom { get; set; }

    /// <summary>The individual in a slot.</summary>
    public Func<int, Individual<T>>? View { get; set; }

    /// <summary>The error that says where; null for one that passes through untouched.</summary>
    public ModelException? Explain(Exception error)
    {
        if (!RunErrors.Applies(error, plan.Watchdog.Cancellation) || (error as ModelException)?.Run == plan)
            return null;
        Individual<T>? subject = Subject != Actors.Nobody ? View!(Subject) : Custom?.Individual;
        Individual<T>? partner =
            Partner != Actors.Nobody ? View!(Partner)
            : Subject == Actors.Nobody && Custom is { HasPartner: true } pair ? pair.Partner
            : null;
        ModelException explained = RunErrors.For(
            error,
            Part < 0 ? null : plan.Model.All[Part].Name,
            subject?.Time ?? clock.Now,
            subject is null ? null : $" for {subject}" + (partner is null ? "" : $" and partner {partner}")
        );
        explained.Run = plan;
        return explained;
    }
}
