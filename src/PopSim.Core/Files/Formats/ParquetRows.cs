using Apache.Arrow;
using Apache.Arrow.Ipc;
using ParquetSharp;
using ParquetSharp.Arrow;

namespace PopSim;

/// <summary>The rows of a Parquet file, through Apache Arrow's reader. Only the chosen columns are decoded.</summary>
internal sealed class ParquetRows : RowSource
{
    private const string Format = "Parquet";
    private const int BatchRows = 4096; // Decoded cells then stay in the processor's cache.

    private static readonly StoredCell Nested = StoredCell.Error(
        "it holds a list or a record. Save one value in each cell"
    );

    private readonly string path;
    private readonly FileReader file;
    private readonly StoredCell[]?[] columns;
    private readonly (int Column, int Leaf)[] chosen;
    private IArrowArrayStream? batches;
    private int line;
    private int row;
    private int rowsInBatch;

    private ParquetRows(string path, IEnumerable<int> wanted)
    {
        this.path = path;
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var decoding = ArrowReaderProperties.GetDefault();
        decoding.BatchSize = BatchRows;
        decoding.PreBuffer = false;
        decoding.CoerceInt96TimestampUnit = Apache.Arrow.Types.TimeUnit.Microsecond; // Nanoseconds reach back only to 1677.
        file = new FileReader(path, properties, decoding);
        Names = [.. file.Schema.FieldsList.Select(field => field.Name)];
        columns = new StoredCell[Names.Length][];
        IReadOnlyList<SchemaField> fields = file.SchemaManifest.SchemaFields;
        chosen =
        [
            .. wanted
                .Order()
                .Select(column => (Column: column, Leaf: fields[column].ColumnIndex))
                .Where(field => field.Leaf >= 0),
        ];
    }

    public string[] Names { get; }

    public override int Line => line;

    public override int Count => columns.Length;

    public override Cell this[int column] => columns[column] is { } cells ? cells[row].View() : Nested.View();

    public static ParquetRows Open(string path, IEnumerable<int> wanted) =>
        BinaryFormat.Read(path, Format, () => new ParquetRows(path, wanted));

    public override bool MoveNext()
    {
        line++;
        row++;
        while (row >= rowsInBatch)
        {
            if (!BinaryFormat.Read(path, Format, ReadBatch))
                return false;
        }
        return true;
    }

    public override void Dispose()
    {
        batches?.Dispose();
        file.Dispose();
    }

    private bool ReadBatch()
    {
        batches ??= file.GetRecordBatchReader(columns: System.Array.ConvertAll(chosen, field => field.Leaf));
        using RecordBatch? batch = batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult();
        if (batch is null)
            return false;
        for (int i = 0; i < chosen.Length; i++)
        {
            StoredCell[] cells = columns[chosen[i].Column] ??= new StoredCell[BatchRows];
            ArrowCells.Decode(batch.Column(i), cells.AsSpan(0, batch.Length));
        }
        row = 0;
        rowsInBatch = batch.Length;
        return true;
    }
}
