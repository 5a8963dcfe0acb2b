namespace PopSim;

/// <summary>A sum over partners of the user's function.</summary>
internal sealed class InteractionChannel<T>(ChannelSetup<T> setup, InteractionRate<T> rate)
    : PairChannel<T>(setup, rate)
{
    private const int Nobody = OneClockEngine<T>.Nobody;

    private readonly bool excludesSelf = rate.ExcludesSelf;
    private readonly Func<Individual<T>, Individual<T>, double> interaction = rate.Interaction;
    private readonly Individual<T>[] partners = new Individual<T>[rate.Summation == Summation.Full ? Stride : 0];

    public override bool Accepts()
    {
        int position = Living.DrawPosition();
        int slot = Engine.Subject = Living.SlotAt(position);
        if (IsFull)
            return AcceptsNamingPartner(position);
        int partner = DrawPartner(position);
        int partnerSlot = Living.SlotAt(partner);
        Engine.Partner = partnerSlot; // To be named if the rate is at fault.
        bool isKept = Keeps(interaction(Living.View(slot, Engine.Now), Living.View(partnerSlot, Engine.Now)), PerPair);
        Engine.Partner = Nobody;
        return isKept && Accept(partner);
    }

    // The partners are all made before any is passed: the processor stalls on copying a struct that was just written.
    protected override void WriteRates(int first, int skipped, Span<double> rates)
    {
        (Roster<T> living, double now, Func<Individual<T>, Individual<T>, double> rate) = (
            Living,
            Engine.Now,
            interaction
        );
        Individual<T> subject = living.View(Engine.Subject, now);
        Span<Individual<T>> some = partners.AsSpan(0, Math.Min(Stride, living.Count - first));
        for (int i = 0; i < some.Length; i++)
            some[i] = living.View(living.SlotAt(first + i), now);
        for (int i = 0; i < some.Length; i++)
        {
            if (i != skipped)
                rates[i] = rate(subject, some[i]);
        }
    }

    // Noting each partner in turn slows a full sum by 9%. The function is pure, so after a failure it can fail again.
    private bool AcceptsNamingPartner(int position)
    {
        try
        {
            return AcceptsByFullSum(position);
        }
        catch (Exception error) when (error is not OperationCanceledException && Engine.Partner == Nobody)
        {
            Individual<T> subject = Living.View(Engine.Subject, Engine.Now);
            for (int partner = 0; partner < Living.Count; partner++)
            {
                Engine.Partner = Living.SlotAt(partner);
                if (partner != position || !excludesSelf)
                    interaction(subject, Living.View(Engine.Partner, Engine.Now));
            }
            Engine.Partner = Nobody;
            throw;
        }
    }
}
