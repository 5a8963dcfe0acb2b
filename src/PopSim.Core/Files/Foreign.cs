namespace PopSim;

/// <summary>Calls into the readers of binary formats, which throw many kinds of exception on a damaged file.</summary>
internal static class Foreign
{
    public static TResult Call<TResult>(string path, string format, Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not DataFileException)
        {
            throw new DataFileException(
                path,
                $"it cannot be read as {format} ({error.Message}). Save it again, without a password.",
                inner: error
            );
        }
    }
}
