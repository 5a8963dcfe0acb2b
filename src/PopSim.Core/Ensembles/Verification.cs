using System.Diagnostics;

namespace PopSim;

/// <summary>Runs some saved replicates again, since nothing else can tell that the model has changed.</summary>
internal sealed class Verification<TResult>(Ensemble<TResult> ensemble, int seed, WarningLog warnings)
{
    // A change that shows in one replicate of eleven escapes this many less than once in 100,000.
    private const int MostReruns = 128;

    public void Check(IEnumerable<Checkpoint> files, int threads)
    {
        Source[] sources =
        [
            .. files.SelectMany(file =>
                file.Records.GroupBy(record => record.Build, (build, records) => new Source(file, build, [.. records]))
            ),
        ];

        // The sources take turns, and each has its first turn however long that takes.
        (int Turn, Source Source, CheckpointRecord Record)[] reruns =
        [
            .. sources
                .SelectMany(source => Sample(source.Records).Select((record, turn) => (turn, source, record)))
                .OrderBy(rerun => rerun.turn),
        ];
        long began = Stopwatch.GetTimestamp();
        Workers.Run(reruns.Length, threads, (_, number) =>
        {
            (int turn, Source source, CheckpointRecord record) = reruns[number];
            if (turn == 0 || (!source.Differs && Stopwatch.GetElapsedTime(began) < ensemble.Settings.TimeToVerify))
                Rerun(source, record);
        });
        foreach (Source source in sources)
            Conclude(source);
    }

    /// <summary>Each distinct result in turn. Results that repeat, such as bools, say less each, so more are taken.</summary>
    private static IEnumerable<CheckpointRecord> Sample(CheckpointRecord[] records)
    {
        var byResult = records.ToLookup(record => (record.Result, record.Place));
        int wanted = 2 * byResult.Count <= records.Length ? MostReruns : Math.Clamp(records.Length / 4, 3, MostReruns);
        return byResult
            .SelectMany(alike => alike.Take(wanted).Index())
            .OrderBy(entry => entry.Index)
            .Take(wanted)
            .Select(entry => entry.Item);
    }

    private void Rerun(Source source, CheckpointRecord record)
    {
        if (ensemble.Attempt(seed, record.Index, takesFingerprints: true) is not { } again)
            return;
        source.WasRerun = true;
        string? sign =
            again.Failure is not null ? $"it now fails ({again.Failure})"
            : ResultJson.Write(again.Value) != source.File.ResultOf(record) ? "its result differs"
            : record.Trace?.Matches(again.Trace) == false ? "its result is the same, but its draws or its runs differ"
            : null;
        if (sign is null)
            return;
        if (source.Build == CheckpointHeader.ThisBuild)
            throw source.File.OfAnotherEnsemble(
                Say($"its replicate {record.Index} is not what this ensemble gives, since {sign}")
            );
        source.Differs = true;
    }

    private void Conclude(Source source)
    {
        if (source.WasRerun && !source.Differs)
            return;

        // Other draws cannot explain another shape of result, whose missing fields would be read as zeros.
        if (!Array.TrueForAll(source.Records, record => ResultJson.Fits<TResult>(source.File.ResultOf(record))))
            throw source.File.OfAnotherEnsemble($"its results are not of type {ResultJson.NameOf<TResult>()}");
        string cause = source.Differs
            ? $"They were saved by {(source.Build is { } build ? $"PopSim {build}" : "an earlier version of PopSim")}, and some "
                + $"come out differently in version {CheckpointHeader.ThisBuild}. Either a seed now gives other draws, which "
                + "does no harm, or the model has changed. If it has, give another path, or delete the file to start again."
            : "The ensemble was cancelled first. Run it again to check them against the model.";
        warnings.Add(
            "unverified checkpoint",
            Say($"{source.File.Path}: {source.Records.Length:N0} saved replicates could not be verified. {cause}")
        );
    }

    /// <summary>The records that one build wrote to one file.</summary>
    private sealed record Source(Checkpoint File, string? Build, CheckpointRecord[] Records)
    {
        public bool WasRerun { get; set; }

        public bool Differs { get; set; }
    }
}
