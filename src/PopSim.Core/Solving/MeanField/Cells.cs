namespace PopSim.Core.Solving;

/// <summary>Those born on one date, or evenly through one step of the lattice, who have passed so many of its edges.</summary>
/// <param name="Birth">The middle of their dates of birth.</param>
/// <param name="IsSpread">False if they share that date.</param>
/// <param name="Passed">The number of edges behind them.</param>
internal readonly record struct FieldCohort(double Birth, bool IsSpread, int Passed);

/// <summary>The lives of one cohort in one state, whose spells began at about one date.</summary>
internal sealed class Cell<T>(FieldCohort cohort, FieldState<T> state, double spellStart)
{
    public readonly FieldCohort Cohort = cohort;
    public readonly FieldState<T> State = state;
    public readonly double SpellStart = spellStart;

    /// <summary>Its place among the unknowns.</summary>
    public int Index;

    public double Count;

    /// <summary>
    /// Whether its cohort passes an edge during this step, at an even pace. Its count then goes on as if nobody had
    /// passed, and stands for as large a share of that as is left of the step. So no rate is infinite as it empties.
    /// </summary>
    public bool IsPassing;
}

/// <summary>The cells of one pass. The unknowns are a constant 1, one for each part, and then the cells. A part has its occurrences there, and a flow its variable.</summary>
internal sealed class Cells<T>(Field<T> field, Lattice lattice)
{
    public const int One = 0;

    private const int MostBirthDates = 256;

    public readonly List<Cell<T>> All = [];
    public readonly int First = CounterOf(field.Plan.Model.All.Length);

    private readonly Dictionary<(long Birth, int Stage, int State, long SpellStart), Cell<T>> known = [];

    public static int CounterOf(int part) => 1 + part;

    public Cell<T> Of(FieldCohort cohort, FieldState<T> state, double spellStart)
    {
        spellStart = state.FollowsDuration ? spellStart : 0;
        (long, int, int, long) key = KeyOf(cohort, state, spellStart);
        if (!known.TryGetValue(key, out Cell<T>? cell))
            All.Add(
                known[key] = cell =
                    new Cell<T>(cohort, state, spellStart) { Index = First + All.Count, IsPassing = IsPassing(cohort) }
            );
        return cell;
    }

    /// <summary>Those born in the step with this number, who have passed so many edges.</summary>
    public FieldCohort BornIn(int step, int passed) =>
        lattice.Edges.Length == 0
            ? new(field.Span.Start, false, 0)
            : new(lattice.DateOf(step) + (lattice.Step / 2), true, passed);

    public double LastEdge(FieldCohort cohort) => cohort.Passed > 0 ? lattice.Edges[cohort.Passed - 1] : 0;

    public double NextEdge(FieldCohort cohort) =>
        cohort.Passed < lattice.Edges.Length ? lattice.Edges[cohort.Passed] : double.PositiveInfinity;

    /// <summary>The date on which a cohort that is not spread reaches its next edge.</summary>
    public double DueDate(FieldCohort cohort) =>
        cohort.IsSpread ? double.PositiveInfinity : cohort.Birth + NextEdge(cohort);

    /// <summary>The dates between which those in a cell were born, at a date in the step.</summary>
    public (double First, double Last) BirthsOf(Cell<T> cell, double time)
    {
        FieldCohort cohort = cell.Cohort;
        double half = lattice.Step / 2;
        return cohort.IsSpread
            ? (
                Math.Max(cohort.Birth - half, time - NextEdge(cohort)),
                Math.Min(cohort.Birth + half, time - LastEdge(cohort))
            )
            : (cohort.Birth, cohort.Birth);
    }

    /// <summary>The mean start of a cell's spells, at a date in the step.</summary>
    public double SpellStartOf(Cell<T> cell, double time) =>
        !cell.State.FollowsDuration ? time
        : cell.SpellStart == lattice.Middle ? (lattice.From + time) / 2
        : cell.SpellStart;

    /// <summary>Drops some cells, and numbers the rest for the step in hand.</summary>
    public void Drop(Predicate<Cell<T>> isGone)
    {
        All.RemoveAll(cell => isGone(cell) && known.Remove(KeyOf(cell.Cohort, cell.State, cell.SpellStart)));
        for (int place = 0; place < All.Count; place++)
            (All[place].Index, All[place].IsPassing) = (First + place, IsPassing(All[place].Cohort));
    }

    public void AddFounders(FieldFounders<T> founders)
    {
        FieldState<T>[] states = Array.ConvertAll(founders.Traits, field.StateOf);
        if (!field.Clocks.FollowsAge && !Array.Exists(states, state => state.FollowsDuration))
        {
            for (int value = 0; value < states.Length; value++)
                Of(BornIn(0, 0), states[value], 0).Count += founders.Counts[value];
            return;
        }
        Founder[] lives = founders.Lives;
        bool areSpread = lives.Select(life => life.Birth).Distinct().Skip(MostBirthDates).Any();
        Dictionary<int, double> spellStarts = lives
            .Where(life => states[life.Value].FollowsDuration)
            .GroupBy(life => StepOf(life.SpellStart), life => life.SpellStart)
            .ToDictionary(step => step.Key, step => step.Average());
        foreach (Founder life in lives)
        {
            FieldState<T> state = states[life.Value];
            Of(
                CohortOf(life, state, areSpread),
                state,
                state.FollowsDuration ? spellStarts[StepOf(life.SpellStart)] : 0
            ).Count++;
        }
    }

    private static (long, int, int, long) KeyOf(FieldCohort cohort, FieldState<T> state, double spellStart) =>
        (
            BitConverter.DoubleToInt64Bits(cohort.Birth),
            (2 * cohort.Passed) + (cohort.IsSpread ? 1 : 0),
            state.Number,
            BitConverter.DoubleToInt64Bits(spellStart)
        );

    private bool IsPassing(FieldCohort cohort) =>
        cohort.IsSpread && cohort.Birth + NextEdge(cohort) < lattice.From + lattice.Step;

    private int StepOf(double date) => (int)Math.Floor((date - field.Span.Start) / lattice.Step);

    private FieldCohort CohortOf(Founder founder, FieldState<T> state, bool areSpread)
    {
        if (lattice.Edges.Length == 0)
            return BornIn(0, 0);
        double start = field.Span.Start;
        double age = start - founder.Birth;
        var life = new Individual<T>(state.Traits, founder.Id, -1, founder.Birth, start, founder.SpellStart, start);
        if (age > field.Plan.Model.MaxAge + field.Span.Slack)
            field.Plan.LastDate(life, start);
        int passed = lattice.EdgesBelow(age);
        if (!lattice.IsEdge(age))
            return areSpread ? BornIn(StepOf(founder.Birth), passed) : new(founder.Birth, false, passed);
        return new(founder.Birth, false, HasHadActions(life, age) ? passed + 1 : passed);
    }

    // An earlier run that ended here has done what was due.
    private bool HasHadActions(Individual<T> life, double age) =>
        Array.Exists(field.Plan.Model.AgeActions, action =>
            Math.Abs(action.Part.Age - age) <= field.Span.Slack && field.Plan.IsPastAgeAction(action.Part, life)
        );
}
