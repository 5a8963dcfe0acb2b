using PopSim.Core.Files;

namespace PopSim;

/// <summary>Populations in files. One that was saved here reads back exactly, history and all, and resumes.</summary>
public static class PopulationFile
{
    /// <summary>
    /// Reads a table of lives from CSV or other text, a workbook or Parquet. It needs a column birth or age, takes
    /// death, entry, out, cause, since and id if they are there, and maps the traits' fields to columns by name.
    /// </summary>
    public static Population<T> Read<T>(string path, ReadOptions? options = null) =>
        PopulationReader.Read<T>(path, (options ?? ReadOptions.Default).Settings);

    /// <summary>Saves as CSV: a row for each life, and one more for each of its changes of traits.</summary>
    public static void WriteCsv<T>(this Population<T> population, string path)
    {
        var writer = new PopulationWriter<T>(population);
        Column.RequireDistinct(writer.Columns);
        Csv.Write(path, writer.Columns, writer.Rows());
    }

    /// <summary>Saves as Parquet, with the same rows and columns as the CSV.</summary>
    public static void WriteParquet<T>(this Population<T> population, string path)
    {
        var writer = new PopulationWriter<T>(population);
        ParquetWriter.Write(path, writer.Columns, writer.Rows());
    }
}
