using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>The states that a model's lives reach, found as they are needed by following every outcome of its kernels.</summary>
internal sealed class Chain<T>(RunPlan<T> plan)
{
    private const int MostDatedEvents = 32;

    private readonly Model<T> model = plan.Model;
    private readonly Numbering<T> values = new(isKey: true);
    private readonly Dictionary<(int Value, ulong History), ChainState<T>> states = [];
    private readonly List<ChainState<T>> all = [];
    private readonly List<int> dated = [];
    private readonly Dictionary<int, (Clocks Clock, double Reading)> firstDates = []; // By part.
    private readonly HashSet<int> withSeveralDates = [];
    private readonly Dictionary<int, Clocks> clocksOfDates = []; // By part.
    private readonly KernelOutcomes<T> outcomes = new();
    private int[] rearmed = []; // The dated parts whose dates are all on the duration.

    public int Count => all.Count;

    public int CountOfTraits => values.Count;

    /// <summary>The events for which it matters whether a life has had them, since it may be late for their dates.</summary>
    public IReadOnlyList<int> DatedParts => dated;

    /// <summary>Whether the latest newcomer's kernel made a uniform draw.</summary>
    public bool HasDrawnUniform => outcomes.HasDrawnUniform;

    /// <summary>By part: a date on which an entry's kernel has been seen to make a uniform draw.</summary>
    public Dictionary<int, double> DatesOfDraws { get; } = [];

    /// <summary>The event whose kernel found the latest state, or -1.</summary>
    public int PartOfLatestState { get; private set; } = -1;

    public ChainState<T> this[int number] => all[number];

    public ChainState<T> StateOf(T traits, ulong history = 0)
    {
        int value = values.Find(traits) is >= 0 and int known ? known : values.Add(traits);
        if (!states.TryGetValue((value, history), out ChainState<T>? state))
            all.Add(states[(value, history)] = state = new ChainState<T>(all.Count, traits, history));
        return state;
    }

    /// <summary>The source of an entry's newcomers, for one value of its kernel's uniform draw. One that is not kept has no number of its own.</summary>
    public ChainState<T> Outside(int part, double uniform, bool isKept = true)
    {
        var entry = (ModelEvent<T>)model.All[part];
        Term<T>[] totals = Array.FindAll(entry.Terms, term => term.IsTotal);
        Risk<T>[] risks = [new(part, entry, totals, Array.ConvertAll(totals, term => term.Own.Shared))];
        var source = new ChainState<T>(all.Count, default!, 0)
        {
            IsOutside = true,
            Uniform = uniform,
            Risks = risks,
        };
        if (isKept)
            all.Add(source);
        return source;
    }

    public Had HasHad(ChainState<T> state, int part) => HadIn(state.History, part);

    /// <summary>Whether the event's exact dates differ between clocks or states, so that having had it does not say on which.</summary>
    public bool HasSeveralDates(int part) => withSeveralDates.Contains(part);

    /// <summary>How a life has had an event that last happened to it at some time.</summary>
    public Had HadAt(int part, in Origins origins, double time)
    {
        (Clocks clock, double reading) = firstDates[part];
        return HasSeveralDates(part) || origins.Of(clock) + reading <= time ? Had.OnItsDate : Had.ByChance;
    }

    public ulong After(ulong history, int part, Had had) =>
        !dated.Contains(part) || HadIn(history, part) >= had ? history : With(history, part, had);

