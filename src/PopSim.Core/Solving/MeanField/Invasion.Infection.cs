using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

// Who is infected, and the cases that each of them brings on.
internal sealed partial class Invasion<T>
{
    private FieldState<T>[] AmongTheUninfected()
    {
        bool IsSusceptible(FieldState<T> state) =>
            state.Routes.Exists(route =>
                route.Risk.Part == part && AllOutcomes(route).Any(outcome => Infects(state, outcome))
            );
        FieldState<T>[] susceptible = [.. field.States.Where(IsSusceptible)];
        double[] Without(Func<FieldState<T>, bool> isLeftOut) =>
            [.. field.States.Select(state => isLeftOut(state) ? 0 : founders[state.Number])];

        // The infectious are those whose coming raises the event's rate. The rest of the infected are on their way to that.
        double[] totals = Without(state => !susceptible.Contains(state));
        FieldState<T>[] infectious =
        [
            .. field.States.Where(state =>
                (!susceptible.Contains(state) || Gives(state)) && Cases(state, totals).Count > 0
            ),
        ];
        if (infectious.Length == 0)
            throw Refused(
                "Nobody's infection raises its rate among the founders, so it has no reproduction number. Name an infection or a birth, and start with some who are susceptible."
            );
        FindOwnDeeds(Without(infectious.Contains));
        FieldState<T>[] infected = Leading(infectious);
        totals = Without(infected.Contains);
        if (infected.Any(susceptible.Contains))
            throw Refused(
                "Those whom it infects can also become infectious without it, so no state is free of infection. Remove the other way in, or give the infected no susceptibility."
            );
        FindOwnDeeds(totals);
        foreach (FieldState<T> state in infectious)
            deeds[state].AddRange(Cases(state, totals));
        bool Spreads(FieldState<T> state, int by) =>
            Cases(state, totals, by).Exists(deed => infected.Contains(deed.To));
        bool SpreadsBy(int by) => field.States.Exists(state => Spreads(state, by));
        if (field.Plan.Model.Events.Any(named => SpreadsBy(named.Index) != (named.Index == part)))
            throw Refused(
                "Its cases do not lead to more by this event alone, as when it passes through a vector. Write all the ways as rates of one event, or read the growth from Expected.meanField."
            );
        return infected;
    }

    private bool Gives(FieldState<T> state) =>
        field.Forces.Any(force =>
            force.Part == part && force.Term.Pair is null && force.Givers.Exists(giver => giver.State == state)
        );

    private bool Infects(FieldState<T> state, Outcome<T> outcome) =>
        outcome.Passage == Passage.Change && field.StateOf(outcome.State!) != state;

    private void FindOwnDeeds(double[] totals)
    {
        Show(totals);
        foreach (FieldState<T> state in field.States)
            deeds[state] = OwnDeeds(state);
    }

    private ModelFault Refused(string reason)
    {
        field.Part = part;
        return new ModelFault(reason);
    }

    /// <summary>The cases of an event, by default the named one, that one more life in a state brings on among the others.</summary>
    private List<Deed<T>> Cases(FieldState<T> source, double[] totals, int? ofPart = null)
    {
        Route<T>[] routes =
        [
            .. field.Routes.Where(route =>
                route.Risk.Part == (ofPart ?? part) && route.State.Number >= 0 && totals[route.State.Number] > 0
            ),
        ];
        routes = Array.FindAll(routes, route =>
            route.Term.HasPartner
                ? route.Force.Givers.Exists(giver => giver.State == source)
                : route.Term is { Scale: not null } or { GroupScale: not null }
        );
        double[] Forces(double added)
        {
            double[] shown = [.. totals];
            shown[source.Number] += added;
            Show(shown, source);
            field.Part = ofPart ?? part;
            return Array.ConvertAll(routes, route =>
                route.Force.On(route.State, route.Term.HasPartner ? source : null)
            );
        }
        double few = Rare * totals.Sum();
        (double[] before, double[] after) = (Forces(0), Forces(few));
        List<Deed<T>> cases = [];
        foreach (
            (int place, Route<T> route) in routes
                .Index()
                .Where(own => after[own.Index] > before[own.Index] * (1 + 1e-14))
        )
        {
            double own = route.IsHeld ? 0 : field.OwnRate(route, field.Span.Start);
            if (route.Reads != Reads.None)
                throw route.IsHeld
                    ? Refused(
                        "Its susceptibility reads an age or a duration, which a reproduction number cannot follow. Keep a band of ages in the traits."
                    )
                    : Seasonal();
            double factor = own * totals[route.State.Number] * (after[place] - before[place]) / few;
            Hazard given = route.Term.PartnerHazard(source.Traits, Standing.None);
            cases.AddRange(
                from outcome in OutcomesOf(route, route.Term.HasPartner ? source : null)
                where factor > 0 && Infects(route.State, outcome)
                select new Deed<T>(
                    clock => given.At(default(Origins), clock),
                    given,
                    factor * outcome.Chance,
                    field.StateOf(outcome.State!),
                    DeedKind.Reproduces
                )
            );
        }
        return cases;
    }
}
