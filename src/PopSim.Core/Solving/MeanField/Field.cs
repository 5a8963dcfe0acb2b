using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>
/// A model as a mean field sees it: its states, routes and forces, found as they are needed, and the clocks that must
/// be followed. A finding that spoils the passes so far throws <see cref="StartAgain"/>.
/// </summary>
internal sealed class Field<T>
{
    private const int MostStates = 20_000;

    public readonly RunPlan<T> Plan;
    public readonly SolvedSpan Span;
    public readonly Chain<T> Chain;
    public readonly FieldCensus<T> Census;
    public readonly FieldClocks Clocks;
    public readonly FieldWindows<T> Windows;
    public readonly List<FieldState<T>> States = [];
    public readonly FieldState<T> Outside = new(-1, default!);
    public readonly List<Route<T>> Routes = [];
    public readonly Force<T>[] Forces;

    /// <summary>The part of the model at work, or -1, and the date. Errors name them.</summary>
    public int Part = -1;
    public double Time;

    private readonly Dictionary<ChainState<T>, FieldState<T>> known = [];

    public Field(RunPlan<T> plan, SolvedSpan span)
    {
        (Plan, Span, Time) = (plan, span, span.Start);
        Model<T> model = plan.Model;
        Chain = new Chain<T>(plan);
        Census = new FieldCensus<T>(States, plan.Population.Provenance.Variables);
        Clocks = new FieldClocks(span, model.MaxAge, model.AgeActions.Length > 0 || double.IsFinite(model.MaxAge));
        Windows = new FieldWindows<T>(span, model.MaxAge, Clocks);
        Forces =
        [
            .. model.Events.SelectMany(named =>
                named.Part.Terms.Select(term => new Force<T>(named.Index, term, Census))
            ),
        ];
        foreach (Force<T> force in Forces)
        {
            if (
                force.Term is { IsTotal: true, IsOff: false }
                && model.All[force.Part] is ModelEvent<T> { Kind: Effect.Entry } entry
            )
                Outside.Routes.Add(
                    NewRoute(Outside, new Risk<T>(force.Part, entry, [], []), force, force.Term.Own.Shared)
                );
        }
    }

    public FieldState<T> StateOf(T traits) => StateOf(Chain.StateOf(traits));

    public FieldState<T> StateOf(ChainState<T> state) => known.GetValueOrDefault(state) ?? Open(state);

    /// <summary>Runs the work until it finds nothing new, and names the event in whatever it throws.</summary>
    public TResult Settled<TResult>(Func<TResult> work)
    {
        while (true)
        {
            try
            {
                Watch.Take();
                return work();
            }
            catch (StartAgain) { }
            catch (Exception error)
                when (RunErrors.Applies(error, Plan.Watchdog.Cancellation)
                    && (Part >= 0 || error is ModelFault or LimitFault)
                )
            {
                throw RunErrors.For(error, Part < 0 ? null : Plan.Model.All[Part].Name, Time, null);
            }
        }
    }

    /// <summary>Follows the age and the duration, if a function has read them in the state.</summary>
    public void Follow(FieldState<T> state, Reads reads)
    {
        if ((reads & (Reads.Entry | Reads.Id)) != 0)
            throw new ModelFault(
                "A function reads the Id or the Entry, which a mean field does not keep. Keep what it needs in the traits, or simulate it."
            );
        if ((reads & Reads.Duration) != 0 && !state.FollowsDuration)
        {
            state.FollowsDuration = true;
            Clocks.Spoil();
        }
        Clocks.Follow(reads);
        Clocks.StartAgainIfSpoilt();
    }

    /// <summary>The route of those on whom the event falls from one partner's state.</summary>
    public Route<T> RouteFrom(Route<T> route, FieldState<T> partner)
    {
        var own = new Route<T>(Routes.Count, route.State, route.Risk, route.Force, route.Hazard)
        {
            Partner = partner,
            Reads = route.Reads,
        };
        Routes.Add(own);
        return own;
    }

