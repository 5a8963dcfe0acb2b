using System.Collections.Concurrent;

namespace PopSim.Core.Hazards;

/// <summary>
/// Finds where a user's function jumps or spikes, which quadrature could step over. It reads the function on a grid
/// that is finer than a day in a year, and finer still where the bound says that a pulse between two points could hold
/// much. The grid is fixed, so the answer does not depend on what was asked before, and whole blocks of it are kept.
/// </summary>
internal sealed class Pulses(Func<double, double> function, double bound)
{
    private const double WidestStep = 1.0 / 512;
    private const double NarrowestStep = 1.0 / 32_768;
    private const double LargestHiddenArea = 0.05;
    private const double LongRange = 131_072;
    private const int BlockLength = 64;
    private const int Reach = 3; // A point is judged from so many on each side.

    private ConcurrentDictionary<(double Step, long Block), ulong>? blocks;

    /// <summary>The widest gap between readings in which a function under this bound can hide little.</summary>
    public static double StepUnder(double bound) => Math.Clamp(LargestHiddenArea / bound, NarrowestStep, WidestStep);

    /// <summary>Points inside (from, to), in order, between which no pulse is hidden. Nothing outside that range is read.</summary>
    public List<double> Within(double from, double to)
    {
        double step = StepOn(from, to);
        long first = (long)Math.Floor(from / step) + 1 + Reach;
        long last = (long)Math.Ceiling(to / step) - 1 - Reach;
        if (!(first < last))
            return [];

        // The margins cannot be judged, so each is a stretch of its own.
        List<double> points = [first * step];
        for (long block = first >> 6; block <= last >> 6; block++)
        {
            long start = block * BlockLength;
            int low = (int)Math.Max(first - start, 0);
            int high = (int)Math.Min(last - start, BlockLength - 1);
            for (ulong rough = Rough(step, block, low, high); rough != 0; rough &= rough - 1)
                points.Add((start + (long)ulong.TrailingZeroCount(rough)) * step);
        }
        points.Add(last * step);
        return points;
    }

    // A power of two, so that the points are exact. A range too long for the finest grid gets a coarser one.
    private double StepOn(double from, double to)
    {
        double mostPoints = to - from <= LongRange ? 1 << 21 : 1 << 14;
        double affordable = Math.Max((to - from) / mostPoints, Spacing.Rounding(from, to));
        return Math.ScaleB(1, Math.ILogB(Math.Max(StepUnder(bound), affordable)));
    }

    /// <summary>A bit for each rough point of a block, from its place <paramref name="low"/> to <paramref name="high"/>.</summary>
    private ulong Rough(double step, long block, int low, int high)
    {
        ulong wanted = (ulong.MaxValue << low) & (ulong.MaxValue >> (BlockLength - 1 - high));
        if (blocks?.TryGetValue((step, block), out ulong known) == true)
            return known & wanted;
        Span<double> values = stackalloc double[high - low + 1 + (2 * Reach)];
        for (int i = 0; i < values.Length; i++)
            values[i] = function(((block * BlockLength) + low - Reach + i) * step);
        ulong rough = 0;
        for (int place = low; place <= high; place++)
            rough |= IsRough(values, place - low + Reach) ? 1UL << place : 0;
        if (wanted == ulong.MaxValue)
            LazyInitializer.EnsureInitialized(ref blocks)[(step, block)] = rough;
        return rough;
    }

    // A smooth function bends about as much here as nearby. The last term leaves out the noise of single precision.
    private static bool IsRough(ReadOnlySpan<double> values, int i) =>
        Bend(values, i) > (4 * Math.Min(Bend(values, i - 2), Bend(values, i + 2))) + (1e-6 * values[i]);

    private static double Bend(ReadOnlySpan<double> values, int i) =>
        Math.Abs(values[i - 1] - (2 * values[i]) + values[i + 1]);
}
