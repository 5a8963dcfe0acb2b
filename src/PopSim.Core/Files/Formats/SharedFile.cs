namespace PopSim.Core.Files;

internal static class SharedFile
{
    /// <summary>Opens a file even while a spreadsheet has it open.</summary>
    public static FileStream Open(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
}
