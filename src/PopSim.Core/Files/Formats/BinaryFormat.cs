namespace PopSim;

/// <summary>Calls into the readers of binary formats, which throw many kinds of exception on a damaged file.</summary>
internal static class BinaryFormat
{
    public static TResult Read<TResult>(string path, string format, Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (DataFileException or DllNotFoundException))
        {
            throw new DataFileException(
                path,
                $"it cannot be read as {format}, so it is damaged, cut short or locked ({Brief(error.Message)}). Restore it, or save it again without a password.",
                inner: error
            );
        }
    }
}
