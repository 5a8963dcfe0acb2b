using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>An amount for each unit of time: one unknown, times one of the factors that are read afresh, times a rate.</summary>
internal readonly record struct Source(int Unknown, int Factor, double Rate)
{
    /// <summary>The factor that is always 1.</summary>
    public const int Unit = 0;

    public Source Times(double share) => this with { Rate = Rate * share };

    /// <summary>Each factor is followed by the same times the share of the step that is left.</summary>
    public static int FactorOf(int route) => 2 * (route + 1);
}

/// <summary>One addition to the slope of an unknown.</summary>
internal readonly record struct Flow(Source Source, int To);

/// <summary>An event that a measure may count, in the given cell, or outside. The state is the life's just before it.</summary>
internal readonly record struct Happening<T>(
    Source Source,
    Cell<T>? Cell,
    FieldState<T> State,
    int Part,
    Outcome<T> Outcome,
    double Age
);

/// <summary>Writes the equations of one step of the lattice, and opens every cell that they reach.</summary>
internal sealed class Flows<T>(
    Field<T> field,
    Lattice lattice,
    Cells<T> cells,
    FieldEntries<T> entries,
    bool isObserved
)
{
    private const int MostFlows = 5_000_000;

    private static readonly Outcome<T> Death = new(1, Passage.Death, null, false, []);

    public readonly List<Flow> All = [];
    public readonly List<Happening<T>> Happenings = [];

    /// <summary>The hazards as partners that differ between cells.</summary>
    public readonly List<(Cell<T> Cell, Force<T> Force, double Rate)> Gifts = [];

    private readonly Model<T> model = field.Plan.Model;
    private readonly CellRates<T> rates = new(field, lattice, cells);

    public void Write()
    {
        // A new state may be a new kind of partner for the cells before it.
        for (int states = -1; states != field.States.Count; )
        {
            states = field.States.Count;
            Clear();
            foreach (Route<T> route in field.Outside.Routes)
                Add(
                    null,
                    route,
                    new Source(Cells<T>.One, Source.FactorOf(route.Number), 1),
                    entries.Of(route, lattice)
                );
            for (int place = 0; place < cells.All.Count; place++)
                Write(cells.All[place]);
        }
        foreach (Force<T> force in field.Forces)
            AddGifts(force);
    }

    /// <summary>Writes, in place of the equations, what happens at once to cells that reach an edge together.</summary>
    public void WritePassing(List<Cell<T>> due, double time)
    {
        Clear();
        foreach (Cell<T> cell in due)
            PassEdge(cell, new Source(cell.Index, Source.Unit, 1), time, (time, time));
    }

    private void Clear()
    {
        All.Clear();
        Happenings.Clear();
        Gifts.Clear();
    }

    private void AddGifts(Force<T> force)
    {
        if (!force.Givers.Exists(giver => giver.Reads > Reads.Date))
            return;
        Dictionary<FieldState<T>, Hazard> held = force
            .Givers.Where(giver => giver.Reads > Reads.Date)
            .ToDictionary(giver => giver.State, giver => giver.Hazard);
        foreach (Cell<T> cell in cells.All)
        {
            if (held.TryGetValue(cell.State, out Hazard hazard))
                Gifts.Add((cell, force, rates.Mean(cell, force.Part, hazard)));
        }
    }

    private void Write(Cell<T> cell)
    {
        if (All.Count > MostFlows)
            throw new ModelFault(
                Say(
                    $"Its mean field has over {MostFlows:N0} flows between cohorts, spells and traits. Give a wider tolerance, or simulate it."
                )
            );
        foreach (Route<T> route in cell.State.Routes)
        {
            field.Part = route.Risk.Part;
            double rate = route.IsHeld ? rates.Mean(cell, route) : 1;
            if (rate == 0)
                continue;
            foreach (Route<T> own in rates.ByPartner(cell, route) ?? (IEnumerable<Route<T>>)[route])
                Add(
                    cell,
                    own,
                    new Source(cell.Index, Source.FactorOf(own.Number), rate),
                    own.Risk.Event.Kind == Effect.Entry ? entries.Of(own, lattice) : rates.OutcomesOf(cell, own)
                );
        }
        if (cell.IsPassing)
            PassEdge(
                cell,
                new Source(cell.Index, Source.Unit, 1 / lattice.Step),
                lattice.Middle,
                (lattice.From, lattice.To)
            );
    }

    private void Add(Cell<T>? cell, Route<T> route, Source all, Outcome<T>[] outcomes)
    {
        foreach (Outcome<T> outcome in outcomes)
        {
            Source source = all.Times(outcome.Chance);
            Source lives = cell is { IsPassing: true } ? source with { Factor = source.Factor + 1 } : source;
            Count(new Happening<T>(lives, cell, route.State, route.Risk.Part, outcome, double.NaN));
            if (outcome.Passage != Passage.None)
                All.Add(new Flow(source.Times(-1), cell!.Index));
            if (outcome.Passage == Passage.Change)
            {
                FieldState<T> next = StateAfter(route.State, outcome);
                All.Add(
                    new Flow(
                        source,
                        cells.Of(cell!.Cohort, next, outcome.KeepsDuration ? cell.SpellStart : lattice.Middle).Index
                    )
                );
            }
            foreach ((ChainState<T> state, double age) in outcome.Joiners)
                Join(lives, field.StateOf(state), age);
        }
    }

    private void Count(in Happening<T> happening)
    {
        All.Add(new Flow(happening.Source, Cells<T>.CounterOf(happening.Part)));
        if (isObserved)
            Happenings.Add(happening);
    }

    private FieldState<T> StateAfter(FieldState<T> state, Outcome<T> outcome)
    {
        FieldState<T> next = field.StateOf(outcome.State!);
        if (outcome.KeepsDuration && next.FollowsDuration)
            field.Follow(state, Reads.Duration);
        return next;
    }

    private void Join(Source source, FieldState<T> state, double age)
    {
        int passed = lattice.EdgesBelow(age);
        if (lattice.Edges.Length == 0 || lattice.IsEdge(age))
        {
            FieldCohort cohort = cells.BornIn(lattice.Number - (int)Math.Round(age / lattice.Step), passed + 1);
            Arrive(
                source,
                state,
                lattice.Middle,
                new Crossing(null, cohort, age, lattice.Middle, (lattice.From, lattice.To)),
                0
            );
            return;
        }

        // Two cohorts share each step of age, for half of the time each. A passing cell's count already allows for that.
        int younger = lattice.Number - (int)(age / lattice.Step);
        foreach (int step in (ReadOnlySpan<int>)[younger, younger - 1])
        {
            Cell<T> cell = cells.Of(cells.BornIn(step, passed), state, lattice.Middle);
            All.Add(new Flow(source.Times(cell.IsPassing ? 1 : 0.5), cell.Index));
        }
    }

    private void PassEdge(Cell<T> cell, Source source, double date, (double, double) dates)
    {
        FieldCohort next = cell.Cohort with { Passed = cell.Cohort.Passed + 1 };
        Arrive(
            source,
            cell.State,
            cell.SpellStart,
            new Crossing(cell, next, cells.NextEdge(cell.Cohort), date, dates),
            0
        );
    }

    /// <summary>Carries out maxAge, or else the age's actions from the given one on.</summary>
    private void Arrive(Source source, FieldState<T> state, double spellStart, Crossing at, int action)
    {
        if (at.Age >= model.MaxAge - field.Span.Slack)
        {
            Count(new Happening<T>(source, at.Cell, state, model.MaxAgeIndex, Death, at.Age));
            return;
        }
        while (
            action < model.AgeActions.Length && Math.Abs(model.AgeActions[action].Part.Age - at.Age) > field.Span.Slack
        )
            action++;
        if (action == model.AgeActions.Length)
        {
            All.Add(new Flow(source, cells.Of(at.Cohort, state, spellStart).Index));
            return;
        }
        foreach (Outcome<T> outcome in rates.OutcomesAtAge(state, action, spellStart, at.Dates))
        {
            Source some = source.Times(outcome.Chance);
            Count(new Happening<T>(some, at.Cell, state, model.AgeActions[action].Index, outcome, at.Age));
            if (outcome.State is not null)
                Arrive(some, StateAfter(state, outcome), outcome.KeepsDuration ? spellStart : at.Date, at, action + 1);
        }
    }

    /// <summary>Lives reach an age from a cell or from outside, between two dates whose middle is given, and go on in a cohort.</summary>
    private sealed record Crossing(
        Cell<T>? Cell,
        FieldCohort Cohort,
        double Age,
        double Date,
        (double From, double To) Dates
    );
}
