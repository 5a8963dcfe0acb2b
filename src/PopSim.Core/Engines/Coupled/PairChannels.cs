using System.Numerics;

namespace PopSim;

/// <summary>A sum over partners. Both algorithms end on a partner drawn in proportion to the pair's rate.</summary>
internal abstract class PairChannel<T> : Channel<T>
{
    protected readonly bool IsFull;

    /// <summary>1 if the individual is not its own partner, else 0.</summary>
    protected readonly int Excluded;

    protected PairChannel(ChannelSetup<T> setup, PairRate<T> rate)
        : base(setup)
    {
        (IsFull, Excluded) = (rate.Summation == Summation.Full, rate.ExcludesSelf ? 1 : 0);
        (PerPair, PerIndividual) = (rate.Bound, -Excluded * rate.Bound);
    }

    /// <summary>The position of a uniform partner for the individual at <paramref name="position"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    protected int DrawPartner(int position)
    {
        while (true)
        {
            int partner = Living.DrawPosition();
            if (Excluded == 0 || partner != position)
                return partner;
        }
    }

    /// <summary>
    /// A uniform point on [0, number of partners). The pairs' rates over their bound, laid end to end, cover part of
    /// that range: the one that covers the point is the partner, and if none does the candidate is rejected.
    /// </summary>
    protected double DrawPoint()
    {
        Engine.Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        return Engine.Stream.NextDouble() * (Living.Count - Excluded);
    }

    [MethodImpl(AggressiveInlining)]
    protected bool Accept(int partnerPosition)
    {
        if (!Step.EndsLife)
            Engine.Partner = Living.SlotAt(partnerPosition);
        return true;
    }
}

internal sealed class InteractionChannel<T>(ChannelSetup<T> setup, InteractionRate<T> rate)
    : PairChannel<T>(setup, rate)
{
    private const int Stride = 16;

    private readonly Func<Individual<T>, Individual<T>, double> interaction = rate.Interaction;

    [MethodImpl(AggressiveOptimization)]
    public override bool Accepts()
    {
        int position = Living.DrawPosition();
        int slot = Engine.Subject = Living.SlotAt(position);
        if (IsFull)
            return AcceptsByFullSum(position, Living.View(slot, Engine.Now));
        int partner = DrawPartner(position);
        return Keeps(
                interaction(Living.View(slot, Engine.Now), Living.View(Living.SlotAt(partner), Engine.Now)),
                PerPair
            ) && Accept(partner);
    }

    [MethodImpl(AggressiveOptimization)]
    private bool AcceptsByFullSum(int position, in Individual<T> individual)
    {
        (double bound, double now, int count, int skipped) = (
            PerPair,
            Engine.Now,
            Living.Count,
            Excluded == 1 ? position : -1
        );
        double left = DrawPoint() * bound;

        // Stops once the rest cannot reach the point even at their bound. Calls come in strides, with nothing
        // waiting on their results, so that the processor can overlap them.
        (Roster<T> living, Func<Individual<T>, Individual<T>, double> rate) = (Living, interaction);
        Span<double> rates = stackalloc double[Stride];
        for (int start = 0; start < count && left < (count - start) * bound; start += Stride)
        {
            int length = Math.Min(Stride, count - start);
            ReadOnlySpan<int> slots = Living.Slots.Slice(start, length);
            for (int i = 0; i < slots.Length; i++)
                rates[i] = start + i == skipped ? 0 : rate(individual, living.View(slots[i], now));
            if (length == Stride && SumIfBounded(rates, bound) is var sum && sum <= left)
            {
                left -= sum;
                continue;
            }
            for (int i = 0; i < length; i++)
            {
                if ((left -= RateFault.Checked(rates[i], bound)) < 0)
                    return Accept(start + i);
            }
        }
        return false;
    }

    /// <summary>The sum of a whole stride, or NaN if any rate is outside [0, bound].</summary>
    [MethodImpl(AggressiveInlining)]
    private static double SumIfBounded(ReadOnlySpan<double> rates, double bound)
    {
        (Vector<double> sum, Vector<long> fine) = (Vector<double>.Zero, Vector<long>.AllBitsSet);
        for (int i = 0; i < Stride; i += Vector<double>.Count)
        {
            var some = new Vector<double>(rates[i..]);
            fine &=
                Vector.GreaterThanOrEqual(some, Vector<double>.Zero)
                & Vector.LessThanOrEqual(some, new Vector<double>(bound));
            sum += some;
        }
        return fine == Vector<long>.AllBitsSet ? Vector.Sum(sum) : double.NaN;
    }
}

