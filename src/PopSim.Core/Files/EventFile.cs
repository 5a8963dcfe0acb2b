using PopSim.Core.Files;

namespace PopSim;

/// <summary>Writes a population's log of events, with the columns time, event, id and partner.</summary>
public static class EventFile
{
    private static readonly Column[] Columns =
    [
        new("time", CellKind.Number),
        new("event", CellKind.Text),
        new("id", CellKind.Whole),
        new("partner", CellKind.Whole),
    ];

    /// <summary>As CSV. A failed write leaves any old file whole.</summary>
    public static void WriteEventsCsv<T>(this Population<T> population, string path) =>
        Csv.Write(path, Columns, Rows(population));

    /// <summary>As Parquet. A failed write leaves any old file whole.</summary>
    public static void WriteEventsParquet<T>(this Population<T> population, string path) =>
        ParquetWriter.Write(path, Columns, Rows(population));

    private static IEnumerable<object?[]> Rows<T>(Population<T> population) =>
        population
            .Events()
            .Select(entry => new object?[] { entry.Time, entry.Name, (long?)entry.Id, (long?)entry.Partner });
}
