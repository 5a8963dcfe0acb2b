using System.Diagnostics;

namespace PopSim.Core.Ensembles;

/// <summary>Runs some saved replicates again, since nothing else can tell that the model has changed.</summary>
internal sealed class Verification<TResult>(Ensemble<TResult> ensemble, int seed, int threads, WarningLog warnings)
{
    // Another build's records do not say which seeds were only a burn-in's, so its reruns are judged in their place.
    private readonly SharedSeeds seedsOfReruns = new();

    /// <summary>The records that can be used. Throws if they belong to another model.</summary>
    public IEnumerable<(Checkpoint File, CheckpointRecord Record)> Verified(Checkpoint[] files)
    {
        Source[] sources =
        [
            .. files.SelectMany(file =>
                file.Records.GroupBy(record => record.Build, (build, records) => new Source(file, build, [.. records]))
            ),
        ];
        RerunSamples(sources);
        seedsOfReruns.RequireOwnLuck();
        foreach (var ofBuild in sources.Where(source => source.Differs).GroupBy(source => source.Build))
        {
            bool agree = AgreeInLaw([.. ofBuild]);
            foreach (Source source in ofBuild)
                source.IsVerified = agree;
        }
        return sources.Where(source => source.IsVerified).SelectMany(source => source.Entries).Where(IsComplete);
    }

    private bool IsComplete((Checkpoint File, CheckpointRecord Record) saved) =>
        saved.Record.IsOfThisBuild
        || ensemble.IsIncomplete?.Invoke(ResultJson.Read<TResult>(saved.File.ResultOf(saved.Record))) != true;

    private void RerunSamples(Source[] sources)
    {
        // The sources take turns, and each has its first turn however long that takes.
        (int Turn, Source Source, CheckpointRecord Record)[] reruns =
        [
            .. sources
                .SelectMany(source => Reruns.Among(source.Records).Select((record, turn) => (turn, source, record)))
                .OrderBy(rerun => rerun.turn),
        ];
        long began = Stopwatch.GetTimestamp();
        HashSet<int> judged = [];
        Workers.Run(reruns.Length, threads, (_, number) =>
        {
            (int turn, Source source, CheckpointRecord record) = reruns[number];
            bool hasTime = !source.Differs && Stopwatch.GetElapsedTime(began) < ensemble.Settings.TimeToVerify;
            if (turn > 0 && number >= Reruns.Fewest && !hasTime)
                return;
            if (ensemble.Attempt(seed, record.Index, takesFingerprints: record.IsOfThisBuild) is not { } again)
                return;
            if (record.IsOfThisBuild)
            {
                RequireSame(source.File, record, again);
                return;
            }
            if (again.Failure is not null || !Agree(source.File.ResultOf(record), ResultJson.Write(again.Value)))
                source.Differs = true;
            lock (judged)
            {
                if (judged.Add(record.Index))
                    seedsOfReruns.Add(again.Trace);
            }
        });
        foreach (Source source in sources)
            source.IsVerified = !ensemble.Settings.Cancellation.IsCancellationRequested;
    }

    private static void RequireSame(Checkpoint file, CheckpointRecord record, Attempt<TResult> again)
    {
        string? sign =
            again.Failure is not null ? $"it now fails ({again.Failure})"
            : ResultJson.Write(again.Value) != file.ResultOf(record) ? "its result differs"
            : record.Trace?.Matches(again.Trace) == false
                ? "its result is the same, but the start, the model or the draws differ"
            : null;
        if (sign is not null)
            throw file.OfAnotherEnsemble(
                Say($"its replicate {record.Index} is not what this ensemble gives, since {sign}")
            );
    }