    /// <summary>The events that can happen in a state. It sets the part at work, for errors. It may find a dated event, and then throws <see cref="StartAgain"/>.</summary>
    public Risk<T>[] RisksOf(ChainState<T> state, ref int part)
    {
        if (state.Risks is not null)
            return state.Risks;
        List<Risk<T>> risks = [];
        foreach ((int index, ModelEvent<T> modelEvent) in model.Events)
        {
            part = index;
            if (RiskOf(index, modelEvent, state.Traits) is { } risk)
                risks.Add(risk);
        }
        state.Risks = [.. risks];
        risks.ForEach(NoteDates);
        int[] found = [.. risks.Where(MayBeLate).Select(risk => risk.Part).Except(dated)];
        dated.AddRange(found);
        int[] wereRearmed = rearmed;
        rearmed = [.. dated.Where(index => clocksOfDates[index] == Clocks.Duration)];
        if (found.Length == 0 && rearmed.SequenceEqual(wereRearmed))
            return state.Risks;
        if (dated.Count > MostDatedEvents)
            throw new ModelFault(
                Say($"The model has over {MostDatedEvents} events with exact dates. Join some of them, or simulate it.")
            );
        foreach (Risk<T> risk in all.SelectMany(known => known.Risks ?? []))
            risk.Outcomes = null;
        throw new StartAgain();
    }

    /// <summary>The ways in which an event that comes by chance can turn out.</summary>
    [MethodImpl(AggressiveInlining)]
    public Outcome<T>[] OutcomesOf(ChainState<T> state, Risk<T> risk, in Individual<T> life) =>
        risk.Outcomes ?? Learn(state, risk, life);

    /// <summary>The same for one that comes on its exact date.</summary>
    public Outcome<T>[] OutcomesOnDate(ChainState<T> state, Risk<T> risk, Individual<T> life) =>
        outcomes.All(rng => Occur(risk, false, life, After(state.History, risk.Part, Had.OnItsDate), rng));

    /// <summary>The same for a life without exact dates, given its partner, and an entry's uniform draw. Nothing is kept.</summary>
    public Outcome<T>[] OutcomesWith(
        Risk<T> risk,
        Individual<T> life,
        Individual<T> partner,
        double uniform = double.NaN
    ) => outcomes.All(rng => Occur(risk, risk.Event.Kind == Effect.Entry, life, 0, rng, partner), uniform);

    public Outcome<T>[] OutcomesOf(ChainState<T> state, AgeAction<T> action, Individual<T> life) =>
        outcomes.All(rng =>
            action.Fate(rng, life) switch
            {
                { Kind: FateKind.Becomes } fate => Change(life.Traits, fate.Traits, state.History, []),
                { Kind: FateKind.Unchanged } => new Outcome<T>(1, Passage.None, state, true, []),
                var end => new Outcome<T>(
                    1,
                    end.Kind == FateKind.Dies ? Passage.Death : Passage.Departure,
                    null,
                    false,
                    []
                ),
            }
        );

    private static Risk<T>? RiskOf(int part, ModelEvent<T> modelEvent, T traits)
    {
        (Term<T> Term, Hazard Hazard)[] own =
        [
            .. from term in modelEvent.Terms
            where !(term.IsTotal && modelEvent.Kind == Effect.Entry)
            let hazard = term.Own.Of(traits)
            where !hazard.IsZero
            select (term, hazard),
        ];
        return own.Length == 0
            ? null
            : new Risk<T>(
                part,
                modelEvent,
                Array.ConvertAll(own, one => one.Term),
                Array.ConvertAll(own, one => one.Hazard)
            );
    }

    private Had HadIn(ulong history, int part) =>
        dated.IndexOf(part) is >= 0 and int place ? (Had)((history >> (2 * place)) & 3) : Had.Never;

    private ulong With(ulong history, int part, Had had)
    {
        int shift = 2 * dated.IndexOf(part);
        return (history & ~(3UL << shift)) | ((ulong)had << shift);
    }

    // A date on the duration comes round again in the next stay.
    private ulong Restarted(ulong history)
    {
        foreach (int part in rearmed)
            history = HadIn(history, part) == Had.OnItsDate ? With(history, part, Had.ByChance) : history;
        return history;
    }

