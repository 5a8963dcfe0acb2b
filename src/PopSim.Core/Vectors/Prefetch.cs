using System.Runtime.Intrinsics.X86;

namespace PopSim.Core.Vectors;

/// <summary>
/// A hint for arrays that are read in random order. It changes no result, and does nothing where unsupported. Without
/// it the benchmark's sir takes twice as long, mixed 1.7 times and yearly 1.2 times.
/// </summary>
internal static unsafe class Prefetch
{
    /// <summary>Starts to bring an item into the cache: its first and last bytes, which may lie in two lines.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Item<TItem>(ref TItem item)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0(Unsafe.AsPointer(ref item));
        if (Unsafe.SizeOf<TItem>() > sizeof(long))
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref item) + Unsafe.SizeOf<TItem>() - 1);
    }
}
