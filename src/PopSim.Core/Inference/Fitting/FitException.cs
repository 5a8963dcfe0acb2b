namespace PopSim;

/// <summary>A search that found no maximum, or data that cannot identify a parameter.</summary>
public sealed class FitException : Exception
{
    internal FitException(string message, string[] parameters, Exception? cause = null)
        : base(message, cause) => Parameters = parameters.AsReadOnly();

    /// <summary>The parameters at fault, if that is known.</summary>
    public IReadOnlyList<string> Parameters { get; }
}
