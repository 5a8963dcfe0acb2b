namespace PopSim.Core.Files;

/// <summary>Writes nothing to a path until all of it is ready. A file is replaced in one step; a pipe or device is written to.</summary>
internal static class WholeFile
{
    public static void Write(string path, Action<Stream> write)
    {
        using Stream? device = OpenDevice(path);
        if (device is null)
        {
            Replace(path, write);
            return;
        }
        using FileStream draft = File.Create(Path.GetTempFileName(), 1 << 12, FileOptions.DeleteOnClose);
        write(draft);
        draft.Position = 0;
        draft.CopyTo(device);
    }

    // Null for an ordinary file. Opening that too refuses one that is read-only, which a replacement would not notice.
    private static Stream? OpenDevice(string path)
    {
        if (path == "/dev/stdout") // It may lead to a file, whose other contents must stay.
            return Console.OpenStandardOutput();
        if (!File.Exists(path))
            return null;
        FileStream? file = null;
        try
        {
            file = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
            if (file.Length == 0)
                file.SetLength(0); // Only an ordinary file has a length, and lets it be set.
            file.Dispose();
            return null;
        }
        catch (FileNotFoundException)
        {
            return null; // A link to a file that is yet to be written.
        }
        catch (Exception error) when (file is not null && error is IOException or NotSupportedException)
        {
            return file;
        }
    }

    private static void Replace(string path, Action<Stream> write)
    {
        var given = new FileInfo(path);
        string target = (given.LinkTarget is null ? given : given.ResolveLinkTarget(returnFinalTarget: true)!).FullName;
        if (Directory.Exists(target))
            throw new IOException($"{path} is a folder. Name a file in it.");
        if (!Directory.Exists(Path.GetDirectoryName(target)))
            throw new DirectoryNotFoundException($"The folder of {path} does not exist. Create it first.");
        string draft = $"{target}.{Path.GetRandomFileName()}.tmp";
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew, FileAccess.ReadWrite))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(target));
                write(file);
                file.Flush(flushToDisk: true);
            }
            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
