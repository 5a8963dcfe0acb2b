using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>What a pass tells of its progress.</summary>
internal interface IFieldReader<T>
{
    /// <summary>Whether it reads the happenings.</summary>
    bool SeesEvents { get; }

    /// <summary>The next date after this one on which a step must end.</summary>
    double NextStop(double time);

    /// <summary>The equations have made a step.</summary>
    void Step(FieldPass<T> pass, OdeSolver solver);

    /// <summary>The pass is at a stop, before or after all that is due there.</summary>
    void Stop(FieldPass<T> pass, double time, bool isAfter);

    /// <summary>The happenings are about to take place at once.</summary>
    void Jump(FieldPass<T> pass, double time);

    void Act(int part, double time);
}

/// <summary>Follows a mean field once from its start, on one lattice and to one tolerance.</summary>
internal sealed class FieldPass<T>
{
    private const double Fewest = 1e-30;

    public readonly Field<T> Field;
    public readonly Lattice Lattice;
    public readonly Cells<T> Cells;
    public readonly Flows<T> Flows;
    public readonly Equations<T> Equations;

    private readonly IFieldReader<T> reader;
    private readonly double tolerance;
    private readonly double slack;
    private OdeSolver? solver;
    private StepAudit? audit;
    private double nextPassing;

    public FieldPass(Field<T> field, FieldEntries<T> entries, Lattice lattice, double tolerance, IFieldReader<T> reader)
    {
        (Field, Lattice, this.tolerance, this.reader, slack) = (field, lattice, tolerance, reader, field.Span.Slack);
        Cells = new Cells<T>(field, lattice);
        Flows = new Flows<T>(field, lattice, Cells, entries, reader.SeesEvents);
        Equations = new Equations<T>(field, lattice, Cells, Flows);
        Unknowns = new double[Cells.First];
        Unknowns[Cells<T>.One] = 1;
    }

    /// <summary>As they stood at the last stop. Any beyond the cells are zero.</summary>
    public double[] Unknowns { get; private set; }

    public void Run(double end, double longestStep)
    {
        double time = Field.Time = Field.Span.Start;
        Field.Census.Begin();
        TakeVariables();
        Cells.AddFounders(FieldFounders<T>.Of(Field.Plan.Population));
        Load(time);
        FieldLimits.RequireLargeGroups(Field, isStart: true);
        var actions = new FieldActions<T>(Field, part => Act(part, Field.Time));
        for (bool isStale = true; ; isStale = false)
        {
            reader.Stop(this, time, isAfter: false);
            isStale |= PassEdges(time);
            actions.TakeDue(time);
            reader.Stop(this, time, isAfter: true);
            if (time >= end - slack)
                return;
            if (time >= Lattice.To - slack)
            {
                NextStep();
                isStale = true;
            }
            if (isStale)
            {
                Flows.Write();
                Load(time);
            }
            double stop = Math.Min(Math.Min(Lattice.To, nextPassing), Math.Min(actions.Next, reader.NextStop(time)));

            // A cell's mean life passes the lattice's ages and durations there, so an amount may jump.
            if (reader.SeesEvents && time < Lattice.Middle - slack)
                stop = Math.Min(stop, Lattice.Middle);
            time = Advance(time, Math.Min(stop, Field.Clocks.NextBreak(time)), longestStep);
        }
    }

    private void Act(int part, double time)
    {
        // An action happens once, however many people a record stands for.
        Unknowns[Cells<T>.CounterOf(part)] += 1 / Field.Plan.Population.Provenance.Weights.Common!.Value;
        TakeVariables();
        reader.Act(part, time);
    }

    private void TakeVariables()
    {
        foreach ((int part, Flow<T> flow) in Field.Plan.Model.Flows)
            Unknowns[Cells<T>.CounterOf(part)] = Field.Census.Everyone.ValueOf(flow.Variable);
    }

    private void Step(OdeSolver own, double limit)
    {
        try
        {
            own.Step(limit);
        }
        catch (ModelFault) when (Field.Part < 0 && Field.Plan.Model.Flows is [_, ..] flows)
        {
            int[] unknowns = Array.ConvertAll(flows, flow => Cells<T>.CounterOf(flow.Index));
            Field.Part = flows[Runaway.Among(unknowns, Equations.Slopes, own)].Index;
            throw;
        }
    }

    private void RequireNoPulse(OdeSolver own)
    {
        if (Field.Plan.Model.Flows is not [_, ..] flows)
            return;
        audit ??= new StepAudit(
            Audit.OfSolver(Field.Span.Start, Field.Plan.Horizon, Unknowns.Length + Flows.All.Count),
            Array.ConvertAll(flows, flow => Cells<T>.CounterOf(flow.Index))
        );
        audit.RequireNoPulse(own, unknown =>
            Array.Find(flows, flow => Cells<T>.CounterOf(flow.Index) == unknown).Part?.Variable
        );
    }

    private double Advance(double from, double to, double longestStep)
    {
        if (solver?.State.Length != Unknowns.Length)
            solver = new OdeSolver(
                Equations.Slopes,
                from,
                Unknowns,
                tolerance,
                tolerance / 100,
                Field.Plan.Watchdog.Cancellation
            );
        solver.Restart(from, Unknowns);
        while (solver.Time < to)
        {
            Step(solver, solver.Time + longestStep < to - slack ? solver.Time + longestStep : to);
            RequireNoPulse(solver);
            reader.Step(this, solver);
        }
        solver.State.CopyTo(Unknowns);
        foreach (Cell<T> cell in Cells.All)
            cell.Count = Unknowns[cell.Index];
        Equations.Count(Field.Time = to, Unknowns);
        return to;
    }

    private void NextStep()
    {
        double[] totals = Field.Census.Totals;
        Lattice.Number++;
        Cells.Drop(cell =>
            cell.IsPassing || Math.Abs(cell.Count) <= Fewest + (1e-4 * tolerance * totals[cell.State.Number])
        );
    }

    /// <summary>Moves on the cohorts that reach an edge together. False if there are none.</summary>
    private bool PassEdges(double time)
    {
        if (nextPassing > time + slack)
            return false;
        List<Cell<T>> due = Cells.All.FindAll(cell => Cells.DueDate(cell.Cohort) <= time + slack);
        Flows.WritePassing(due, time);
        Load(time);
        reader.Jump(this, time);
        foreach ((Source source, int to) in Flows.All)
            Unknowns[to] += Unknowns[source.Unknown] * source.Rate;
        foreach (Cell<T> cell in Cells.All)
            cell.Count = Unknowns[cell.Index];
        Cells.Drop(cell => Cells.DueDate(cell.Cohort) <= time + slack);
        Load(time);
        return true;
    }

    // Spare room lets one solver, which knows its length of step, serve while the cells come and go.
    private void Load(double time)
    {
        int needed = Cells.First + Cells.All.Count;
        double[] counters = Unknowns[..Cells.First];
        if (needed > Unknowns.Length || needed < Unknowns.Length / 2)
            Unknowns = new double[needed + (Field.Clocks.NeedsLattice ? needed / 16 : 0)];
        Array.Clear(Unknowns);
        counters.CopyTo(Unknowns, 0);
        nextPassing = double.PositiveInfinity;
        foreach (Cell<T> cell in Cells.All)
        {
            Unknowns[cell.Index] = cell.Count;
            nextPassing = Math.Min(nextPassing, Cells.DueDate(cell.Cohort));
        }
        Equations.Prepare();
        Equations.Count(time, Unknowns);
    }
}