    /// <summary>For the records of one other build, of which some come out differently. False if they must be run again.</summary>
    private bool AgreeInLaw(Source[] sources)
    {
        (Checkpoint File, CheckpointRecord Record)[] saved = [.. sources.SelectMany(source => source.Entries)];

        // Other draws cannot explain another shape of result, whose missing fields would be read as zeros.
        foreach ((Checkpoint file, CheckpointRecord record) in saved)
        {
            string json = file.ResultOf(record);
            if (ResultJson.Rewritten<TResult>(json) is not { } rewritten || !Agree(json, rewritten))
                throw file.OfAnotherEnsemble($"its results are not of type {ResultJson.NameOf<TResult>()}");
        }
        int wanted = saved.Length < LawComparison.FewestPairs ? 0 : Math.Max(Reruns.Most, saved.Length / 4);
        var sample = Reruns.Spread(saved, entry => entry.Record.Index).DistinctBy(entry => entry.Record.Index);
        Pair[] pairs = PairsOf([.. sample.Take(wanted)]);
        if (ensemble.Settings.Cancellation.IsCancellationRequested)
            return false;

        Checkpoint first = sources[0].File;
        string author = sources[0].Build is { } build ? $"PopSim {build}" : "an earlier version of PopSim";
        var figures = Array.ConvertAll(pairs, pair => (pair.Saved, pair.Fresh));
        if (LawComparison.FindDifference(figures, LawComparison.FalseRefusals) is var (old, fresh))
            throw first.OfAnotherEnsemble(
                Say(
                    $"the results that {author} saved differ in law from this ensemble's. In {pairs.Length:N0} replicates, "
                ) + $"a figure was {Describe(old)}, and is now {Describe(fresh)}"
            );

        // Batches hold different lives, so a change may lie in too few of them for any test to see. Doubt treats saved and
        // fresh results alike, so choosing between them by it biases nothing. Rounds would carry a change on into all that follow.
        bool agree =
            ensemble is { Add: null, Rounds: null }
            && pairs.Count(pair => pair.Differs) >= LawComparison.FewestPairs
            && LawComparison.FindDifference(figures, LawComparison.FalseDoubts) is null;
        string outcome = agree
            ? Say(
                $"They are kept, since {pairs.Length:N0} of them agree in law with fresh ones, so the seed alone will not repeat the result."
            )
            : "That may hide a changed model, so they were all run again.";
        warnings.Add(
            agree ? "checkpoint with other draws" : "checkpoint run again",
            Say(
                $"{first.Path}: {saved.Length:N0} replicates were saved by {author}, and some come out differently now. "
            ) + outcome
        );
        return agree;
    }

    private Pair[] PairsOf((Checkpoint File, CheckpointRecord Record)[] sample)
    {
        var pairs = new Pair?[sample.Length];
        Workers.Run(sample.Length, threads, (_, number) =>
        {
            (Checkpoint file, CheckpointRecord record) = sample[number];
            if (ensemble.Attempt(seed, record.Index, takesFingerprints: false) is not { Failure: null } again)
                return;
            var saved = new ResultFigures(file.ResultOf(record));
            var fresh = new ResultFigures(ResultJson.Write(again.Value));
            pairs[number] = new Pair(saved.Statistics(), fresh.Statistics(), !saved.AgreeWith(fresh));
        });
        return [.. pairs.OfType<Pair>()];
    }

    private static bool Agree(string first, string second) =>
        first == second || new ResultFigures(first).AgreeWith(new ResultFigures(second));

    private static string Describe(double[] values) =>
        Say($"{values.Average():G4} on average, from {values.Min():G4} to {values.Max():G4}");

    private sealed record Pair(Dictionary<ulong, double> Saved, Dictionary<ulong, double> Fresh, bool Differs);

    /// <summary>The records that one build wrote to one file.</summary>
    private sealed record Source(Checkpoint File, string? Build, CheckpointRecord[] Records)
    {
        public bool IsVerified { get; set; }

        public bool Differs { get; set; }

        public IEnumerable<(Checkpoint File, CheckpointRecord Record)> Entries =>
            Records.Select(record => (File, record));
    }
}
