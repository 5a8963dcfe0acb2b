namespace PopSim;

/// <summary>The choices that any kind of run takes. Null means the default.</summary>
internal sealed record RunSettings
{
    public RunSettings(double start, double horizon)
    {
        if (Require.Finite(horizon, "The horizon") < start)
        {
            throw new ArgumentException(
                Say(
                    $"The horizon {horizon} comes before the start, {start}. Give the date at which to stop, not a length of time."
                )
            );
        }
        (Start, Horizon) = (start, horizon);
    }

    public double Start { get; }

    public double Horizon { get; }

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public Engine Engine { get; init; }

    public bool KeepsHistory { get; init; } = true;

    public int? MaxIndividuals { get; init; }

    public long? MaxCandidates { get; private init; }

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Each run is given its own as it starts.</summary>
    public WarningLog Warnings { get; init; } = new();

    public RunSettings WithMaxCandidates(long limit)
    {
        Require.NonNegative(limit, "The limit on candidates");
        return this with { MaxCandidates = limit };
    }
}
