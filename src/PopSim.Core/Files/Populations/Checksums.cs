using System.Numerics;

namespace PopSim.Core.Files;

/// <summary>
/// The number of rows, and a CRC-32C of each column's values. They are of values and not of their spelling, so a file
/// may change its line ends, separators or format; and of each column apart, so a reader decodes only those that it uses.
/// </summary>
internal sealed class Checksums(int columns)
{
    private readonly uint[] sums = Common.Columns.Filled(uint.MaxValue, columns);

    public long Rows { get; set; }

    public void Add(int column, object? cell)
    {
        switch (cell)
        {
            case null:
                AddMissing(column);
                break;
            case double number:
                AddNumber(column, number);
                break;
            case string text:
                AddText(column, text);
                break;
            default:
                AddWhole(column, cell is bool truth ? (truth ? 1 : 0) : (long)cell);
                break;
        }
    }

    public void AddMissing(int column) => sums[column] = BitOperations.Crc32C(sums[column], (byte)0);

    public void AddWhole(int column, long whole) =>
        sums[column] = BitOperations.Crc32C(BitOperations.Crc32C(sums[column], (byte)1), (ulong)whole);

    // Every NaN is one value, and so are the two zeros.
    public void AddNumber(int column, double number) =>
        AddWhole(column, double.IsNaN(number) ? -1 : BitConverter.DoubleToInt64Bits(number + 0.0));

    public void AddText(int column, ReadOnlySpan<char> text)
    {
        AddWhole(column, text.Length);
        foreach (char letter in text)
            sums[column] = BitOperations.Crc32C(sums[column], letter);
    }

    /// <summary>The last cell of a saved population.</summary>
    public override string ToString() =>
        Say($"rows {Rows} sums {string.Join(' ', sums.Select(sum => Say($"{sum:x8}")))}");
}
