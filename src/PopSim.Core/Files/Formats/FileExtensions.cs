namespace PopSim;

internal static class FileExtensions
{
    private static readonly string[] OfKnownFormats =
    [
        .. ".csv .tsv .txt .parquet .parq .pq .xlsx .xlsm .xls .ods .json .feather .arrow .rds .gz .zip".Split(' '),
    ];

    /// <summary>Refuses a name that promises another format than the one being written.</summary>
    public static void RequireSuitable(string path, string format, params string[] own)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (OfKnownFormats.Except(own).Contains(extension))
            throw new ArgumentException(
                $"{path} is named as {extension}, but would hold {format}. End its name in {own[0]}."
            );
    }
}
