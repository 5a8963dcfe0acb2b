namespace PopSim;

/// <summary>One of the tables in a file of the Society of Actuaries, and how to read it. <c>File</c> is null where the settings locate it.</summary>
internal sealed record StandardTable(string Title, ReadSettings Settings, TableFile? File)
{
    /// <summary>Takes what the file says of the table: its scaling factor, and the names of its axes.</summary>
    public static StandardTable Described(
        string path,
        int line,
        string title,
        string scaling,
        string[] axes,
        ReadSettings settings,
        TableFile? file
    )
    {
        bool Is(string axis, string name) => axis.Contains(name, StringComparison.OrdinalIgnoreCase);
        if (scaling.Length > 0 && Numerals.Parse(scaling, '.') != 0)
            throw new DataFileException(
                path,
                $"the table has the scaling factor {Brief(scaling)}. Rescale its figures, and set the factor to 0.",
                line
            );
        TableAxis? second = axes switch
        {
            [] => settings.Axis,
            [var first] when Is(first, "age") => null,
            [var first, var other] when Is(first, "age") && Is(other, "duration") => TableAxis.Duration,
            [var first, var other] when Is(first, "age") && Is(other, "year") => settings.Axis ?? TableAxis.Period,
            _ => throw new DataFileException(
                path,
                $"the table is by {Quoted(axes)}, and not by age, by age and duration, or by age and year. Copy its figures into a plain table with a column of ages.",
                line
            ),
        };
        return new StandardTable(title, settings with { Axis = second }, file);
    }
}
