using System.Text.RegularExpressions;
using ParquetSharp;

namespace PopSim.Core.Files;

/// <summary>Writes a flat table as Parquet, with a checksum on every page.</summary>
internal static class ParquetWriter
{
    private const int RowsPerGroup = 1 << 17;

    public static void Write(string path, Column[] columns, IEnumerable<object?[]> rows)
    {
        FileExtensions.RequireSuitable(path, "Parquet", FileExtensions.Parquet);
        Column.RequireDistinct(columns);
        WholeFile.Write(path, file => Write(file, columns, rows));
    }

    public static void Write(Stream file, Column[] columns, IEnumerable<object?[]> rows)
    {
        try
        {
            Write(file, Array.ConvertAll(columns, ColumnBuffer.For), rows);
        }
        catch (ParquetException error)
            when (Regex.Match(error.Message, "(?<=Exception: ).*") is { Success: true } cause)
        {
            // The stream's own exception comes back through the native library, as text.
            throw new IOException(
                $"The Parquet file was not written: {cause.Value.Trim()}. Free some space, or write elsewhere.",
                error
            );
        }
        catch (Exception error) when (BinaryFormat.LacksLibrary(error))
        {
            throw new PlatformNotSupportedException(BinaryFormat.NoParquet, error);
        }
    }

    private static void Write(Stream file, ColumnBuffer[] buffers, IEnumerable<object?[]> rows)
    {
        using var builder = new WriterPropertiesBuilder();
        using WriterProperties properties = builder.Compression(Compression.Snappy).EnablePageChecksum().Build();
        ParquetSharp.Column[] schema = Array.ConvertAll(buffers, buffer => buffer.Schema);
        using var writer = new ParquetFileWriter(file, schema, LogicalTypeFactory.Default, properties, leaveOpen: true);
        int count = 0;
        foreach (object?[] cells in rows)
        {
            for (int i = 0; i < buffers.Length; i++)
                buffers[i].Add(cells[i]);
            count++;
            if (count % RowsPerGroup == 0)
                WriteGroup(writer, buffers);
        }
        if (count % RowsPerGroup != 0)
            WriteGroup(writer, buffers);
        writer.Close();
    }

    private static void WriteGroup(ParquetFileWriter writer, ColumnBuffer[] buffers)
    {
        using RowGroupWriter group = writer.AppendRowGroup();
        foreach (ColumnBuffer buffer in buffers)
            buffer.Drain(group);
        group.Close();
    }

    private sealed record ColumnBuffer(ParquetSharp.Column Schema, Action<object?> Add, Action<RowGroupWriter> Drain)
    {
        public static ColumnBuffer For(Column column) =>
            column.Kind switch
            {
                CellKind.Truth => Of(column.Name, cell => (bool?)cell),
                CellKind.Whole => Of(column.Name, cell => (long?)cell),
                CellKind.Number => Of(column.Name, cell => (double?)cell),
                _ => Of(column.Name, cell => cell is string text ? Column.Fitting(text) : null),
            };

        private static ColumnBuffer Of<TValue>(string name, Func<object?, TValue> convert)
        {
            var values = new List<TValue>();
            return new ColumnBuffer(
                new Column<TValue>(name),
                cell => values.Add(convert(cell)),
                group =>
                {
                    using ColumnWriter column = group.NextColumn();
                    using LogicalColumnWriter<TValue> writer = column.LogicalWriter<TValue>();
                    writer.WriteBatch(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(values));
                    values.Clear();
                }
            );
        }
    }
}
