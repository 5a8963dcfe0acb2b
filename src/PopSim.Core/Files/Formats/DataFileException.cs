namespace PopSim;

/// <summary>A file that cannot be read, with the place and the cure.</summary>
public sealed class DataFileException : Exception
{
    internal DataFileException(
        string path,
        string problem,
        int line = 0,
        string? column = null,
        Exception? inner = null
    )
        : base(
            path
                + (line > 0 ? Say($", line {line}") : "")
                + (column is null ? "" : $", column '{Brief(column)}'")
                + $": {problem}",
            inner
        )
    {
        Path = path;
        Line = line;
        Column = column;
    }

    /// <summary>The file.</summary>
    public string Path { get; }

    /// <summary>The line or row, from 1; 0 if the fault has no one line.</summary>
    public int Line { get; }

    /// <summary>The column's name, if the fault is in one cell.</summary>
    public string? Column { get; }
}
