using PopSim.Core.Files;

namespace PopSim;

/// <summary>Reads tables of visits.</summary>
public static class VisitFile
{
    /// <summary>
    /// Reads text, a workbook or Parquet with a row for each visit or end, in any order. It needs the columns id and date (or
    /// time), and state or one for each field of the traits. It takes birth or age, since, cause and after if they are there.
    /// </summary>
    public static IReadOnlyList<Visits<T>> Read<T>(string path, ReadOptions? options = null) =>
        VisitReader<T>.Read(path, (options ?? ReadOptions.Default).Settings);
}
