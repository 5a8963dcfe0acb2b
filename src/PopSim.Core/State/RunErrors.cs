using System.Diagnostics;
using System.Reflection;
using PopSim.Core.Hazards;

namespace PopSim.Core.State;

/// <summary>Turns whatever a run threw into an error that says where.</summary>
internal static class RunErrors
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
            _ => new ModelException($"{place}{subject}. {Account(error)}", name, time, error),
        };
    }

    private static string Account(Exception error)
    {
        Type type = error.GetType();
        if (type == typeof(Exception) || !IsLibrary(type.Assembly) || PassedThroughUser(error))
            return $"Its function threw {type.Name}: {error.Message}";

        // PopSim's own checks already name the cause and the cure.
        if (
            error is ModelException
            || (type == typeof(ArgumentException) && error.TargetSite?.Module == typeof(RunErrors).Module)
        )
            return error.Message;

        // The runtime may compile a small function into its caller, and then it leaves no frame.
        return $"{type.Name} arose inside PopSim: {error.Message} Unless a short function in the model can throw that, "
            + "this is a fault in PopSim: please report it with the inner exception, and try another engine meanwhile.";
    }

    private static bool PassedThroughUser(Exception error) =>
        Array.Exists(new StackTrace(error).GetFrames(), frame => !IsLibrary(frame.GetMethod()?.Module.Assembly));

    private static bool IsLibrary(Assembly? assembly) =>
        assembly?.GetName().Name is { } name
        && (name is "PopSim.Core" or "MathNet.Numerics" || name.StartsWith("System.", StringComparison.Ordinal));
}