    /// <summary>The own factor of a route that is not held.</summary>
    [MethodImpl(AggressiveInlining)]
    public double OwnRate(Route<T> route, double time) =>
        route.Term.Intensity is not null ? Intensity(route, route.State.LifeAt(time))
        : route.Hazard.IsConstant
            ? (route.Term.Pair is null ? route.Hazard.Level : route.Term.Susceptibility(route.Hazard))
        : OnDate(route.Force, route.Hazard, time);

    /// <summary>A hazard that reads only the date.</summary>
    public double OnDate(Force<T> force, in Hazard hazard, double time)
    {
        Origins origins = force.Term.IsTotal ? default : Origins.OfLife(time, time);
        if (!force.Term.IsTotal)
            Plan.Gaps.Meet(force.Part, hazard, origins, time);
        return ModelFault.CheckedFinite(hazard.At(origins, time));
    }

    public double Intensity(Route<T> route, in Individual<T> life)
    {
        try
        {
            return route.Term.Read(life, life);
        }
        finally
        {
            // The function may have failed only because it was shown too little.
            if ((Watch.Take() & ~route.Reads) is not Reads.None and var reads)
                Learn(route, reads);
        }
    }

    private void Learn(Route<T> route, Reads reads)
    {
        route.Reads |= reads;
        if (reads.HasFlag(Reads.Duration))
            Clocks.Resolve(1 / route.Term.Bound);
        if (route.Reads == Reads.Date)
            Clocks.AddJumps(date => Intensity(route, route.State.LifeAt(date)));
        if (Windows.Needs(route.State, route.Risk.Part, route.Reads))
            Windows.Search(route.State, life => route.Term.Read(life, life));
        Clocks.Spoil();
        Follow(route.State, reads);
    }

    private Route<T> NewRoute(FieldState<T> state, Risk<T> risk, Force<T> force, Hazard hazard)
    {
        Part = risk.Part;
        Reads reads = force.Term.IsTotal ? Clocks.MeetOverTime(hazard) : Clocks.Meet(hazard);
        Routes.Add(new Route<T>(Routes.Count, state, risk, force, hazard) { Reads = reads });
        return Routes[^1];
    }

    private FieldState<T> Open(ChainState<T> source)
    {
        if (States.Count >= MostStates)
            throw new ModelFault(
                Say($"The traits take over {MostStates:N0} values, and a mean field has an equation for each. ")
                    + "Put a limit on any count in the traits, and keep no date, size or small group in them; or simulate it."
            );
        int acting = Part;
        Risk<T>[] risks = Chain.RisksOf(source, ref Part);
        var state = new FieldState<T>(States.Count, source.Traits);
        States.Add(known[source] = state);
        Reads reads = Reads.None;
        foreach (Force<T> force in Forces)
        {
            Part = force.Part;
            reads |= force.Add(state, Clocks);
            if (Array.Find(risks, risk => risk.Part == force.Part) is not { } own)
                continue;
            if (own.HasDates)
                throw new ModelFault(
                    "It has an exact date, which a mean field cannot follow. Use atAge for an age, and a gamma law of a high shape for a stay; or simulate it."
                );
            if (Array.FindIndex(own.Terms, term => ReferenceEquals(term, force.Term)) is >= 0 and int place)
                state.Routes.Add(NewRoute(state, own, force, own.Hazards[place]));
        }
        reads = state.Routes.Aggregate(reads, (all, route) => all | route.Reads);
        state.FollowsDuration = reads.HasFlag(Reads.Duration);
        foreach (Route<T> route in state.FollowsDuration ? state.Routes : [])
        {
            if (route.Term is { IsHazard: true, Scale: null } && route.Risk.Leaves && route.Hazard.Level > 0)
                Clocks.Resolve(1 / route.Hazard.Level);
        }
        Part = acting;
        Follow(state, reads);
        return state;
    }
}
