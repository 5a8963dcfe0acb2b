using System.Diagnostics.CodeAnalysis;
using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// Some slots, in bands by the size of their bounds, within a factor of 1.5. Each is drawn in proportion to the largest
/// bound in its band, so a draw takes constant time and is mostly accepted, and always where the rates are equal.
/// </summary>
internal struct WeightedSlots
{
    // Most sets have one band, which lies at hand. The array serves while there are several, none of them empty.
    private Band only;
    private Band[]? bands;
    private int several;

    /// <summary>Summed afresh at each change, so that no rounding builds up and an empty set has exactly 0.</summary>
    public double Total { get; private set; }

    private readonly Span<Band> Several => bands.AsSpan(0, several);

    /// <summary>Returns the slot's place in its band. The bound is exact if the rate equals it.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Add(int slot, double bound, bool isExact)
    {
        if (several > 0 || (SizeOf(only.Bound) != SizeOf(bound) && only.Count > 0))
            return AddAmongBands(slot, bound, isExact);
        int place = only.Add(slot, bound, isExact);
        Total = only.Weight;
        return place;
    }

    /// <summary>Takes out the slot that was added with this bound. Returns the one that has moved into its place.</summary>
    [MethodImpl(AggressiveInlining)]
    public int RemoveAt(int place, double bound)
    {
        if (several > 0)
            return RemoveAmongBands(place, bound);
        int moved = only.RemoveAt(place);
        Total = only.Weight;
        return moved;
    }

    /// <summary>A band, in proportion to its weight. The total must be positive.</summary>
    [UnscopedRef]
    [MethodImpl(AggressiveInlining)]
    public ref Band Choose(ref DrawBuffer uniforms)
    {
        if (several == 0)
            return ref only;
        Span<Band> all = Several;
        int chosen = 0;
        double point = uniforms.Next() * Total;
        for (int i = 0; i < all.Length - 1; i++)
            chosen += Unsafe.BitCast<bool, byte>(point >= all[i].Cumulative);
        return ref all[chosen];
    }

    // The exponent, and one more bit.
    private static int SizeOf(double bound) => (int)(BitConverter.DoubleToInt64Bits(bound) >> 51);

    private int AddAmongBands(int slot, double bound, bool isExact)
    {
        int number = NumberOf(bound);
        int place = (number < 0 ? ref Open() : ref bands![number]).Add(slot, bound, isExact);
        Sum();
        return place;
    }

    private int RemoveAmongBands(int place, double bound)
    {
        ref Band band = ref bands![NumberOf(bound)];
        int moved = band.RemoveAt(place);
        if (band.Count == 0)
            Close(ref band);
        else
            Sum();
        return moved;
    }

    // No early exit, whose branch would be a coin toss.
    [MethodImpl(AggressiveInlining)]
    private readonly int NumberOf(double bound)
    {
        int size = SizeOf(bound);
        int found = -1;
        ReadOnlySpan<Band> all = Several;
        for (int i = 0; i < all.Length; i++)
            found += (i + 1) * Unsafe.BitCast<bool, byte>(SizeOf(all[i].Bound) == size);
        return found;
    }

    [MethodImpl(AggressiveInlining)]
    private void Sum()
    {
        double sum = 0;
        foreach (ref Band band in Several)
            band.Cumulative = sum += band.Weight;
        Total = sum;
    }

    [MethodImpl(NoInlining)]
    private ref Band Open()
    {
        if (several == (bands?.Length ?? 0))
            Array.Resize(ref bands, several + 2);
        if (several == 0)
            bands![several++] = only;
        return ref bands![several++];
    }

    // The empty band keeps its room for the next that is opened.
    [MethodImpl(NoInlining)]
    private void Close(ref Band empty)
    {
        ref Band last = ref bands![--several];
        (empty, last) = (last, empty);
        Sum();
        if (several > 1)
            return;
        only = bands[0];
        several = 0;
    }

    public struct Band
    {
        public Unchecked<int> Slots;

        /// <summary>Each member's rate, or NaN where that varies. It is kept only while the band is uneven.</summary>
        public Unchecked<double> Rates;
        public double Bound;
        public double Cumulative;
        public int Count;
        private int room;

        /// <summary>Whether some rate in it may lie below its bound.</summary>
        public bool IsUneven;

        public readonly double Weight => Count * Bound;

        [MethodImpl(AggressiveInlining)]
        public int Add(int slot, double bound, bool isExact)
        {
            int place = Count++;
            if (place == room)
                Grow();
            Slots[place] = slot;
            if (place == 0)
                (Bound, IsUneven) = (bound, false);
            if (!IsUneven && bound == Bound && isExact)
                return place;
            if (!IsUneven)
                BecomeUneven(place);
            Rates[place] = isExact ? bound : double.NaN;
            Bound = double.MaxNative(Bound, bound);
            return place;
        }

        [MethodImpl(AggressiveInlining)]
        public int RemoveAt(int place)
        {
            int last = --Count;
            if (IsUneven)
                Rates[place] = Rates[last];
            return Slots[place] = Slots[last];
        }

        [MethodImpl(NoInlining)]
        private void BecomeUneven(int members)
        {
            if ((Rates.Items?.Length ?? 0) < room)
                Rates = new(room);
            Rates.Items.AsSpan(0, members).Fill(Bound);
            IsUneven = true;
        }

        [MethodImpl(NoInlining)]
        private void Grow()
        {
            int larger = room < 1 << 16 ? Math.Max(4, 4 * room) : 2 * room;
            Slots = new(HugePages.Grown(Slots.Items ?? [], room, larger));
            if (IsUneven)
                Rates = new(HugePages.Grown(Rates.Items, room, larger));
            room = larger;
        }
    }
}
