using PopSim.Core.Files;

namespace PopSim;

/// <summary>Writes tidy Parquet that R and pandas read. A failed write leaves any old file whole.</summary>
public static class ParquetFile
{
    /// <summary>The rows and columns of <see cref="Csv.Write{TRow}"/>, with their types.</summary>
    public static void Write<TRow>(string path, IEnumerable<TRow> rows)
    {
        (Column[] columns, IEnumerable<object?[]> cells) = TidyRows.Of(rows);
        ParquetWriter.Write(path, columns, cells);
    }
}
