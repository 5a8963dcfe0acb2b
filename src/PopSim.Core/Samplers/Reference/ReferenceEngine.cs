namespace PopSim;

/// <summary>
/// The thinning algorithms of Giorgi, Kaakai and Lemaire (arXiv:2303.06183), written to be read. With N alive,
/// candidates arrive at rate Σ μ̄ + N Σ λ̄ + N² Σ W̄, and each is kept with probability rate / bound. It only evaluates
/// and bounds hazards, and never inverts one, so it checks the other engines by other means.
/// </summary>
internal sealed class ReferenceEngine<T> : OneClockEngine<T>
{
    private const int Rejected = -2;

    private readonly (RunningPart<T> Running, Rate<T> Rate, HazardBounds<T>? Bounds)[] terms;
    private double windowEnd; // Every bound on a hazard holds until this date.
    private long scaledRejections; // In this window.

    public ReferenceEngine(RunPlan<T> plan)
        : base(plan)
    {
        terms =
        [
            .. from modelEvent in plan.Model.Events
            from rate in modelEvent.Part.Rates
            where !rate.IsOff
            select (Parts[modelEvent.Index], rate, rate is HazardRate<T> hazard ? new HazardBounds<T>(hazard) : null),
        ];
        windowEnd = Now;
    }

    protected override void Simulate()
    {
        double[] weights = new double[terms.Length];
        double[] poissonBounds = new double[terms.Length];
        while (!Stopped && Now < Plan.Horizon)
        {
            if (Now >= windowEnd)
                OpenWindow(poissonBounds);
            double total = 0;
            for (int i = 0; i < terms.Length; i++)
                total += weights[i] = CandidateRate(i, poissonBounds[i]);
            if (!double.IsFinite(total))
                throw LimitFault.Precision();

            // The wait is memoryless, so a candidate beyond the next change of bounds can be thrown away.
            double candidate = Now + (Stream.NextExponential() / total);
            double due = Math.Min(NextDate, windowEnd);
            if (!(candidate < due))
            {
                Meter.Other();
                Now = due;
                Settle();
                continue;
            }

            int chosen = Choose(weights, total);
            RunningPart<T> running = terms[chosen].Running;
            Blamed = running.Index;
            MoveTo(candidate);
            int slot = Thin(chosen, poissonBounds[chosen]);
            if (slot == Rejected)
                Reject(running, terms[chosen].Rate);
            else
                Happen(running, slot);
        }
    }

    protected override void Added(int slot)
    {
        foreach ((RunningPart<T> running, _, HazardBounds<T>? bounds) in terms)
        {
            Blamed = running.Index;
            if (bounds is null)
                continue;
            bounds.Ask(Living.View(slot, Now));
            bounds.Cover(Living.View(slot, Now), ref windowEnd);
            Plan.Tables.Meet(running.Index, bounds.HazardOf(slot), Living[slot].Origins, Now);
        }
    }

    protected override void Changed(int slot)
    {
        Removing(slot);
        Added(slot);
    }

    protected override void Removing(int slot)
    {
        foreach ((_, _, HazardBounds<T>? bounds) in terms)
            bounds?.Forget(slot);
    }

    // A window's length takes no account of a scale. Once it has wasted more than a new one costs, it is closed, and
    // the bound of a hazard that has since fallen falls too.
    private void Reject(RunningPart<T> running, Rate<T> rate)
    {
        running.Rejected++;
        Partner = Nobody;
        if (rate.Scale is null || rate is not HazardRate<T>)
            return;
        scaledRejections++;
        if (scaledRejections > 100 + (4L * Living.Count))
            windowEnd = Now;
    }

