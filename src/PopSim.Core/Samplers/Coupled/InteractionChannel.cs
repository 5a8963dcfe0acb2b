namespace PopSim;

/// <summary>A sum over partners of the user's function.</summary>
internal sealed class InteractionChannel<T>(ChannelSetup<T> setup, InteractionRate<T> rate)
    : PairChannel<T>(setup, rate)
{
    private readonly bool excludesSelf = rate.ExcludesSelf;
    private readonly Func<Individual<T>, Individual<T>, double> interaction = rate.Interaction;
    private readonly Individual<T>[] partners = new Individual<T>[rate.Summation == Summation.Full ? Stride : 0];

    // Inlined into the loop of candidates, it slows the plain sir by a tenth.
    [MethodImpl(NoInlining)]
    public override Target Thin()
    {
        int position = Living.DrawPosition();
        int slot = Errors.Subject = Living.SlotAt(position);
        if (IsFull)
            return ThinNamingPartner(position);
        int partner = DrawPartner(position);
        int partnerSlot = Living.SlotAt(partner);
        Errors.Partner = partnerSlot; // To be named if the rate is at fault.
        bool isKept = Keeps(interaction(Living.View(slot, Clock.Now), Living.View(partnerSlot, Clock.Now)), PerPair);
        Errors.Partner = Target.Nobody;
        return isKept ? Pair(position, partner) : Target.Rejected;
    }

    // The partners are all made before any is passed: the processor stalls on copying a struct that was just written.
    protected override void WriteRates(int subject, int first, int skipped, Span<double> rates)
    {
        Roster<T> living = Living;
        double now = Clock.Now;
        Func<Individual<T>, Individual<T>, double> rate = interaction;
        Individual<T> individual = living.View(living.SlotAt(subject), now);
        Span<Individual<T>> some = partners.AsSpan(0, Math.Min(Stride, living.Count - first));
        for (int i = 0; i < some.Length; i++)
            some[i] = living.View(living.SlotAt(first + i), now);
        for (int i = 0; i < some.Length; i++)
        {
            if (i != skipped)
                rates[i] = rate(individual, some[i]);
        }
    }

    // Noting each partner in turn slows a full sum by 9%. The function is pure, so after a failure it can fail again.
    private Target ThinNamingPartner(int position)
    {
        try
        {
            return ThinByFullSum(position);
        }
        catch (Exception error) when (error is not OperationCanceledException && Errors.Partner == Target.Nobody)
        {
            Individual<T> subject = Living.View(Errors.Subject, Clock.Now);
            for (int partner = 0; partner < Living.Count; partner++)
            {
                Errors.Partner = Living.SlotAt(partner);
                if (partner != position || !excludesSelf)
                    interaction(subject, Living.View(Errors.Partner, Clock.Now));
            }
            Errors.Partner = Target.Nobody;
            throw;
        }
    }
}
