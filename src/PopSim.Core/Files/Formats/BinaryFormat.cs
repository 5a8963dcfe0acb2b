namespace PopSim.Core.Files;

/// <summary>Calls into the readers of binary formats, which throw many kinds of exception on a damaged file.</summary>
internal static class BinaryFormat
{
    public const string NoParquet =
        "Parquet needs ParquetSharp's native library, which does not load here. Use CSV, or run on Windows, macOS or Linux with glibc, with the folder runtimes beside the program.";

    public static TResult Read<TResult>(string path, string format, Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (DataFileException or OperationCanceledException))
        {
            string problem = LacksLibrary(error)
                ? NoParquet
                : $"it cannot be read as {format}, so it is damaged, cut short or locked ({Brief(error.Message)}). Restore it, or save it again without a password.";
            throw new DataFileException(path, problem, inner: error);
        }
    }

    public static bool LacksLibrary(Exception error) =>
        error.GetBaseException() is DllNotFoundException or BadImageFormatException;
}
