using PopSim.Core.Randomness;

namespace PopSim.Core.State;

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
        Start = start;
        Horizon = horizon;
    }

    public double Start { get; private init; }

    public double Horizon { get; private init; }

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public Engine Engine { get; init; }

    public bool KeepsHistory { get; init; } = true;

    public bool LogsEvents { get; init; }

    public Keep Keep { get; init; }

    public int? MaxIndividuals { get; init; }

    public long? MaxCandidates { get; private init; }

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>The part of a whole <see cref="Audit"/> that the run does. By default, that of its replicate.</summary>
    public double? AuditShare { get; init; }

    /// <summary>Each run is given its own as it starts.</summary>
    public WarningLog Warnings { get; init; } = new();

    /// <summary>What all the run's random streams start from. It needs a seed.</summary>
    public ulong Key => ForkKey ?? Keys.OfRun(Seed!.Value, Start);

    public bool IsFork => ForkKey is not null;

    private ulong? ForkKey { get; init; }

    /// <summary>These settings, as the user gave them, for a fork at a date of the run with the given key.</summary>
    public RunSettings ForFork(ulong parentKey, int seed, double date, double auditShare = Audit.LeastShare) =>
        this with
        {
            AuditShare = auditShare,
            Start = date,
            Seed = seed,
            ForkKey = Keys.OfFork(parentKey, seed, date),
            Progress = null,
        };

    /// <summary>These settings over another span.</summary>
    public RunSettings Over(double start, double horizon) => this with { Start = start, Horizon = horizon };

    /// <summary>The dates, checked to rise and to lie within the run.</summary>
    public double[] Grid(IEnumerable<double> dates, string noun = "grid")
    {
        double[] grid = Require.Increasing(dates, $"The dates of the {noun}");
        return grid.Length == 0 || (grid[0] >= Start && grid[^1] <= Horizon)
            ? grid
            : throw new ArgumentException(
                Say(
                    $"The {noun} runs from {grid[0]} to {grid[^1]}. Give dates from the start, {Start}, to the horizon, {Horizon}."
                )
            );
    }

    public RunSettings WithMaxCandidates(long limit)
    {
        Require.NonNegative(limit, "The limit on candidates");
        return this with { MaxCandidates = limit };
    }
}
