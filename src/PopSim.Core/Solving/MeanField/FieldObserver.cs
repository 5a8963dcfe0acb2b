using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>Shows a measure the cells and events of one pass, at the Gauss nodes of each step of the equations.</summary>
internal sealed class FieldObserver<T>(Field<T> field, Measure<T> measure, Breaks breaks, Marks visits)
    : IFieldReader<T>
{
    public static readonly Outcome<T> Nothing = new(1, Passage.None, null, true, []);

    private static readonly NodeRule Rule = NodeRule.Gauss(4);

    private readonly Sums sums = new();
    private readonly double weight = field.Plan.Population.Provenance.Weights.Common!.Value;
    private double[] unknowns = [];

    /// <summary>In people, and then the gross amount.</summary>
    public double[] Figures { get; } = new double[measure.Figures + 1];

    public bool SeesEvents => true;

    public double NextStop(double time) => Math.Min(breaks.Dates.After(time), visits.After(time));

    public void Step(FieldPass<T> pass, OdeSolver solver)
    {
        if (unknowns.Length != solver.State.Length)
            unknowns = new double[solver.State.Length];
        for (int node = 0; node < Rule.Count; node++)
        {
            double time = double.Lerp(solver.Previous, solver.Time, Rule.Nodes[node]);
            double length = Rule.Weights[node] * (solver.Time - solver.Previous);
            solver.At(time, unknowns);
            pass.Equations.Read(time, unknowns);
            if (measure.CountsTime)
                Show(pass, unknowns, time, (life, count) => measure.Stay(life, count * length, sums));
            Happen(pass, unknowns, time, length);
        }
    }

    public void Stop(FieldPass<T> pass, double time, bool isAfter)
    {
        if (visits.Has(time))
            Show(pass, pass.Unknowns, time, (life, count) => measure.Visit(life, isAfter, count, sums));
    }

    public void Jump(FieldPass<T> pass, double time) => Happen(pass, pass.Unknowns, time, 1);

    // An action falls on nobody.
    public void Act(int part, double time) { }

    private void Show(FieldPass<T> pass, double[] values, double time, Action<Individual<T>, double> show)
    {
        double left = pass.Lattice.Left(time);
        foreach (Cell<T> cell in pass.Cells.All)
        {
            double count = values[cell.Index] * (cell.IsPassing ? left : 1);
            if (count > 0 && !(cell.IsPassing && left < 1e-9))
                Show(
                    cell.State.Life(time, pass.Cells.SpellStartOf(cell, time), time),
                    cell.State,
                    pass.Cells.BirthsOf(cell, time),
                    count,
                    show
                );
        }
    }

    /// <summary>Shows lives that are born evenly between two dates, in a piece for each of the measure's cohorts.</summary>
    private void Show(
        Individual<T> life,
        FieldState<T> state,
        (double First, double Last) births,
        double count,
        Action<Individual<T>, double> show,
        int part = -1,
        Outcome<T>? outcome = null
    )
    {
        field.Part = -1;
        double width = births.Last - births.First;
        double from = births.First;
        try
        {
            do
            {
                double to = Math.Min(births.Last, breaks.Births.After(from));
                show(
                    state.Life((from + to) / 2, life.SpellStart, life.Moment),
                    width > 0 ? count * (to - from) / width : count
                );
                from = to;
            } while (from < births.Last);
        }
        finally
        {
            // The function may have failed only because it was shown too little.
            Reads reads = Book(state);
            if (measure is PaymentMeasure<T> && field.Windows.Needs(state, part, reads))
                SearchAmount(state, part, outcome);
        }
    }

    private void SearchAmount(FieldState<T> state, int part, Outcome<T>? outcome) => field.Windows.Search(state, life =>
        {
            double amount = outcome is null
                ? measure.Stay(life, 0, sums) + measure.AmountOnDates(life)
                : measure.Occur(life, part, outcome, 0, sums);
            sums.KeepFirst(0);
            return amount;
        });

    private void Happen(FieldPass<T> pass, double[] values, double time, double length)
    {
        Happening<T> now = default;
        Action<Individual<T>, double> occur = (life, count) => measure.Occur(life, now.Part, now.Outcome, count, sums);
        foreach (Happening<T> happening in pass.Flows.Happenings)
        {
            (Source source, Cell<T>? cell, FieldState<T> state, int part, Outcome<T> outcome, double age) = now =
                happening;
            double count = values[source.Unknown] * pass.Equations.Factors[source.Factor] * source.Rate * length;
            if (count <= 0)
                continue;
            (double, double) births =
                !double.IsNaN(age) ? (time - age, time - age)
                : cell is null ? (time, time)
                : pass.Cells.BirthsOf(cell, time);
            double spellStart = state == cell?.State ? pass.Cells.SpellStartOf(cell, time) : time;
            Show(state.Life(time, spellStart, time), state, births, count, occur, part, outcome);
            foreach ((ChainState<T> joiner, double ageOfJoiner) in outcome.Joiners)
            {
                bool hasParent = field.Plan.Model.All[part] is ModelEvent<T> { Kind: Effect.Birth };
                measure.Join(
                    Individual<T>.Watching(joiner.Traits, -1, time - ageOfJoiner, time, time, time),
                    hasParent,
                    count,
                    sums
                );

                // A newcomer's age is only sampled finely where ages are followed.
                field.Clocks.Follow(Watch.Take() & Reads.Cohort);
                Book(state);
            }
        }
    }

    /// <summary>Returns what has been read.</summary>
    private Reads Book(FieldState<T> state)
    {
        Reads reads = Watch.Take() | measure.Needs;
        if (reads != Reads.None && state.Number >= 0)
            field.Follow(state, reads);
        sums.AddTo(Figures, 0, sums.Count, weight);
        sums.KeepFirst(0);
        return reads;
    }
}
