namespace PopSim;

/// <summary>A model that is ill formed, or that failed while running. An exception from a user's function is the inner one.</summary>
public class ModelException : Exception
{
    internal ModelException(string message, string? eventName = null, double time = double.NaN, Exception? inner = null)
        : base(message, inner)
    {
        EventName = eventName;
        Time = time;
    }

    /// <summary>The event or action at fault, if there is one.</summary>
    public string? EventName { get; }

    /// <summary>The simulated time of the failure; NaN if it came before the run.</summary>
    public double Time { get; }

    /// <summary>The run whose error context wrote it, which must not wrap it again.</summary>
    internal object? Run { get; set; }

    internal static string Named(string name) =>
        string.IsNullOrWhiteSpace(name)
            ? throw new ModelException("An event or action has no name. Give it one: results and errors refer to it.")
            : name;

    /// <summary>Only a dated action's name may come back, at other dates.</summary>
    internal static void RequireDistinct(IEnumerable<(string Name, double? Date)> parts)
    {
        foreach (IGrouping<string, double?> dates in parts.GroupBy(part => part.Name, part => part.Date))
        {
            if (dates.Count() > Math.Max(1, dates.OfType<double>().Distinct().Count()))
                throw Twice(dates.Key);
        }
    }

    private static ModelException Twice(string name) =>
        In(name, "appears twice in the model. Remove one, or give each its own name.");

    internal static ModelException In(string eventName, string problem) =>
        new($"Event '{eventName}' {problem}", eventName);
}

/// <summary>A run went past a limit on individuals, candidates, memory or the precision of its dates.</summary>
public sealed class SimulationLimitException : ModelException
{
    internal SimulationLimitException(string message, string? eventName, double time)
        : base(message, eventName, time) { }
}