    private void NoteDates(Risk<T> risk)
    {
        foreach (Hazard hazard in risk.HasDates ? risk.Hazards : [])
        {
            foreach (Clocks clock in (ReadOnlySpan<Clocks>)[Clocks.Age, Clocks.Time, Clocks.Duration])
            {
                double reading = hazard.NextDate(default, double.MinValue, clock);
                if (!double.IsFinite(reading))
                    continue;
                clocksOfDates[risk.Part] = clocksOfDates.GetValueOrDefault(risk.Part) | clock;
                if (!firstDates.TryAdd(risk.Part, (clock, reading)) && firstDates[risk.Part] != (clock, reading))
                    withSeveralDates.Add(risk.Part);
            }
        }
    }

    // A duration restarts at each change, and so cannot be past, unless the model has durationOf.
    private bool MayBeLate(Risk<T> risk)
    {
        Clocks clocks = model.KeepsDuration is null ? Clocks.Age | Clocks.Time : Clocks.All;
        return risk.Event.Kind is not (Effect.Death or Effect.Departure)
            && Array.Exists(risk.Hazards, hazard =>
                double.IsFinite(hazard.NextDate(default, double.MinValue, clocks, Lateness.Refused | Lateness.AtOnce))
            );
    }

    private Outcome<T>[] Learn(ChainState<T> state, Risk<T> risk, Individual<T> life)
    {
        ulong history = risk.Leaves ? After(state.History, risk.Part, Had.ByChance) : state.History;
        Outcome<T>[] found = [];
        int known = Count;
        Reads reads = Watch.During(() =>
            found = outcomes.All(rng => Occur(risk, state.IsOutside, life, history, rng), state.Uniform)
        );
        PartOfLatestState = Count > known ? risk.Part : PartOfLatestState;
        if (outcomes.HasDrawnUniform && DatesOfDraws.TryAdd(risk.Part, life.Moment))
            throw new StartAgain();
        return reads == Reads.None ? risk.Outcomes = found : found;
    }

    private Outcome<T> Occur(
        Risk<T> risk,
        bool isOutside,
        Individual<T> life,
        ulong history,
        Rng rng,
        Individual<T> partner = default
    )
    {
        Kernels<T> kernels = risk.Event.Kernels;
        var occurrence = new Occurrence<T>(life, partner);
        if (risk.Event.Kind is Effect.Death or Effect.Departure)
            return new(1, risk.Event.Kind == Effect.Death ? Passage.Death : Passage.Departure, null, false, []);

        // An entry's kernel is given the date itself, and so counts as reading it.
        IEnumerable<(double Age, T Traits)> joiners =
            risk.Event.Kind == Effect.Swap ? []
            : kernels.Child is { } child ? [(0, child(rng, occurrence))]
            : kernels.Children is { } children ? children(rng, occurrence).Select(traits => (0.0, traits))
            : kernels.Newcomer is { } newcomer ? [newcomer(rng, life.Time)]
            : kernels.Newcomers?.Invoke(rng, life.Time) ?? [(0, life.Traits)];
        Joiner<T>[] joined = [.. joiners.Select(one => Joining(one.Age, one.Traits, life.Moment))];
        return kernels.Becomes is { } becomes
            ? Change(life.Traits, becomes(rng, occurrence), history, joined)
            : new(1, Passage.None, isOutside ? null : StateOf(life.Traits, history), true, joined);
    }

    private Joiner<T> Joining(double age, T traits, double date)
    {
        plan.BirthDate(age, date);
        return new Joiner<T>(StateOf(traits), age);
    }

    private Outcome<T> Change(T before, T after, ulong history, Joiner<T>[] joiners)
    {
        bool keepsDuration = model.KeepsDuration?.Invoke(before, after) == true;
        return new(
            1,
            Passage.Change,
            StateOf(after, keepsDuration ? history : Restarted(history)),
            keepsDuration,
            joiners
        );
    }
}

/// <summary>Something has been found that a pass should have followed from its start.</summary>
internal sealed class StartAgain : Exception;