    private void OpenWindow(double[] poissonBounds)
    {
        scaledRejections = 0;
        windowEnd = Math.Min(Plan.Horizon, Math.Max(Now + ((Plan.Horizon - Plan.Start) / 16), Math.BitIncrement(Now)));
        for (int i = 0; i < terms.Length; i++)
        {
            (Blamed, Subject) = (terms[i].Running.Index, Nobody);
            if (terms[i].Rate is PoissonRate<T> poisson)
                poissonBounds[i] = Envelope.Window(
                    poisson.Hazard,
                    default,
                    Now,
                    windowEnd,
                    poisson.Scale is not null,
                    out windowEnd
                );
            if (terms[i].Bounds is not { } bounds)
                continue;
            bounds.Reset();
            for (int position = 0; position < Living.Count; position++)
                bounds.Cover(Living.View(Subject = Living.SlotAt(position), Now), ref windowEnd);
        }
    }

    private double CandidateRate(int term, double poissonBound)
    {
        (RunningPart<T> running, Rate<T> rate, HazardBounds<T>? bounds) = terms[term];
        (Blamed, Subject) = (running.Index, Nobody);
        double alive = Living.Count;
        double unscaled = rate switch
        {
            PoissonRate<T> => running.Effect == Effect.Entry || alive > 0 ? poissonBound : 0,
            IntensityRate<T> intensity => alive * intensity.Bound,
            PairRate<T> pair => pair.ExcludesSelf && alive == 1 ? 0 : alive * alive * pair.Bound,
            _ => alive * bounds!.Largest,
        };
        return unscaled == 0 ? 0 : unscaled * rate.ScaleAt(Census);
    }

    private int Choose(double[] weights, double total)
    {
        double target = Stream.NextDouble() * total;
        int chosen = 0;
        for (double sum = weights[0]; target >= sum; sum += weights[chosen])
            chosen++;
        return chosen;
    }

    /// <summary>The slot on which the candidate falls, <c>Nobody</c> for a Poisson entry, or <see cref="Rejected"/>.</summary>
    private int Thin(int term, double poissonBound)
    {
        (RunningPart<T> running, Rate<T> rate, HazardBounds<T>? bounds) = terms[term];
        if (rate is PoissonRate<T> poisson)
        {
            if (!Keeps(poisson.Hazard.At(default(Origins), Now), poissonBound))
                return Rejected;
            return running.Effect == Effect.Entry ? Nobody : DrawSlot();
        }

        Individual<T> individual = Living.View(Subject = DrawSlot(), Now);
        bool kept = rate switch
        {
            IntensityRate<T> intensity => Keeps(intensity.Intensity(individual), intensity.Bound),
            PairRate<T> { Summation: Summation.Full } pair => KeepsByFullSum(pair, individual),
            PairRate<T> pair => Keeps(PairRate(pair, individual, DrawSlot()), pair.Bound),
            _ => Keeps(bounds!.HazardOf(individual.Slot).At(individual.Origins, Now), bounds.Largest),
        };
        return kept ? individual.Slot : Rejected;
    }

    // Algorithm 2. Laid end to end, the pairs' rates cover part of [0, N·W̄): a uniform point on it accepts with
    // probability Σ W / (N·W̄), and lands on each partner in proportion to its rate.
    private bool KeepsByFullSum(PairRate<T> pair, in Individual<T> individual)
    {
        Plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        double point = Stream.NextDouble() * Living.Count * pair.Bound;
        double sum = 0;
        for (int position = 0; position < Living.Count; position++)
        {
            if (point < (sum += PairRate(pair, individual, Living.SlotAt(position))))
                return true;
        }
        return false;
    }

    private double PairRate(PairRate<T> pair, in Individual<T> individual, int partner)
    {
        if (pair.ExcludesSelf && partner == individual.Slot)
            return 0;
        return pair.Between(individual, Living.View(Partner = partner, Now));
    }

    private int DrawSlot() => Living.SlotAt(Stream.NextIndex(Living.Count));

    private bool Keeps(double rate, double bound) => Stream.NextDouble() * bound < ModelFault.CheckedRate(rate, bound);
}
