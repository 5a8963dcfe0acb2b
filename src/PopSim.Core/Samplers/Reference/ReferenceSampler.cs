using PopSim.Core.Effects;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// The thinning algorithms of Giorgi, Kaakai and Lemaire (arXiv:2303.06183), written to be read. With N alive,
/// candidates arrive at rate Σ μ̄ + N Σ λ̄ + N² Σ W̄, and each is kept with probability rate / bound. It only evaluates
/// and bounds hazards, and never inverts one, so it checks the other engines by other means.
/// </summary>
internal sealed partial class ReferenceSampler<T> : LifeIndex<T>, IFollowsFlows<T>
{
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly ErrorContext<T> errors;
    private readonly RosterEffects<T> effects;
    private readonly RosterAudit<T> audit;
    private readonly Roster<T> living;
    private readonly (RunningPart<T> Running, Term<T> Rate, HazardBounds<T>? Bounds)[] terms;
    private readonly ScopedBounds<T>?[] scoped; // By term.
    private readonly double[] weights;
    private readonly double[] poissonBounds;
    private RandomStream stream;
    private double windowEnd; // Every bound on a hazard holds until this date.
    private long scaledRejections; // In this window.
    private double? held; // The candidate that lay beyond the last pause.

    public ReferenceSampler(RunState<T> state, RosterEffects<T> effects, RosterAudit<T> audit)
    {
        this.audit = audit;
        plan = state.Plan;
        clock = state.Clock;
        errors = state.Errors;
        this.effects = effects;
        living = effects.Living;
        terms =
        [
            .. from modelEvent in plan.Model.Events
            from rate in modelEvent.Part.Terms
            where !rate.IsOff
            select (
                state.Parts[modelEvent.Index],
                rate,
                !rate.IsScoped && (rate.IsHazard || rate.Own.ByTraits is not null)
                    ? new HazardBounds<T>(rate.Own)
                    : null
            ),
        ];
        scoped = Array.ConvertAll(terms, term =>
            term.Rate.IsScoped ? new ScopedBounds<T>(term.Running.Index, term.Rate, state, effects, audit) : null
        );
        effects.Census.VariableChanged = ForgetScoped;
        weights = new double[terms.Length];
        poissonBounds = new double[terms.Length];
        stream = new RandomStream(plan.Key);
        windowEnd = plan.Start;
        effects.AddIndex(new CensusIndex<T>(effects.Census, living));
        effects.AddIndex(this);
    }

    public void Advance(double pause)
    {
        while (clock.Now < clock.Due)
        {
            if (clock.Now >= windowEnd)
                OpenWindow();
            double total = Weigh();
            double candidate = held ?? clock.Now + (stream.NextExponential() / total);
            double due = Math.Min(clock.Due, windowEnd);
            held = Math.Min(candidate, due) > pause ? candidate : null;

            // The wait is memoryless, so a candidate beyond the next change of bounds can be thrown away.
            if (held is not null || !(candidate < due))
            {
                clock.Meter.Other();
                clock.Now = Math.Min(due, pause);
                return;
            }

            int chosen = Choose(total);
            errors.Part = terms[chosen].Running.Index;
            clock.MoveTo(candidate);
            if (Take(chosen) && clock.MustSettle)
                return;
        }
    }

    public override void Added(int slot)
    {
        ForgetScoped();
        foreach ((RunningPart<T> running, Term<T> rate, HazardBounds<T>? bounds) in terms)
        {
            errors.Part = running.Index;
            if (bounds is null)
                continue;
            bounds.Ask(living.View(slot, clock.Now));
            Meet(running, rate, bounds.HazardOf(slot), slot);
            bounds.Cover(living.View(slot, clock.Now), ref windowEnd);
        }
    }

    public override void Changed(int slot, int before, int after)
    {
        Removing(slot);
        Added(slot);
    }

    public override void Removing(int slot)
    {
        ForgetScoped();
        foreach ((_, _, HazardBounds<T>? bounds) in terms)
            bounds?.Forget(slot);
    }

    private void Meet(RunningPart<T> running, Term<T> rate, in Hazard hazard, int slot)
    {
        if (hazard.CallsUser)
            audit.Include(running.Index, rate);
        effects.Exact.Meet(running.Index, rate, hazard, slot);
    }

    // A window's length takes no account of a scale. Once it has wasted more than a new one costs, it is closed, and
    // the bound of a hazard that has since fallen falls too.
    private void Reject(RunningPart<T> running, Term<T> rate)
    {
        running.Rejected++;
        errors.Partner = Actors.Nobody;
        if (!rate.IsScoped && (rate.Scale is null || !rate.IsHazard))
            return;
        scaledRejections++;
        if (scaledRejections > 100 + (4L * living.Count))
            windowEnd = clock.Now;
    }

    private void ForgetScoped()
    {
        foreach (ScopedBounds<T>? bounds in scoped)
            bounds?.IsStale = true;
    }

