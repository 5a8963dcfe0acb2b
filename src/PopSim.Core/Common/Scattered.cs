using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace PopSim;

/// <summary>Hints for arrays that are read in random order. They change no result, and do nothing where unsupported.</summary>
internal static unsafe class Scattered
{
    private const long HugePage = 2 << 20;
    private const int AdviseHugePages = 14;

    private static readonly nint Advise =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? address
            : 0;

    /// <summary>Starts to bring an item into the cache: its first and last bytes, which may lie in two lines.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Fetch<TItem>(ref TItem item)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0(Unsafe.AsPointer(ref item));
        if (Unsafe.SizeOf<TItem>() > sizeof(long))
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref item) + Unsafe.SizeOf<TItem>() - 1);
    }

    /// <summary>
    /// A longer copy of the first items; the rest are zero. Linux is asked to keep a large one in huge pages, without
    /// which nearly every access walks the page tables.
    /// </summary>
    public static TItem[] GrownZeroed<TItem>(TItem[] items, int count, int capacity)
    {
        var larger = new TItem[capacity];
        long bytes = (long)capacity * Unsafe.SizeOf<TItem>();
        if (bytes >= 2 * HugePage && Advise != 0)
        {
            fixed (byte* first = &Unsafe.As<TItem, byte>(ref larger[0]))
            {
                (long from, long to) = (((long)first + HugePage - 1) & -HugePage, ((long)first + bytes) & -HugePage);
                ((delegate* unmanaged<nint, nint, int, int>)Advise)((nint)from, (nint)(to - from), AdviseHugePages);
            }
        }
        Array.Copy(items, larger, count);
        return larger;
    }
}