/// <summary>Keeps the coordinates in the order of the living, so that a full sum reads them as vectors.</summary>
internal sealed class CompetitionChannel<T>(ChannelSetup<T> setup, CompetitionRate<T> rate)
    : PairChannel<T>(setup, rate)
{
    private const int VectorsPerStride = 4;

    private readonly Competition<T> competition = rate.Competition;
    private readonly GapKernel kernel = rate.Competition.Kernel;
    private readonly double[] thresholds = new double[32];
    private int thresholdsLeft;
    private double[] coordinates = [];

    public override bool TracksLives => true;

    [MethodImpl(AggressiveOptimization)]
    public override bool Accepts()
    {
        int position = Living.DrawPosition();
        Engine.Subject = Living.SlotAt(position);
        if (IsFull)
            return AcceptsByFullSum(position);
        int partner = DrawPartner(position);
        if (thresholdsLeft == 0)
            DrawThresholds();
        return kernel.IsAbove(coordinates[position] - coordinates[partner], thresholds[--thresholdsLeft])
            && Accept(partner);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Added(int slot)
    {
        if (Living.Count > coordinates.Length)
            Array.Resize(ref coordinates, Living.Capacity);
        Changed(slot);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Changed(int slot) =>
        coordinates[Living[slot].Position] = competition.CoordinateAt(Living.View(slot, Engine.Now), Engine.Plan.Start);

    [MethodImpl(AggressiveOptimization)]
    public override void Removing(int slot) => coordinates[Living[slot].Position] = coordinates[Living.Count - 1];

    // They do not depend on the population, so they are made ahead, as vectors, and no candidate waits for a logarithm.
    [MethodImpl(AggressiveOptimization)]
    private void DrawThresholds()
    {
        for (int i = 0; i < thresholds.Length; i++)
            thresholds[i] = 1 - Engine.Stream.NextDouble();
        for (int i = 0; i < thresholds.Length; i += Vector<double>.Count)
            kernel.ThresholdsOf(new Vector<double>(thresholds, i)).CopyTo(thresholds, i);
        thresholdsLeft = thresholds.Length;
    }

    [MethodImpl(AggressiveOptimization)]
    private bool AcceptsByFullSum(int position)
    {
        ReadOnlySpan<double> all = coordinates.AsSpan(0, Living.Count);
        (double own, double left) = (all[position], DrawPoint());
        int skipped = Excluded == 1 ? position : -1;
        int stride = VectorsPerStride * Vector<double>.Count;
        for (int start = 0; start < all.Length && left < all.Length - start; start += stride)
        {
            int end = Math.Min(start + stride, all.Length);
            if (
                end - start == stride
                && (skipped < start || skipped >= end)
                && Sum(own, all[start..end]) is var sum
                && sum <= left
            )
            {
                left -= sum;
                continue;
            }

            // The point lies in this stride, or the stride is irregular: go through it one by one.
            for (int partner = start; partner < end; partner++)
            {
                if (partner != skipped && (left -= kernel.At(own - all[partner])) < 0)
                    return Accept(partner);
            }
        }
        return false;
    }

    [MethodImpl(AggressiveOptimization)]
    private double Sum(double own, ReadOnlySpan<double> others)
    {
        Vector<double> sum = Vector<double>.Zero;
        for (int i = 0; i < others.Length; i += Vector<double>.Count)
            sum += kernel.At(new Vector<double>(own) - new Vector<double>(others[i..]));
        return Vector.Sum(sum);
    }
}
