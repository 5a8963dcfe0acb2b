using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>What one rare life does at a hazard times a factor. It leaves for the state or for none; or else it stays, and makes one in that state.</summary>
internal sealed record Deed<T>(
    Func<double, double> Rate,
    Hazard Hazard,
    double Factor,
    FieldState<T>? To,
    DeedKind Kind
);

internal enum DeedKind
{
    /// <summary>It leaves its state, and its duration restarts.</summary>
    Restarts,

    /// <summary>It leaves its state, and its duration goes on.</summary>
    Continues,

    /// <summary>It makes another by the named event.</summary>
    Reproduces,

    /// <summary>It makes another by some other birth.</summary>
    Adds,
}

/// <summary>
/// The rates of lives that are too rare to meet each other: the infected among the founders who are not, or all lives
/// in an empty world. They are the first derivatives of the mean field there.
/// </summary>
internal sealed partial class Invasion<T>
{
    private const double Rare = 1e-9;

    private readonly Field<T> field;
    private readonly int part;
    private readonly Dictionary<(Route<T>, FieldState<T>?), Outcome<T>[]> outcomes = [];
    private readonly Dictionary<FieldState<T>, List<Deed<T>>> deeds = [];
    private readonly double[] founders;

    public Invasion(Field<T> field, int part)
    {
        (this.field, this.part) = (field, part);
        IsBirth = field.Plan.Model.All[part] is ModelEvent<T> { Kind: Effect.Birth };
        field.Census.Begin();
        FieldFounders<T> start = FieldFounders<T>.Of(field.Plan.Population);
        FieldState<T>[] states = Array.ConvertAll(start.Traits, field.StateOf);
        for (int known = 0; known != field.States.Count; )
        {
            known = field.States.Count;
            for (int state = 0; state < field.States.Count; state++)
                Explore(field.States[state]);
        }
        founders = new double[field.States.Count];
        for (int value = 0; value < states.Length; value++)
            founders[states[value].Number] = start.Counts[value];
        Show(founders);
        FieldLimits.RequireLargeGroups(field, isStart: true);
        States = IsBirth ? AmongNobody() : AmongTheUninfected();
    }

    public bool IsBirth { get; }

    /// <summary>Those from which a life can go on to cause the event.</summary>
    public FieldState<T>[] States { get; }

    public List<Deed<T>> DeedsOf(FieldState<T> state) => deeds[state];

    public Outcome<T>[] OutcomesAtAge(FieldState<T> state, int action)
    {
        (field.Part, AgeAction<T> own) = field.Plan.Model.AgeActions[action];
        Individual<T> life = state.Life(field.Span.Start - own.Age, field.Span.Start, field.Span.Start);
        return Reading(Reads.Age, () => field.Chain.OutcomesOf(field.Chain.StateOf(state.Traits), own, life));
    }

    private static TValue Reading<TValue>(Reads allowed, Func<TValue> read)
    {
        Watch.Take();
        TValue value = read();
        return (Watch.Take() & ~allowed) == 0
            ? value
            : throw new ModelFault(
                "Its function reads a clock, which a reproduction number cannot follow there. Write rates as hazards of age or duration, and let kernels read only traits."
            );
    }

    private static IEnumerable<FieldState<T>?> PartnersOf(Route<T> route) =>
        route.Term.HasPartner ? route.Force.Givers.Select(giver => (FieldState<T>?)giver.State) : [null];

    private Outcome<T>[] OutcomesOf(Route<T> route, FieldState<T>? partner)
    {
        field.Part = route.Risk.Part;
        double start = field.Span.Start;
        if (route.Risk.Event.Kind == Effect.Entry)
            return [];
        return outcomes.GetValueOrDefault((route, partner))
            ?? (
                outcomes[(route, partner)] = Reading(Reads.Partner, () =>
                    field.Chain.OutcomesWith(route.Risk, route.State.LifeAt(start), partner?.LifeAt(start) ?? default)
                )
            );
    }

    private IEnumerable<Outcome<T>> AllOutcomes(Route<T> route) =>
        PartnersOf(route).ToArray().SelectMany(partner => OutcomesOf(route, partner));

    private IEnumerable<Outcome<T>> AllAtAges(FieldState<T> state) =>
        Enumerable.Range(0, field.Plan.Model.AgeActions.Length).SelectMany(action => OutcomesAtAge(state, action));

    private void Explore(FieldState<T> state)
    {
        foreach (Outcome<T> outcome in state.Routes.SelectMany(AllOutcomes).Concat(AllAtAges(state)))
        {
            foreach (
                ChainState<T> next in outcome
                    .Joiners.Select(joiner => joiner.State)
                    .Append(outcome.State)
                    .OfType<ChainState<T>>()
            )
                field.StateOf(next);
        }
    }

