namespace PopSim;

/// <summary>A search that found no maximum, data that cannot identify a parameter, or a function that failed on the way.</summary>
public sealed class FitException : Exception
{
    internal FitException(string message, string[] parameters, Exception? cause = null)
        : base(message, cause) => Parameters = parameters.AsReadOnly();

    /// <summary>Says that the user's function, or the model that it made, failed at these values.</summary>
    internal static FitException Threw(ParameterValues values, Exception error) =>
        new(
            error is ModelException
                ? $"At {values.InFull()}, the model failed. {error.Message.TrimEnd('.')}. If those values make no sense, narrow the parameters' ranges."
                : $"At {values.InFull()}, the function threw {error.GetType().Name}: {error.Message.TrimEnd('.')}. Correct it, or narrow the parameters' ranges to where it works.",
            [],
            error
        );

    internal static FitException Noisy(string evidence) =>
        new(
            $"The log-likelihood is noisy or jumps: {evidence}. A search needs a smooth function, which a fixed seed does not make of a simulation. "
                + "For a filter's estimate, use ParticleFit or ParticleMcmc; for a parameter at which the function jumps, fix it at each of several values and compare the fits.",
            []
        );

    /// <summary>The parameters at fault, if that is known.</summary>
    public IReadOnlyList<string> Parameters { get; }
}