    private void OpenWindow()
    {
        ForgetScoped();
        scaledRejections = 0;
        windowEnd = Math.Min(
            plan.Horizon,
            Math.Max(clock.Now + ((plan.Horizon - plan.Start) / 16), Math.BitIncrement(clock.Now))
        );
        for (int i = 0; i < terms.Length; i++)
        {
            (errors.Part, errors.Subject) = (terms[i].Running.Index, Actors.Nobody);
            if (terms[i].Rate is { IsTotal: true } poisson)
                poissonBounds[i] = Envelope.Window(
                    poisson.Own.Shared,
                    default,
                    clock.Now,
                    windowEnd,
                    poisson.Scale is not null,
                    out windowEnd
                );
            if (terms[i].Bounds is not { } bounds)
                continue;
            bounds.Reset();
            for (int position = 0; position < living.Count; position++)
            {
                errors.Subject = living.Order[position];
                bounds.Cover(living.View(errors.Subject, clock.Now), ref windowEnd);
            }
        }
    }

    private double Weigh()
    {
        double total = 0;
        for (int i = 0; i < terms.Length; i++)
        {
            double weight = CandidateRate(i);
            if (held is not null)
                Purity.RequireSameTotal(weights[i], weight); // Nothing happens in a pause.
            total += weights[i] = weight;
        }
        if (!double.IsFinite(total))
            throw LimitFault.Precision();
        return total;
    }

    /// <summary>Thins a candidate of the term. True if it was an event.</summary>
    private bool Take(int term)
    {
        RunningPart<T> running = terms[term].Running;
        errors.Part = running.Index;
        Actors target = Thin(term);
        if (target.IsRejected)
        {
            Reject(running, terms[term].Rate);
            return false;
        }
        audit.CatchUp();
        effects.Happen(running, target);
        return true;
    }

    private double CandidateRate(int term)
    {
        Term<T> rate = terms[term].Rate;
        double unscaled = UnscaledRate(term);
        return unscaled == 0 || rate.WholeScale is null ? unscaled : unscaled * rate.ScaleAt(effects.Census);
    }

    private double UnscaledRate(int term)
    {
        (RunningPart<T> running, Term<T> rate, HazardBounds<T>? bounds) = terms[term];
        (errors.Part, errors.Subject) = (running.Index, Actors.Nobody);
        double alive = living.Count;
        return rate switch
        {
            { IsScoped: true } => scoped[term]!.Total(ref windowEnd),
            { IsTotal: true } => running.Effect == Effect.Entry || alive > 0 ? poissonBounds[term] : 0,
            { Intensity: not null } => alive * rate.Bound,
            { HasPartner: true } => !rate.IncludesSelf && alive == 1
                ? 0
                : alive * alive * (bounds?.Largest ?? rate.Bound),
            _ => alive * bounds!.Largest,
        };
    }

    private int Choose(double total)
    {
        double target = stream.NextDouble() * total;
        int chosen = 0;
        for (double sum = weights[0]; target >= sum; sum += weights[chosen])
            chosen++;
        return chosen;
    }

    private Actors Thin(int term)
    {
        (RunningPart<T> running, Term<T> rate, HazardBounds<T>? bounds) = terms[term];
        if (scoped[term] is { } pairs)
            return pairs.Thin(ref stream);
        if (rate is { IsTotal: true } poisson)
        {
            if (!Keeps(poisson.Own.Shared.At(default(Origins), clock.Now), poissonBounds[term]))
                return Actors.Rejected;
            return new Actors(running.Effect == Effect.Entry ? Actors.Nobody : DrawSlot());
        }

        errors.Subject = DrawSlot();
        Individual<T> individual = living.View(errors.Subject, clock.Now);
        if (rate.HasPartner && bounds is not null && !Keeps(bounds.HazardOf(individual.Slot).Level, bounds.Largest))
            return Actors.Rejected; // By its susceptibility.
        if (rate is { HasPartner: true } pair)
            return pair.Summation == Summation.Full ? ThinByFullSum(pair, individual) : ThinByPartner(pair, individual);
        bool kept = rate.Intensity is { } intensity
            ? Keeps(intensity(individual), rate.Bound)
            : Keeps(bounds!.HazardOf(individual.Slot).At(individual.Origins, clock.Now), bounds.Largest);
        return kept ? new Actors(individual.Slot) : Actors.Rejected;
    }

    private Actors ThinByPartner(Term<T> pair, in Individual<T> individual)
    {
        int partner = DrawSlot();
        return Keeps(PairRate(pair, individual, partner), pair.Bound)
            ? new Actors(individual.Slot, partner)
            : Actors.Rejected;
    }

    // Algorithm 2. Laid end to end, the pairs' rates cover part of [0, N·W̄): a uniform point on it accepts with
    // probability Σ W / (N·W̄), and lands on each partner in proportion to its rate.
    private Actors ThinByFullSum(Term<T> pair, in Individual<T> individual)
    {
        plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
        double point = stream.NextDouble() * living.Count * pair.Bound;
        double sum = 0;
        for (int position = 0; position < living.Count; position++)
        {
            if (point < (sum += PairRate(pair, individual, living.Order[position])))
                return new Actors(individual.Slot, living.Order[position]);
        }
        return Actors.Rejected;
    }

    private double PairRate(Term<T> pair, in Individual<T> individual, int partner)
    {
        if (!pair.IncludesSelf && partner == individual.Slot)
            return 0;
        errors.Partner = partner;
        return pair.Read(individual, living.View(partner, clock.Now));
    }

    private int DrawSlot() => living.Order[stream.NextIndex(living.Count)];

    private bool Keeps(double rate, double bound) => stream.NextDouble() * bound < ModelFault.CheckedRate(rate, bound);
}
