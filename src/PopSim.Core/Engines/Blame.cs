namespace PopSim;

/// <summary>Turns whatever a run threw into an error that says where.</summary>
internal static class Blame
{
    /// <summary>Cancellation, and the error for joining past maxAge, which already says where, pass through untouched.</summary>
    public static bool Applies(Exception error, CancellationToken cancellation) =>
        !(error is OperationCanceledException && cancellation.IsCancellationRequested)
        && error is not ModelException { EventName: Model.MaxAgeCause };

    public static ModelException For(Exception error, string? name, double time, string? subject)
    {
        string place = (name is null ? "The run" : $"Event '{name}'") + Say($" failed at time {time}");
        return error switch
        {
            LimitFault => new SimulationLimitException($"{place}. {error.Message}", name, time),
            OutOfMemoryException => new SimulationLimitException($"{place}. {LimitFault.Memory().Message}", name, time),
            ModelFault => new ModelException($"{place}{subject}. {error.Message}", name, time),
            _ => new ModelException(
                $"{place}{subject}. Its function threw {error.GetType().Name}: {error.Message}",
                name,
                time,
                error
            ),
        };
    }
}
