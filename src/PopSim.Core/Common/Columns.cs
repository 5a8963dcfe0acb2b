using System.Diagnostics.CodeAnalysis;

namespace PopSim.Core.Common;

/// <summary>Arrays made without the zeroing that their writers do not need.</summary>
internal static class Columns
{
    [return: NotNullIfNotNull(nameof(column))]
    public static TItem[]? Resized<TItem>(TItem[]? column, int count, int capacity)
    {
        if (column is null)
            return null;
        TItem[] copy = GC.AllocateUninitializedArray<TItem>(capacity);
        Array.Copy(column, copy, count);
        return copy;
    }

    public static TItem[] Filled<TItem>(TItem value, int capacity)
    {
        TItem[] column = GC.AllocateUninitializedArray<TItem>(capacity);
        Array.Fill(column, value);
        return column;
    }
}
