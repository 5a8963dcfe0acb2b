namespace PopSim.Core.Files;

/// <summary>Gathers what the user is told about one reading of a file.</summary>
internal sealed class ReadLog(string path)
{
    private const int LinesListed = 8;

    private readonly Dictionary<string, (int Count, List<int> FirstLines)> skipped = [];

    public List<string> Axes { get; } = [];

    public List<string> Labels { get; } = [];

    public List<string> Notes { get; } = [];

    public WarningLog Warnings { get; } = new();

    public IEnumerable<string> RowsSkipped =>
        skipped.Select(rows =>
            Say($"{rows.Key}: {rows.Value.Count:N0}, at line {string.Join(", ", rows.Value.FirstLines)}")
            + (rows.Value.Count > LinesListed ? ", …" : "")
        );

    /// <summary><paramref name="reason"/> is a plural, such as "comments".</summary>
    public void Skip(string reason, int line)
    {
        (int count, List<int>? firstLines) = skipped.GetValueOrDefault(reason);
        firstLines ??= [];
        if (count < LinesListed)
            firstLines.Add(line);
        skipped[reason] = (count + 1, firstLines);
    }

    public void Note(string note)
    {
        if (!Notes.Contains(note))
            Notes.Add(note);
    }

    public void Warn(string kind, string problem) => Warnings.Add(kind, $"{path}: {problem}");
}
