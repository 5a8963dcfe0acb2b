using System.Runtime.InteropServices;

namespace PopSim.Core.Vectors;

/// <summary>
/// Asks Linux to keep a large array in huge pages, without which a random access often walks the page tables. The
/// benchmark's mixed then takes up to 9% longer.
/// </summary>
internal static unsafe class HugePages
{
    private const long HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    private static readonly nint Advise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? address
            : 0;

    /// <summary>A longer copy of the first items; the rest are zero.</summary>
    public static TItem[] Grown<TItem>(TItem[] items, int count, int capacity)
    {
        var larger = new TItem[capacity];
        long bytes = (long)capacity * Unsafe.SizeOf<TItem>();
        if (bytes >= 2 * HugePage && Advise != 0)
        {
            fixed (byte* first = &Unsafe.As<TItem, byte>(ref larger[0]))
            {
                long from = ((long)first + HugePage - 1) & -HugePage;
                long to = ((long)first + bytes) & -HugePage;
                ((delegate* unmanaged<nint, nint, int, int>)Advise)((nint)from, (nint)(to - from), AdviseHugePages);
            }
        }
        Array.Copy(items, larger, count);
        return larger;
    }
}
