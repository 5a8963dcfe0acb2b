using System.Numerics;
using PopSim.Core.Hazards;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>A sum over partners. Both algorithms end on a partner drawn in proportion to the pair's rate.</summary>
internal abstract class PairChannel<T> : Channel<T>
{
    /// <summary>The partners that a full sum takes at a time: a whole number of vectors.</summary>
    protected const int Stride = 32;

    protected readonly bool IsFull;
    protected readonly LivingOrder Order;

    /// <summary>The bound on one pair's function.</summary>
    protected readonly double Bound;

    /// <summary>1 if the individual is not its own partner, else 0.</summary>
    private readonly int excluded;

    /// <summary>The living by their susceptibilities, if they have any.</summary>
    private readonly Side<T>? atRisk;

    protected PairChannel(ChannelSetup<T> setup)
        : base(setup)
    {
        Order = Living.Order;
        IsFull = Rate.Summation == Summation.Full;
        excluded = Rate.IncludesSelf ? 0 : 1;
        Bound = Rate.Bound;
        if (Rate.Own.ByTraits is not null)
        {
            atRisk = new Side<T>(this, Rate.Own, changed: new MarkedSet());
            return;
        }

        // Without self-pairs, the total is N·(N - 1)·bound.
        PerPair = Bound;
        PerIndividual = -excluded * Bound;
    }

    // With susceptibilities, their sum takes the place of the first N.
    public override void Settle(bool asksAll)
    {
        if (atRisk is null)
            return;
        PerIndividual = atRisk.TotalOf(0);
        Flat = -excluded * PerIndividual;
    }

    /// <summary>Draws the position of the one at risk, in proportion to any susceptibility. False for a rejection.</summary>
    [MethodImpl(AggressiveInlining)]
    protected bool TryDrawSubject(out int position)
    {
        if (atRisk is not null)
            return TryDrawSusceptible(atRisk, out position);
        position = Order.DrawPosition();
        Errors.Subject = Order[position];
        return true;
    }

    /// <summary>
    /// Writes the rates at which the partners from position <paramref name="first"/> on act on the subject, at its position. The one at
    /// index <paramref name="skipped"/> must not reach a user's function, and what is written past the living is ignored.
    /// </summary>
    protected abstract void WriteRates(int subject, int first, int skipped, Span<double> rates);

    /// <summary>The position of a uniform partner for the individual at <paramref name="position"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    protected int DrawPartner(int position)
    {
        while (true)
        {
            int partner = Order.DrawPosition();
            if (excluded == 0 || partner != position)
                return partner;
        }
    }

    // The pairs' rates, laid end to end, cover part of the range that their bounds would. The one that covers a
    // uniform point is the partner, and if none does the candidate is rejected.
    [MethodImpl(NoInlining)]
    protected Actors ThinByFullSum(int position)
    {
        Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        double bound = Bound;
        int count = Living.Count;
        double left = Sampler.Uniforms.Next() * (count - excluded) * bound;
        Span<double> rates = stackalloc double[Stride];

        // Stops once the rest cannot reach the point even at their bound.
        for (int first = 0; first < count && left < (count - first) * bound; first += Stride)
        {
            int skipped = excluded == 1 ? position - first : -1;
            WriteRates(position, first, skipped, rates);
            if ((uint)skipped < Stride)
                rates[skipped] = 0;
            if (count - first < Stride)
                rates[(count - first)..].Clear();
            double sum = SumIfBounded(rates, bound);
            if (double.IsNaN(sum))
                Refuse(first, rates);
            if (sum <= left)
            {
                left -= sum;
                continue;
            }
            for (int i = 0; i < Stride; i++)
            {
                if ((left -= rates[i]) < 0)
                    return Pair(position, first + i);
            }
        }
        return Actors.Rejected;
    }

    // A death has no kernel to see the partner, though a log does.
    [MethodImpl(AggressiveInlining)]
    protected Actors Pair(int position, int partnerPosition) =>
        new(Order[position], Running.EndsLife && !Plan.LogsEvents ? Actors.Nobody : Order[partnerPosition]);

    [MethodImpl(NoInlining)]
    private bool TryDrawSusceptible(Side<T> side, out int position)
    {
        int slot = Errors.Subject = side.Draw(0, out double bound, out double level);
        position = Order.PositionOf(slot);
        return level == bound || Sampler.Uniforms.Next() * bound < level;
    }

    private void Refuse(int first, ReadOnlySpan<double> rates)
    {
        for (int i = 0; i < Stride; i++)
        {
            Errors.Partner = Order[first + i]; // The fault comes before the end of the living.
            ModelFault.CheckedRate(rates[i], Bound);
        }
    }

    /// <summary>The sum of a whole stride, or NaN if any rate is outside [0, bound].</summary>
    [MethodImpl(AggressiveInlining)]
    private static double SumIfBounded(ReadOnlySpan<double> rates, double bound)
    {
        Vector<double> sum = Vector<double>.Zero;
        Vector<long> fine = Vector<long>.AllBitsSet;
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