    /// <summary>Sets the census. Each partner gives its constant hazard; or, if one state is given, those alone give 1.</summary>
    private void Show(double[] totals, FieldState<T>? giving = null)
    {
        totals.CopyTo(field.Census.Open(), 0);
        field.Census.Close();
        foreach (Force<T> force in field.Forces)
        {
            field.Part = force.Part;
            force.Open();
            foreach ((FieldState<T> state, Hazard hazard, Reads reads) in force.Givers)
            {
                bool actsOnTheRare =
                    giving is null
                    && totals[state.Number] > 0
                    && (IsBirth ? force.Term.IsPerCapita : force.Part != part);
                if (reads.HasFlag(Reads.Date) || (actsOnTheRare && reads != Reads.None))
                    throw Seasonal();
                force.Given[state.Number] =
                    totals[state.Number]
                    * (
                        giving is null ? (hazard.IsConstant ? hazard.Level : 1)
                        : state == giving ? 1
                        : 0
                    );
            }
            force.Close();
        }
    }

    private static ModelFault Seasonal() =>
        new(
            "Its rate changes with time, so there is no one reproduction number or growth rate. Give it a constant level, or read the growth from Expected.meanField."
        );

    private Deed<T> DeedOf(Route<T> route, double factor, ChainState<T>? to, DeedKind kind)
    {
        double start = field.Span.Start;
        double Rate(double clock)
        {
            field.Part = route.Risk.Part;
            if (route.Reads.HasFlag(Reads.Date))
                throw Seasonal();
            if (route.Term.Intensity is not null)
                return field.Intensity(route, route.State.Life(start, start, start + clock));
            field.Plan.Gaps.Meet(route.Risk.Part, route.Hazard, Origins.OfLife(start - clock, start - clock), start);
            return route.Term.Pair is null
                ? route.Hazard.At(default(Origins), clock)
                : route.Term.Susceptibility(route.Hazard);
        }
        return new Deed<T>(Rate, route.Hazard, factor, to is null ? null : field.StateOf(to), kind);
    }

    // What a life does of itself, under the census that is shown. The named infection has no part in that.
    private List<Deed<T>> OwnDeeds(FieldState<T> state)
    {
        List<Deed<T>> own = [];
        foreach (Route<T> route in state.Routes.Where(route => IsBirth || route.Risk.Part != part))
        {
            foreach (FieldState<T>? partner in PartnersOf(route))
            {
                field.Part = route.Risk.Part;
                double factor = route.Force.On(state, partner);
                foreach (Outcome<T> outcome in factor > 0 ? OutcomesOf(route, partner) : [])
                {
                    if (outcome.Passage != Passage.None)
                        own.Add(
                            DeedOf(
                                route,
                                factor * outcome.Chance,
                                outcome.State,
                                outcome.KeepsDuration ? DeedKind.Continues : DeedKind.Restarts
                            )
                        );
                    own.AddRange(
                        outcome.Joiners.Select(joiner =>
                            DeedOf(
                                route,
                                factor * outcome.Chance,
                                joiner.State,
                                route.Risk.Part == part ? DeedKind.Reproduces : DeedKind.Adds
                            )
                        )
                    );
                }
            }
        }
        return own;
    }

    private FieldState<T>[] AmongNobody()
    {
        double Sum(List<Deed<T>> some) => some.Sum(deed => deed.Factor);
        Show([.. founders.Select((_, state) => Rare * Rare * (1 + state))]);
        double[] others = [.. field.States.Select(state => Sum(OwnDeeds(state)))];
        Show([.. founders.Select((_, state) => Rare * Rare / (2 + state))]);
        foreach (FieldState<T> state in field.States)
        {
            double sum = Sum(deeds[state] = OwnDeeds(state));
            field.Part = part;
            if (Math.Abs(sum - others[state.Number]) > Rare * Math.Max(1, sum))
                throw new ModelFault(
                    "The rates depend on the make-up of the population, however sparse it is, so it has no one rate of growth. Read the growth from Expected.meanField."
                );
        }
        return Leading(field.States.Where(state => deeds[state].Exists(deed => deed.Kind == DeedKind.Reproduces)));
    }

    /// <summary>These states, and all from which a life's own deeds or its age can lead to one.</summary>
    private FieldState<T>[] Leading(IEnumerable<FieldState<T>> ends)
    {
        HashSet<FieldState<T>?> found = [.. ends];
        bool Leads(FieldState<T> state) =>
            deeds[state].Exists(deed => found.Contains(deed.To))
            || AllAtAges(state)
                .Any(outcome => outcome.State is not null && found.Contains(field.StateOf(outcome.State)));
        for (int count = -1; count != found.Count; )
        {
            count = found.Count;
            found.UnionWith(field.States.FindAll(state => !found.Contains(state) && Leads(state)));
        }
        return [.. field.States.Where(found.Contains)];
    }
}
