using System.Reflection;
using Parquet;
using Parquet.Schema;

namespace PopSim;

/// <summary>Flat tables in Parquet. The library is asynchronous only, so each call is waited for.</summary>
internal static class ParquetFile
{
    private const int RowsPerGroup = 1 << 16;

    public static void Write(string path, Column[] columns, IEnumerable<object?[]> rows) =>
        WholeFile.Write(path, file => Wait(async () =>
            {
                DataField[] fields = Array.ConvertAll(columns, column => new DataField(
                    column.Name,
                    column.Kind switch
                    {
                        CellKind.Truth => typeof(bool?),
                        CellKind.Whole => typeof(long?),
                        CellKind.Number => typeof(double?),
                        _ => typeof(string),
                    }
                ));
                await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file);
                Buffer[] buffers = Array.ConvertAll(columns, column => Buffer.For(column.Kind));
                using IEnumerator<object?[]> cursor = rows.GetEnumerator();
                for (int count = RowsPerGroup; count == RowsPerGroup; )
                {
                    for (count = 0; count < RowsPerGroup && cursor.MoveNext(); count++)
                    {
                        for (int i = 0; i < buffers.Length; i++)
                            buffers[i].Set(count, cursor.Current[i]);
                    }
                    if (count == 0)
                        break;
                    using ParquetRowGroupWriter group = writer.CreateRowGroup();
                    for (int i = 0; i < buffers.Length; i++)
                        await buffers[i].Write(group, fields[i], count);
                }
                return true;
            }));

    /// <summary>The header, then each row as the text that a CSV file would hold. Columns are decoded a group at a time.</summary>
    public static IEnumerable<(int Line, string[] Cells)> Rows(string path)
    {
        using FileStream file = TextFile.Shared(path);
        ParquetReader reader = Foreign.Call(path, "Parquet", () => Wait(() => ParquetReader.CreateAsync(file)));
        DataField[] fields =
        [
            .. reader
                .Schema.Fields.OfType<DataField>()
                .Where(field => !field.IsArray && (field.ClrType.IsValueType || IsText(field))),
        ];
        int line = 0;
        yield return (line, Array.ConvertAll(fields, field => field.Name));
        for (int index = 0; index < reader.RowGroupCount; index++)
        {
            using ParquetRowGroupReader group = reader.OpenRowGroupReader(index);
            Array[] columns = Foreign.Call(path, "Parquet", () =>
                Array.ConvertAll(fields, field => Wait(() => Read(group, field)))
            );
            for (int row = 0; row < group.RowCount; row++)
                yield return (++line, Array.ConvertAll(columns, column => Csv.TextOf(column.GetValue(row))));
        }
    }

    private static bool IsText(DataField field) =>
        field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>);

    private static async Task<Array> Read(ParquetRowGroupReader group, DataField field)
    {
        if (!IsText(field))
        {
            MethodInfo read = typeof(ParquetFile).GetMethod(
                nameof(ReadValues),
                BindingFlags.Static | BindingFlags.NonPublic
            )!;
            return await (Task<Array>)read.MakeGenericMethod(field.ClrType).Invoke(null, [group, field])!;
        }
        string?[] texts = new string?[group.RowCount];
        await group.ReadAsync(field, texts.AsMemory());
        return texts;
    }

    private static async Task<Array> ReadValues<TValue>(ParquetRowGroupReader group, DataField field)
        where TValue : struct
    {
        Array values = field.IsNullable ? new TValue?[group.RowCount] : new TValue[group.RowCount];
        await (
            values is TValue?[] nullable
                ? group.ReadAsync(field, nullable.AsMemory())
                : group.ReadAsync(field, ((TValue[])values).AsMemory())
        );
        return values;
    }

    // On this thread, but out of reach of any synchronization context that could not run the continuations.
    private static TResult Wait<TResult>(Func<Task<TResult>> work)
    {
        SynchronizationContext? context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        try
        {
            return work().GetAwaiter().GetResult();
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(context);
        }
    }

    private sealed record Buffer(Action<int, object?> Set, Func<ParquetRowGroupWriter, DataField, int, Task> Write)
    {
        public static Buffer For(CellKind kind)
        {
            if (kind != CellKind.Text)
                return kind == CellKind.Truth ? Of<bool>()
                    : kind == CellKind.Whole ? Of<long>()
                    : Of<double>();
            string?[] texts = new string?[RowsPerGroup];
            return new Buffer(
                (row, cell) => texts[row] = cell is string text ? Csv.Fitting(text) : null,
                (group, field, count) => group.WriteAsync(field, texts[..count])
            );
        }

        private static Buffer Of<TValue>()
            where TValue : struct
        {
            var values = new TValue?[RowsPerGroup];
            return new Buffer(
                (row, cell) => values[row] = (TValue?)cell,
                (group, field, count) => group.WriteAsync(field, new ReadOnlyMemory<TValue?>(values, 0, count))
            );
        }
    }
}
