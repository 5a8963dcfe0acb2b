namespace PopSim.Core.Files;

internal static class FileExtensions
{
    public static readonly string[] Parquet = [".parquet", ".parq", ".pq"];

    private static readonly string[] OfKnownFormats =
    [
        .. Parquet,
        .. ".csv .tsv .txt .xlsx .xlsm .xlsb .xls .ods .json .xml .html .htm .feather .arrow .rds .gz .zip".Split(' '),
        .. ".fsx .fs .cs .ipynb".Split(' '),
    ];

    public static string Of(string path) => Path.GetExtension(path).ToLowerInvariant();

    /// <summary>Refuses a name that promises another format than the one being written.</summary>
    public static void RequireSuitable(string path, string format, params string[] own)
    {
        if (OfKnownFormats.Except(own).Contains(Of(path)))
            throw new ArgumentException(
                $"{path} is named as {Of(path)}, but would hold {format}. End its name in {own[0]}."
            );
    }
}
