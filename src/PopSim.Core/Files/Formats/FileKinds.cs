using System.IO.Compression;

namespace PopSim.Core.Files;

internal enum FileKind
{
    Text,
    Workbook,
    Parquet,
}

/// <summary>Tells formats apart by their contents, and names those that are not read.</summary>
internal static class FileKinds
{
    public static FileKind Of(string path) =>
        Directory.Exists(path)
            ? FileKind.Parquet
            : Start(path) switch
            {
                [] => throw new DataFileException(path, "it is empty. Save the table again."),
                [0x50, 0x4B, 3, 4] => BinaryFormat.Read(path, "a workbook", () => OfZip(path)),
                [0xD0, 0xCF, 0x11, 0xE0] => FileKind.Workbook,
                [0x50, 0x41, 0x52, 0x31] => FileKind.Parquet,
                _ => FileKind.Text,
            };

    public static bool IsZip(string path) => Start(path) is [0x50, 0x4B, ..];

    public static bool IsGzip(string path) => Start(path) is [0x1F, 0x8B, ..];

    private static byte[] Start(string path)
    {
        using FileStream file = SharedFile.Open(path);
        byte[] start = new byte[4];
        return file.CanSeek
            ? start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)]
            : throw new DataFileException(path, "it is a pipe, which can be read only once. Save it as a file.");
    }

    private static FileKind OfZip(string path)
    {
        using var archive = new ZipArchive(SharedFile.Open(path));
        bool Has(string name) => archive.Entries.Any(entry => WorkbookArchive.IsPart(entry, name));
        if (Has("xl/workbook.xml"))
            return FileKind.Workbook;
        string problem =
            Has("xl/workbook.bin") ? "it is a binary workbook (xlsb), which is not read. Save it as xlsx or CSV."
            : Has("content.xml") ? "it is an OpenDocument file (ods), which is not read. Save it as xlsx or CSV."
            : $"it is a zip archive of {QuotedFirst(archive.Entries.Select(entry => entry.FullName))}. Unpack it, and read the table.";
        throw new DataFileException(path, problem);
    }
}
