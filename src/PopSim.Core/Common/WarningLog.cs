using System.Collections.Concurrent;

namespace PopSim.Core.Common;

/// <summary>The kind is a short, fixed phrase. The message names the cause and the cure.</summary>
internal sealed record Warning(string Kind, string Message);

/// <summary>The warnings of one result: the first of each kind. Safe to share between threads.</summary>
internal sealed class WarningLog
{
    private static readonly ConcurrentDictionary<string, bool> KindsWritten = new();

    private readonly List<Warning> warnings = [];

    public void Add(string kind, string message) => Add(new Warning(kind, message));

    public void Add(Warning warning)
    {
        lock (warnings)
        {
            if (warnings.Exists(earlier => earlier.Kind == warning.Kind))
                return;
            warnings.Add(warning);
        }
        if (Warnings.ToStandardError && KindsWritten.TryAdd(warning.Kind, true))
            Console.Error.WriteLine($"PopSim warning: {warning.Message}");
    }

    public Warning[] ToArray()
    {
        lock (warnings)
            return [.. warnings];
    }

    public IReadOnlyList<string> Messages() => Array.ConvertAll(ToArray(), warning => warning.Message).AsReadOnly();
}
