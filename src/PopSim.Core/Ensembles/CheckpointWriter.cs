using System.Diagnostics;

namespace PopSim.Core.Ensembles;

/// <summary>Appends to a checkpoint, which it holds against any other job. Whole lines are never written again.</summary>
internal sealed class CheckpointWriter : IDisposable
{
    private readonly FileStream file;
    private long lastSynced = Stopwatch.GetTimestamp();
    private string beforeNextRecord = "";

    public CheckpointWriter(string path, bool keepsResults)
    {
        // Unbuffered, so that a record is with the system once written, and survives the death of the process.
        file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        try
        {
            Saved = new Checkpoint(path, file, keepsResults);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public Checkpoint Saved { get; }

    /// <summary>Drops a torn last line. Nothing is written before this, so a refused file stays as it was.</summary>
    public void Begin(int seed, int count)
    {
        file.SetLength(Saved.WholeLength);
        file.Position = Saved.WholeLength;
        var header = new CheckpointHeader(CheckpointHeader.LatestFormat, seed, count, CheckpointHeader.ThisBuild);
        if (Saved.LacksLineEnd)
            beforeNextRecord = "\n";
        if (header != Saved.Headers.LastOrDefault())
            beforeNextRecord += $"{header}\n";

        // A new file keeps its seed at once. An old one stays as it is until there is a record to add.
        if (Saved.Headers.Count == 0)
            Write("");
    }

    public void Append(string record)
    {
        Write(record + "\n");
        if (Stopwatch.GetElapsedTime(lastSynced) < TimeSpan.FromSeconds(2))
            return;
        file.Flush(flushToDisk: true);
        lastSynced = Stopwatch.GetTimestamp();
    }

    public void Dispose()
    {
        using (file)
            file.Flush(flushToDisk: true);
    }

    private void Write(string text)
    {
        file.Write(Saved.Encoding.GetBytes(beforeNextRecord + text));
        beforeNextRecord = "";
    }
}
