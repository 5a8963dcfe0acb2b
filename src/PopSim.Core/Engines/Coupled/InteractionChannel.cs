namespace PopSim;

/// <summary>A sum over partners of the user's function.</summary>
internal sealed class InteractionChannel<T>(ChannelSetup<T> setup, InteractionRate<T> rate)
    : PairChannel<T>(setup, rate)
{
    private readonly Func<Individual<T>, Individual<T>, double> interaction = rate.Interaction;
    private readonly Individual<T>[] partners = new Individual<T>[rate.Summation == Summation.Full ? Stride : 0];

    public override bool Accepts()
    {
        int position = Living.DrawPosition();
        int slot = Engine.Subject = Living.SlotAt(position);
        if (IsFull)
            return AcceptsByFullSum(position);
        int partner = DrawPartner(position);
        Engine.Partner = Living.SlotAt(partner); // To be named if the rate is at fault.
        bool isKept = Keeps(
            interaction(Living.View(slot, Engine.Now), Living.View(Engine.Partner, Engine.Now)),
            PerPair
        );
        Engine.Partner = OneClockEngine<T>.Nobody;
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
        ref int blamedPartner = ref Engine.Partner;
        for (int i = 0; i < some.Length; i++)
        {
            blamedPartner = some[i].Slot;
            if (i != skipped)
                rates[i] = rate(subject, some[i]);
        }
        blamedPartner = OneClockEngine<T>.Nobody;
    }
}
