namespace PopSim.Core.Files;

/// <summary>One file of a table in Parquet. <c>Labels</c> are the columns that its folders give, as in sex=F/part-0.parquet.</summary>
internal sealed record ParquetPart(string Path, OrderedDictionary<string, StoredCell> Labels)
{
    /// <summary>A file alone, or those in a folder, with part-2 before part-10. Writers start their own names with _ or a dot.</summary>
    public static ParquetPart[] Of(string path)
    {
        if (!Directory.Exists(path))
            return [new ParquetPart(path, [])];
        if (Directory.Exists($"{path}/_delta_log") || Directory.Exists($"{path}/metadata"))
            throw new DataFileException(
                path,
                "it is a Delta or Iceberg table, which keeps old rows. Export it as Parquet."
            );
        ParquetPart[] parts =
        [
            .. from file in Directory.EnumerateFiles(path, "*", SearchOption.AllDirectories)
            let names = System.IO.Path.GetRelativePath(path, file).Split(System.IO.Path.DirectorySeparatorChar)
            where !names.Any(name => name[0] is '_' or '.') && FileExtensions.Parquet.Contains(FileExtensions.Of(file))
            select new ParquetPart(file, new(names[..^1].Where(name => name.Contains('=')).Select(LabelOf))),
        ];
        return parts.Length > 0
            ? [.. parts.OrderBy(part => part.Path.Length).ThenBy(part => part.Path, StringComparer.Ordinal)]
            : throw new DataFileException(path, "it is a folder without Parquet files. Name the file to read.");
    }

    public string[] Names(Apache.Arrow.Schema schema)
    {
        string[] own = [.. schema.FieldsList.Select(field => field.Name)];
        return [.. own, .. Labels.Keys.Except(own)];
    }

    private static KeyValuePair<string, StoredCell> LabelOf(string folder)
    {
        string[] halves = Array.ConvertAll(folder.Split('=', 2), Uri.UnescapeDataString);
        bool isNull = halves[1] is "__HIVE_DEFAULT_PARTITION__" or "NULL";
        return new(halves[0], isNull ? StoredCell.Written("NA") : StoredCell.Of(halves[1]));
    }
}
