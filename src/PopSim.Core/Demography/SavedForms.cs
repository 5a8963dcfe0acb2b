using System.Text.Json;
using System.Text.Json.Serialization;
using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

// Tables as plain data. Checkpoints hold these as JSON, under these names. A part added to a released form
// is left out when it is null, because a checkpoint must write back as it was read.

internal sealed record SavedGrid(
    double[] Ages,
    double[] Times,
    bool ByCohort,
    Label[] Labels,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool ByDuration = false,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string[]? CustomEvents = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool IsExpected = false
)
{
    public static SavedGrid Of(LexisGrid grid) =>
        new(
            [.. grid.Ages.Values],
            [.. grid.Times.Values],
            grid.ByCohort,
            grid.Labels,
            grid.Kind == LexisColumns.Duration,
            grid.CustomEvents.Length == 0 ? null : grid.CustomEvents,
            grid.IsExpected
        );

    public LexisGrid Restore() =>
        new(
            Edges.OfClasses(Ages, "age edges"),
            Edges.OfClasses(Times, "time edges"),
            ByCohort ? LexisColumns.Cohort
                : ByDuration ? LexisColumns.Duration
                : LexisColumns.Period,
            Labels,
            CustomEvents ?? [],
            IsExpected
        );
}

internal sealed record SavedCounts(
    double[] Exposure,
    double[]?[] Ends,
    double[]?[] Changes,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double[]?[]? Flows = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double[]? SquaredExposure = null
)
{
    public static SavedCounts Of(LexisCounts counts) =>
        new(counts.Exposure, counts.Ends, counts.Changes, counts.Flows, counts.SquaredExposure);

    public LexisCounts Restore(LexisGrid grid) =>
        new(grid.Labels, Exposure, Ends, Changes) { Flows = Flows, SquaredExposure = SquaredExposure };
}

internal sealed record SavedLexisTable(
    SavedGrid Grid,
    SavedCounts Counts,
    bool HasAllChanges,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] LexisMoves? Moves = null
);

internal sealed record SavedGroup<TGroup>(TGroup Group, SavedCounts Counts);

internal sealed record SavedMoves<TGroup>(TGroup From, TGroup To, double[] Counts);

internal sealed record SavedLexisTables<TGroup>(
    SavedGrid Grid,
    SavedGroup<TGroup>[] Groups,
    SavedMoves<TGroup>[] Moves,
    bool HasAllChanges
);

internal sealed record SavedYear(double From, double To, double Amount, double PresentValue);

internal sealed record SavedValuation(
    double Date,
    SavedYear[] Years,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string[]? Warnings = null
)
{
    /// <summary>What else a released form holds. It has no bearing on the value, and is written back as it came.</summary>
    [JsonExtensionData]
    public Dictionary<string, JsonElement>? Rest { get; set; }
}
