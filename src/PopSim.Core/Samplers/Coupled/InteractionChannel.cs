using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>A sum over partners of the user's function.</summary>
internal sealed class InteractionChannel<T>(
    ChannelSetup<T> setup,
    Func<Individual<T>, Individual<T>, double> interaction
) : PairChannel<T>(setup)
{
    private readonly Individual<T>[] partners = new Individual<T>[setup.Rate.Summation == Summation.Full ? Stride : 0];

    // Inlined into the loop of candidates, it slows the plain sir by a tenth.
    [MethodImpl(NoInlining)]
    public override Actors Thin()
    {
        int position = Order.DrawPosition();
        int slot = Errors.Subject = Order[position];
        if (IsFull)
            return ThinNamingPartner(position);
        int partner = DrawPartner(position);
        int partnerSlot = Order[partner];
        Errors.Partner = partnerSlot; // To be named if the rate is at fault.
        (Roster<T> living, double now) = (Living, Clock.Now);
        bool isKept = Keeps(interaction(living.View(slot, now), living.View(partnerSlot, now)), Bound);
        Errors.Partner = Actors.Nobody;
        return isKept ? Pair(position, partner) : Actors.Rejected;
    }

    // The partners are all made before any is passed: the processor stalls on copying a struct that was just written.
    protected override void WriteRates(int subject, int first, int skipped, Span<double> rates)
    {
        Roster<T> living = Living;
        double now = Clock.Now;
        Func<Individual<T>, Individual<T>, double> rate = interaction;
        Individual<T> individual = living.View(Order[subject], now);
        Span<Individual<T>> some = partners.AsSpan(0, Math.Min(Stride, living.Count - first));
        living.View(Order.Slots.Slice(first, some.Length), now, some);
        for (int i = 0; i < some.Length; i++)
        {
            if (i != skipped)
                rates[i] = rate(individual, some[i]);
        }
    }

    // Noting each partner in turn slows a full sum by 9%. The function is pure, so after a failure it can fail again.
    private Actors ThinNamingPartner(int position)
    {
        try
        {
            return ThinByFullSum(position);
        }
        catch (Exception error) when (error is not OperationCanceledException && Errors.Partner == Actors.Nobody)
        {
            Individual<T> subject = Living.View(Errors.Subject, Clock.Now);
            for (int partner = 0; partner < Living.Count; partner++)
            {
                Errors.Partner = Order[partner];
                if (partner != position || Rate.IncludesSelf)
                    interaction(subject, Living.View(Errors.Partner, Clock.Now));
            }
            Errors.Partner = Actors.Nobody;
            throw;
        }
    }
}
