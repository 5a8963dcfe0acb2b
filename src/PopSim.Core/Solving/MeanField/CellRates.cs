using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>The means of rates and kernels over one step of the lattice, along the life in the middle of a cell.</summary>
internal sealed class CellRates<T>(Field<T> field, Lattice lattice, Cells<T> cells)
{
    // In place of the infinite integral at the end of a bounded stay.
    private const double Certain = 50;

    public double Mean(Cell<T> cell, Route<T> route)
    {
        if (route.Term.Intensity is null)
            return Mean(cell, route.Risk.Part, route.Hazard);
        (Individual<T> life, double to) = PathOf(cell);
        return StepMeans
            .Of(date => field.Intensity(route, life.At(date)), rate => rate, life.Moment, to)
            .Sum(own => own.Value * own.Share);
    }

    public double Mean(Cell<T> cell, int part, in Hazard hazard)
    {
        field.Part = part;
        (Individual<T> life, double to) = PathOf(cell);
        double length = to - life.Moment;
        if (length <= field.Span.Slack)
            return 0;
        if (cell.Count > 0)
            field.Plan.Gaps.Meet(part, hazard, life.Origins, life.Moment + (length / 4));
        double integral = hazard.Integral(life.Origins, life.Moment, to);
        return (double.IsFinite(integral) ? integral : Certain) / length;
    }

    /// <summary>Null unless the route's kernel reads its partner.</summary>
    public List<Route<T>>? ByPartner(Cell<T> cell, Route<T> route)
    {
        if (route.Term.HasPartner && route.ByPartner is null && route.Risk.Event.Kind != Effect.Entry)
            OutcomesOf(cell, route);
        while (route.ByPartner?.Count < route.Force.Givers.Count)
            route.ByPartner.Add(field.RouteFrom(route, route.Force.Givers[route.ByPartner.Count].State));
        return route.ByPartner;
    }

    public Outcome<T>[] OutcomesOf(Cell<T> cell, Route<T> route) => route.Outcomes ?? Learn(cell, route);

    public Outcome<T>[] OutcomesAtAge(
        FieldState<T> state,
        int number,
        double spellStart,
        (double From, double To) dates
    )
    {
        (field.Part, AgeAction<T> action) = field.Plan.Model.AgeActions[number];
        ChainState<T> source = field.Chain.StateOf(state.Traits);
        Outcome<T>[] At(double date) =>
            field.Chain.OutcomesOf(source, action, state.Life(date - action.Age, Math.Min(spellStart, date), date));
        (Outcome<T>[] found, Reads reads) = Watched(state, () => At((dates.From + dates.To) / 2));
        if (field.Windows.Needs(state, field.Part, reads))
            Search(state, life => field.Chain.OutcomesOf(source, action, life));
        return (reads & ~Reads.Age) == 0
            ? found
            : Watched(state, () => StepMeans.Of(At, dates.From, dates.To)).Outcomes;
    }

    private Outcome<T>[] Learn(Cell<T> cell, Route<T> route)
    {
        (Individual<T> life, double to) = PathOf(cell);
        FieldState<T>? partner = route.Partner ?? (route.Force.Givers.Count > 0 ? route.Force.Givers[0].State : null);
        if (route.Term.HasPartner && partner is null)
            return [];
        Outcome<T>[] At(double date) =>
            field.Chain.OutcomesWith(route.Risk, life.At(date), partner?.LifeAt(date) ?? default);
        (Outcome<T>[] found, Reads reads) = Watched(cell.State, () => At((life.Moment + to) / 2));
        if (reads.HasFlag(Reads.Partner) && route.Partner is null)
            route.ByPartner = [];
        if ((reads & ~Reads.Partner) == 0)
            return route.Outcomes = found;
        if (field.Windows.Needs(cell.State, route.Risk.Part, reads))
            Search(cell.State, other => field.Chain.OutcomesWith(route.Risk, other, default));
        field.Clocks.RequireLattice();
        field.Clocks.StartAgainIfSpoilt();
        return Watched(cell.State, () => StepMeans.Of(At, life.Moment, to)).Outcomes;
    }

    private void Search(FieldState<T> state, Func<Individual<T>, Outcome<T>[]> kernel) =>
        field.Windows.Search(state, life => StepMeans.Fingerprint(kernel(life)));

    private (Outcome<T>[] Outcomes, Reads Reads) Watched(FieldState<T> state, Func<Outcome<T>[]> kernel)
    {
        Outcome<T>[] found;
        Reads reads;
        Watch.Take();
        try
        {
            found = kernel();
        }
        finally
        {
            // The kernel may have failed only because it was shown too little.
            field.Follow(state, reads = Watch.Take());
        }
        return reads.HasFlag(Reads.Partner) && reads != Reads.Partner
            ? throw new ModelFault(
                "Its kernel reads both its partner and a clock, which a mean field cannot follow. Let it read only the traits of the two, or simulate it."
            )
            : (found, reads);
    }

    // The part of the step that the middle life spends in the cell. It is never empty, since others come sooner or leave later.
    private (Individual<T> First, double To) PathOf(Cell<T> cell)
    {
        FieldCohort cohort = cell.Cohort;
        double latest = double.Lerp(lattice.From, lattice.To, 0.75) - cells.LastEdge(cohort);
        double birth = cohort.IsSpread ? Math.Min(cohort.Birth, latest) : cohort.Birth;
        double from = Math.Max(lattice.From, birth + cells.LastEdge(cohort));
        double to = Math.Min(lattice.To, birth + cells.NextEdge(cohort));
        double spellStart = cell.State.FollowsDuration ? Math.Min(cell.SpellStart, (from + to) / 2) : from;
        return (cell.State.Life(birth, spellStart, Math.Max(from, spellStart)), to);
    }
}
