namespace PopSim.Core.Vectors;

/// <summary>Refuses a table or a population that cannot fit, before any of it is made.</summary>
internal static class Sizes
{
    private const int MostEdges = 10_000_000;

    private static readonly double Room = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2.0;

    /// <summary>The limit is what fits in half of the machine's memory, and can be numbered.</summary>
    public static void RequireRoom(double count, double bytesEach, string things, string cure)
    {
        double limit = Math.Floor(Math.Min(Room / bytesEach, int.MaxValue - 2));
        if (count > limit)
            throw new ArgumentException(
                Say($"{count:N0} {things} pass the limit of {limit:N0} on this machine. {cure}")
            );
    }

    public static void RequireRoomForRecords<T>(double count, string cure) =>
        RequireRoom(count, sizeof(double) + Unsafe.SizeOf<T>(), "records in one population", cure);

    /// <summary>The values of a sequence, which may be lazy and far too long.</summary>
    public static double[] Listed(IEnumerable<double> values, string what)
    {
        double[] listed = [.. Require.Given(values).Take(MostEdges + 1)];
        return listed.Length <= MostEdges
            ? listed
            : throw new ArgumentException(Say($"The {what} pass the limit of {MostEdges:N0}. Give fewer."));
    }

    public static Edges Classes(IEnumerable<double> edges, string what) => Edges.OfClasses(Listed(edges, what), what);
}
