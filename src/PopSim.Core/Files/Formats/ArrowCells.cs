using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using Apache.Arrow;
using Apache.Arrow.Types;

namespace PopSim.Core.Files;

/// <summary>Turns a column of any of Arrow's flat types into cells.</summary>
internal static class ArrowCells
{
    private static readonly StoredCell Null = new(CellKind.Missing, 0, "NA");

    public static void Decode(
        IArrowArray array,
        Span<StoredCell> cells,
        IReadOnlyDictionary<string, string>? metadata = null
    )
    {
        if (array.NullCount == array.Length)
        {
            cells.Fill(Null);
            return;
        }
        Func<int, StoredCell> valueAt =
            metadata?.GetValueOrDefault("ARROW:extension:name") == "pandas.period"
                ? Periods((Int64Array)array, metadata["ARROW:extension:metadata"])
                : ValuesOf(array);
        bool hasNulls = array.NullCount != 0;
        for (int row = 0; row < cells.Length; row++)
            cells[row] = hasNulls && array.IsNull(row) ? Null : valueAt(row);
    }

    private static Func<int, StoredCell> ValuesOf(IArrowArray array) =>
        array switch
        {
            BooleanArray truths => row => StoredCell.Of(truths.GetValue(row) == true),
            Date32Array dates => Dates(row => dates.GetDateTime(row)!.Value),
            Date64Array dates => Dates(row => dates.GetDateTime(row)!.Value),
            TimestampArray times => WallClock(times),
            DoubleArray numbers => Numbers(numbers),
            FloatArray numbers => row => StoredCell.Of(Widened(numbers.Values[row])),
            HalfFloatArray numbers => Numbers(numbers),
            Int8Array wholes => Wholes(wholes),
            Int16Array wholes => Wholes(wholes),
            Int32Array wholes => Wholes(wholes),
            Int64Array wholes => Wholes(wholes),
            UInt8Array wholes => Wholes(wholes),
            UInt16Array wholes => Wholes(wholes),
            UInt32Array wholes => Wholes(wholes),
            UInt64Array wholes => row => Exact(wholes.Values[row]),
            Decimal32Array decimals => row => Exact(decimals.GetValue(row)!.Value),
            Decimal64Array decimals => row => Exact(decimals.GetValue(row)!.Value),
            Decimal128Array decimals => row => Exact(decimals.GetValue(row)!.Value),
            Decimal256Array decimals => row => Exact(decimals.GetValue(row)!.Value),
            BinaryArray texts => row => StoredCell.Of(Encoding.UTF8.GetString(texts.GetBytes(row))),
            LargeBinaryArray texts => row => StoredCell.Of(Encoding.UTF8.GetString(texts.GetBytes(row))),
            BinaryViewArray texts => row => StoredCell.Of(Encoding.UTF8.GetString(texts.GetBytes(row))),
            DictionaryArray factor => Levels(factor),
            _ => _ =>
                StoredCell.Error($"it has the type {array.Data.DataType.Name}. Save it as numbers, dates or text"),
        };

    private static Func<int, StoredCell> Numbers<TNumber>(PrimitiveArray<TNumber> array)
        where TNumber : struct, IFloatingPoint<TNumber>, IEquatable<TNumber>
    {
        TNumber[] values = [.. array.Values]; // Arrow finds its native buffer anew at each access.
        return row => StoredCell.Of(double.CreateChecked(values[row]));
    }

    private static Func<int, StoredCell> Wholes<TWhole>(PrimitiveArray<TWhole> array)
        where TWhole : struct, IBinaryInteger<TWhole>, IEquatable<TWhole>
    {
        TWhole[] values = [.. array.Values];
        return row => StoredCell.Of(long.CreateChecked(values[row]));
    }

    // pandas counts its periods from 1970.
    private static Func<int, StoredCell> Periods(Int64Array counts, string settings) =>
        (string?)JsonNode.Parse(settings)?["freq"] switch
        {
            "Y-DEC" or "A-DEC" => row => StoredCell.Of(1970 + counts.Values[row]),
            "D" => Dates(row => DateTime.UnixEpoch.AddDays(counts.Values[row])),
            var other => _ => StoredCell.Error($"it holds periods of '{other}'. Save dates, with dt.to_timestamp()"),
        };

    // The number that was meant by 0.1f is 0.1, and not 0.10000000149.
    private static double Widened(float number) =>
        double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    // Databases write an infinite date as the largest that they can.
    private static Func<int, StoredCell> Dates(Func<int, DateTime> dateAt) =>
        row =>
        {
            try
            {
                return StoredCell.Of(dateAt(row));
            }
            catch (Exception fault) when (fault is ArgumentOutOfRangeException or OverflowException)
            {
                return StoredCell.Error("its date is outside the years 1 to 9999. Save an infinite date as null");
            }
        };

    private static StoredCell Exact(decimal value) =>
        decimal.IsInteger(value) && Math.Abs(value) <= long.MaxValue
            ? StoredCell.Of((long)value)
            : StoredCell.Of((double)Decimals.WithoutTrailingZeros(value)); // It then rounds once.

    private static Func<int, StoredCell> Levels(DictionaryArray factor)
    {
        Func<int, StoredCell> indexAt = ValuesOf(factor.Indices);
        var levels = new StoredCell[factor.Dictionary.Length];
        Decode(factor.Dictionary, levels);
        return row => levels[indexAt(row).Bits];
    }

    // A birth at midnight in Tokyo is on Tokyo's date.
    private static Func<int, StoredCell> WallClock(TimestampArray times)
    {
        string? name = ((TimestampType)times.Data.DataType).Timezone;
        TimeZoneInfo? zone = TimeZoneInfo.Utc;
        if (name is ['+' or '-', ..])
            zone = TimeZoneInfo.CreateCustomTimeZone(
                name,
                DateTimeOffset.ParseExact(name, "zzz", CultureInfo.InvariantCulture).Offset,
                null,
                null
            );
        else if (name is not (null or "" or "UTC") && !TimeZoneInfo.TryFindSystemTimeZoneById(name, out zone))
            return _ =>
                StoredCell.Error(
                    $"its time zone, {name}, is unknown on this machine. Install tzdata, or save plain dates"
                );
        return Dates(row => TimeZoneInfo.ConvertTime(times.GetTimestamp(row)!.Value, zone).DateTime);
    }
}
