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
        int partner = Engine.Stream.NextIndex(Living.Count - Excluded);
        return Excluded == 1 && partner >= position ? partner + 1 : partner;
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
        if (!Step.EndsLife) Engine.SetPartner(Living.SlotAt(partnerPosition));
        return true;
    }
}

internal sealed class InteractionChannel<T>(ChannelSetup<T> setup, InteractionRate<T> rate) : PairChannel<T>(setup, rate)
{
    private readonly Func<Individual<T>, Individual<T>, double> interaction = rate.Interaction;

    public override bool Accepts()
    {
        int position = Engine.Stream.NextIndex(Living.Count);
        int slot = Engine.Subject = Living.SlotAt(position);
        if (IsFull) return AcceptsByFullSum(position, Living[slot].At(Engine.Now));
        int partner = DrawPartner(position);
        return Keeps(interaction(Living[slot].At(Engine.Now), Living[Living.SlotAt(partner)].At(Engine.Now)), PerPair) && Accept(partner);
    }

    private bool AcceptsByFullSum(int position, in Individual<T> individual)
    {
        (double bound, double now, int count, int skipped) = (PerPair, Engine.Now, Living.Count, Excluded == 1 ? position : -1);
        double left = DrawPoint() * bound;

        // Stops once the rest cannot reach the point even at their bound.
        for (int partner = 0; partner < count && left < (count - partner) * bound; partner++)
        {
            if (partner == skipped) continue;
            left -= RateFault.Checked(interaction(individual, Living[Living.SlotAt(partner)].At(now)), bound);
            if (left < 0) return Accept(partner);
        }
        return false;
    }
}

/// <summary>Keeps the coordinates in the order of the living, so that a full sum reads them as vectors.</summary>
internal sealed class CompetitionChannel<T>(ChannelSetup<T> setup, CompetitionRate<T> rate) : PairChannel<T>(setup, rate)
{
    private const int VectorsPerStride = 4;

    private readonly Competition<T> competition = rate.Competition;
    private readonly GapKernel kernel = rate.Competition.Kernel;
    private double[] coordinates = [];

    public override bool TracksLives => true;

    public override bool Accepts()
    {
        int position = Engine.Stream.NextIndex(Living.Count);
        Engine.Subject = Living.SlotAt(position);
        if (IsFull) return AcceptsByFullSum(position);
        int partner = DrawPartner(position);
        return Engine.Stream.NextDouble() < kernel.At(coordinates[position] - coordinates[partner]) && Accept(partner);
    }

    public override void Added(int slot)
    {
        if (Living.Count > coordinates.Length) Array.Resize(ref coordinates, Living.Capacity);
        Changed(slot);
    }

    public override void Changed(int slot) =>
        coordinates[Living.PlaceOf(slot).Position] = competition.CoordinateAt(Living[slot], Engine.Plan.Start);

    public override void Removing(int slot) => coordinates[Living.PlaceOf(slot).Position] = coordinates[Living.Count - 1];

    private bool AcceptsByFullSum(int position)
    {
        ReadOnlySpan<double> all = coordinates.AsSpan(0, Living.Count);
        (double own, double left) = (all[position], DrawPoint());
        int skipped = Excluded == 1 ? position : -1;
        int stride = VectorsPerStride * Vector<double>.Count;
        for (int start = 0; start < all.Length && left < all.Length - start; start += stride)
        {
            int end = Math.Min(start + stride, all.Length);
            if (end - start == stride && (skipped < start || skipped >= end) && Sum(own, all[start..end]) is var sum && sum <= left)
            {
                left -= sum;
                continue;
            }

            // The point lies in this stride, or the stride is irregular: go through it one by one.
            for (int partner = start; partner < end; partner++)
            {
                if (partner != skipped && (left -= kernel.At(own - all[partner])) < 0) return Accept(partner);
            }
        }
        return false;
    }

    private double Sum(double own, ReadOnlySpan<double> others)
    {
        Vector<double> sum = Vector<double>.Zero;
        for (int i = 0; i < others.Length; i += Vector<double>.Count) sum += kernel.At(new Vector<double>(own) - new Vector<double>(others[i..]));
        return Vector.Sum(sum);
    }
}
