using System.Globalization;
using System.Text;
using nietras.SeparatedValues;

namespace PopSim;

/// <summary>Writes tidy CSV that R and pandas read. A failed write leaves any old file whole.</summary>
public static class Csv
{
    /// <summary>One row for each record and one column for each field, named in snake case.</summary>
    public static void Write<TRow>(string path, IEnumerable<TRow> rows)
    {
        var shape = new RecordShape(typeof(TRow), "value");
        Column[] columns = [.. shape.Columns];
        object?[] cells = new object?[columns.Length];
        Write(
            path,
            columns,
            rows.Select(row =>
            {
                shape.Store(row, cells, 0);
                return cells;
            })
        );
    }

    internal static void Write(string path, Column[] columns, IEnumerable<object?[]> rows) =>
        WholeFile.Write(path, file =>
        {
            string[] names = Array.ConvertAll(columns, column => Cells.Guard(column.Name));
            if (names.CountBy(Names.Plain).FirstOrDefault(name => name.Value > 1).Key is { } twice)
                throw new ArgumentException($"Two columns would be called '{twice}'. Rename a field.");
            using var text = new StreamWriter(
                file,
                new UTF8Encoding(false, throwOnInvalidBytes: true),
                1 << 16,
                leaveOpen: true
            )
            {
                NewLine = "\n",
            };
            using SepWriter writer = new Sep(',')
                .Writer(options => options with { Escape = true, CultureInfo = CultureInfo.InvariantCulture })
                .To(text);
            writer.Header.Add(names);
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
        });

    /// <summary>A stored value as the text that reads back as it.</summary>
    internal static string TextOf(object? cell) =>
        cell switch
        {
            null => "NA",
            bool truth => truth ? "TRUE" : "FALSE",
            double.PositiveInfinity => "Inf",
            double.NegativeInfinity => "-Inf",
            string text => Cells.Guard(Fitting(text)),
            DateTime date => date.ToString("s", CultureInfo.InvariantCulture),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture)!,
        };

    /// <summary>Refuses text that could not be read back.</summary>
    internal static string Fitting(string text) =>
        text.Length < TableReader.LongestCell && !text.Contains('\0')
            ? text
            : throw new ArgumentException(
                Say(
                    $"The text '{Brief(text)}' has a zero character, or {TableReader.LongestCell:N0} characters or more. Shorten or clean it."
                )
            );
}
