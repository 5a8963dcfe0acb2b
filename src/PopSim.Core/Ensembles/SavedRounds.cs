namespace PopSim.Core.Ensembles;

/// <summary>Restores an ensemble that goes in rounds. A saved replicate is of use only if all the earlier rounds are whole.</summary>
internal static class SavedRounds
{
    /// <summary>Tells the rounds what the file holds, so that any of it can be run again, and forgets what is of no use.</summary>
    public static void Learn<TResult>(this IRounds<TResult> rounds, Checkpoint file)
    {
        file.ForgetFrom(rounds.EndOfUse(file.Records));
        foreach (CheckpointRecord record in file.Records)
        {
            string json = file.ResultOf(record);
            if (ResultJson.Rewritten<TResult>(json) is null || ResultJson.Read<TResult>(json) is not { } result)
                throw file.OfAnotherEnsemble("its results are of another type");
            if (rounds.Misfit(record.Index, result) is { } sign)
                throw file.OfAnotherEnsemble(sign);
            rounds.Learn(record.Index, result);
        }
    }

    /// <summary>The end of the first round that lacks a record.</summary>
    public static int EndOfUse<TResult>(this IRounds<TResult> rounds, IEnumerable<CheckpointRecord> records)
    {
        HashSet<int> saved = [.. records.Select(record => record.Index)];
        return rounds.RoundOf(Enumerable.Range(0, saved.Count + 1).First(index => !saved.Contains(index))).End;
    }
}
