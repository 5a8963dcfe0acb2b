using Apache.Arrow;
using Apache.Arrow.Ipc;
using ParquetSharp;
using ParquetSharp.Arrow;

namespace PopSim.Core.Files;

/// <summary>The rows of a Parquet file or folder, through Apache Arrow's reader. Only the chosen columns are decoded.</summary>
internal sealed class ParquetRows : RowSource
{
    private const string Format = "Parquet";
    private const int BatchRows = 4096; // Decoded cells then stay in the processor's cache.

    private static readonly StoredCell Nested = StoredCell.Error(
        "it holds a list or a record. Save one value in each cell"
    );

    private readonly string path;
    private readonly int[] wanted;
    private readonly Queue<ParquetPart> parts;
    private readonly StoredCell[]?[] columns;
    private FileReader? file;
    private (int Column, int Leaf)[] chosen = [];
    private IArrowArrayStream? batches;
    private int line;
    private int row;
    private int rowsInBatch;

    private ParquetRows(string path, int[] wanted)
    {
        this.path = path;
        this.wanted = wanted;
        parts = new Queue<ParquetPart>(ParquetPart.Of(path));
        using FileReader first = ReaderOf(parts.Peek());
        Names = parts.Peek().Names(first.Schema);
        columns = new StoredCell[Names.Length][];
    }

    public string[] Names { get; }

    public override int Line => line;

    public override int Count => columns.Length;

    public override Cell this[int column] => columns[column] is { } cells ? cells[row].View() : Nested.View();

    public static ParquetRows Open(string path, IEnumerable<int> wanted) =>
        BinaryFormat.Read(path, Format, () => new ParquetRows(path, [.. wanted.Order()]));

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
        file?.Dispose();
    }

    private static FileReader ReaderOf(ParquetPart part)
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var decoding = ArrowReaderProperties.GetDefault();
        decoding.BatchSize = BatchRows;
        decoding.PreBuffer = false;
        decoding.CoerceInt96TimestampUnit = Apache.Arrow.Types.TimeUnit.Microsecond; // Nanoseconds reach back only to 1677.
        return new FileReader(part.Path, properties, decoding);
    }

    private void Start(ParquetPart part)
    {
        Dispose();
        file = ReaderOf(part);
        if (!part.Names(file.Schema).SequenceEqual(Names))
            throw new DataFileException(
                path,
                $"{part.Path} has other columns than the first file. Keep one table in a folder."
            );
        IReadOnlyList<SchemaField> fields = file.SchemaManifest.SchemaFields;
        chosen =
        [
            .. from column in wanted
            where column < fields.Count && fields[column].ColumnIndex >= 0
            select (column, fields[column].ColumnIndex),
        ];
        for (int column = fields.Count; column < Names.Length; column++)
            columns[column] = [.. Enumerable.Repeat(part.Labels[Names[column]], BatchRows)];
        batches = file.GetRecordBatchReader(columns: System.Array.ConvertAll(chosen, field => field.Leaf));
    }

    private bool ReadBatch()
    {
        using RecordBatch? batch = batches?.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult();
        row = 0;
        rowsInBatch = batch?.Length ?? 0;
        if (batch is null)
        {
            if (parts.TryDequeue(out ParquetPart? next))
                Start(next);
            return next is not null;
        }
        for (int i = 0; i < chosen.Length; i++)
        {
            Span<StoredCell> cells = (columns[chosen[i].Column] ??= new StoredCell[BatchRows]).AsSpan(0, batch.Length);
            ArrowCells.Decode(batch.Column(i), cells, batch.Schema.FieldsList[i].Metadata);
        }
        return true;
    }
}
