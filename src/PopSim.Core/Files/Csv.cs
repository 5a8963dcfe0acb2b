using System.Globalization;
using nietras.SeparatedValues;
using PopSim.Core.Files;

namespace PopSim;

/// <summary>Writes tidy CSV that R and pandas read. A failed write leaves any old file whole.</summary>
public static class Csv
{
    /// <summary>One row for each record and one column for each field, named in snake case. A .tsv has tabs.</summary>
    public static void Write<TRow>(string path, IEnumerable<TRow> rows)
    {
        (Column[] columns, IEnumerable<object?[]> cells) = TidyRows.Of(rows);
        Write(path, columns, cells);
    }

    internal static void Write(string path, Column[] columns, IEnumerable<object?[]> rows)
    {
        FileExtensions.RequireSuitable(path, "CSV", ".csv", ".txt", ".tsv");
        char separator = FileExtensions.Of(path) is ".tsv" or ".tab" ? '\t' : ',';
        WholeFile.Write(path, file => Write(file, separator, columns, rows));
    }

    private static void Write(Stream file, char separator, Column[] columns, IEnumerable<object?[]> rows)
    {
        using var text = new StreamWriter(file, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        using SepWriter writer = new Sep(separator)
            .Writer(options => options with { Escape = true, CultureInfo = CultureInfo.InvariantCulture })
            .To(text);
        writer.Header.Add(Array.ConvertAll(columns, column => Spellings.Guard(column.Name)));
        writer.Header.Write();
        foreach (object?[] cells in rows)
        {
            // Disposing the row writes it, so that is left until every cell is known to be good.
            SepWriter.Row row = writer.NewRow();
            for (int i = 0; i < cells.Length; i++)
            {
                if (cells[i] is double number && !double.IsInfinity(number))
                    row[i].Format(number);
                else if (cells[i] is long whole)
                    row[i].Format(whole);
                else
                    row[i].Set(TextOf(cells[i]));
            }
            row.Dispose();
        }
    }

    private static string TextOf(object? cell) =>
        cell switch
        {
            null => "NA",
            bool truth => truth ? "TRUE" : "FALSE",
            double infinity => infinity > 0 ? "Inf" : "-Inf",
            _ => Spellings.Guard(Column.Fitting((string)cell)),
        };
}
