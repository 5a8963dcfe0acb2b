using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Where <see cref="FlowCourse{T}.Follow"/> has brought the clock.</summary>
internal enum Reached
{
    Candidate,
    Due,

    /// <summary>A condition has changed, so the agenda must look.</summary>
    Turn,
    Pause,
}

/// <summary>
/// Moves the clock and the flowing variables to the next candidate, which comes when the integral of the total rate has risen
/// by an exponential draw. No step depends on a pause, which only reads the step that spans it.
/// </summary>
internal sealed class FlowCourse<T>
{
    private const int FewestSteps = 256; // Over a run, so that a slow flow does not stride over a pulse in a scale.
    private const int StepsInRound = 100_000;
    private const int MostRounds = 100;
    private const int FreePieces = 100_000;
    private const int PiecesPerEvent = 4;

    private readonly RunState<T> state;
    private readonly RunClock clock;
    private readonly OdeSolver solver;
    private readonly FlowStep step;
    private readonly double[] initial;
    private readonly double tolerance;
    private readonly double span;
    private double level;
    private double reach; // A step much longer than the wait would be wasted.
    private double stepEnd = double.NaN; // NaN unless a step is under way.
    private Reached? atStepEnd;
    private long firingsAtPause;
    private long hardSteps;
    private double roundStart;
    private long mostPieces = FreePieces;

    public FlowCourse(RunState<T> state, Census<T> census)
    {
        this.state = state;
        clock = state.Clock;
        Equations = new FlowEquations<T>(state, census);
        tolerance = state.Plan.Model.FlowTolerance;
        span = state.Plan.Horizon - state.Plan.Start;
        roundStart = state.Plan.Start;
        initial = new double[Equations.Variables.Length + 1];
        solver = new OdeSolver(Equations.Slopes, clock.Now, initial, tolerance, tolerance * FlowStep.Smallest)
        {
            MostSteps = long.MaxValue,
        };
        step = new FlowStep(solver, Equations, Audit.Of(state.Plan.Settings));
    }

    public FlowEquations<T> Equations { get; }

    /// <summary>Whether it stands at a pause in which nothing has happened. If not, <see cref="Begin"/> must come next.</summary>
    public bool Resumes()
    {
        if (double.IsNaN(stepEnd))
            return false;
        if (Firings() == firingsAtPause && !Equations.HasTurned(clock.Now))
            return true;
        foreach (VariableValues.Entry variable in Equations.Variables)
            variable.Record!.EndAtPause();
        stepEnd = double.NaN;
        return false;
    }

    /// <summary>Sets out from now, under the rates that the equations have been given, whose total this is.</summary>
    public void Begin(double exponential, double total)
    {
        for (int i = 0; i < Equations.Variables.Length; i++)
            initial[i] = Equations.Variables[i].Value;

        // From 1, the integral's relative tolerance is one on the chance of a candidate.
        initial[^1] = 1;
        level = 1 + exponential;
        reach = total > 0 ? 1.25 * exponential / total : double.PositiveInfinity;
        solver.Restart(clock.Now, initial);
        Equations.Begin();
    }

    public Reached Follow(double due, double pause)
    {
        if (due <= clock.Now)
            return Reached.Due;
        while (true)
        {
            if (double.IsNaN(stepEnd))
                TakeStep(due);
            if (stepEnd > pause)
                return Pause(pause);
            double date = stepEnd;
            stepEnd = double.NaN;
            Record(date);
            if (atStepEnd is not { } reached)
                continue;
            step.Show(date);
            if (reached == Reached.Candidate)
                clock.MoveTo(date);
            clock.Now = date;
            return reached;
        }
    }

    private void TakeStep(double due)
    {
        clock.Meter.Other();
        double longest = span / FewestSteps;
        double from = solver.Time;
        double limit = Math.Min(due, Math.Max(from + Math.Min(reach, longest), Math.BitIncrement(from)));
        long tried = solver.Steps;
        reach *= 2;
        Solve(limit);
        (stepEnd, atStepEnd) = (solver.Time, solver.Time == due ? Reached.Due : null);
        if (solver.State[^1] > level && step.DateOfLevel(level, 1e-3 * tolerance) is var candidate && candidate < due)
            (stepEnd, atStepEnd) = (candidate, Reached.Candidate);
        double spacing = Math.Min(solver.NextStep, longest) / 8;
        if (stepEnd > from && Equations.MayTurn && step.FirstTurn(stepEnd, spacing) is { } turn)
            (stepEnd, atStepEnd) = (turn, Reached.Turn);
        step.RequireNothingMissed(stepEnd);
        if (solver.Time < limit || atStepEnd == Reached.Turn)
            CountHardSteps(solver.Steps - tried);
    }

    private void Solve(double limit)
    {
        Equations.NotFinite = -1;
        try
        {
            solver.Step(limit);
        }
        catch (ModelFault) when (solver.HasBlownUp)
        {
            throw Fault(
                Equations.NotFinite >= 0 ? Equations.NotFinite : solver.Hardest,
                "blows up: no step is short enough to follow it. Look for growth that nothing holds back, or for a derivative that is infinite or not a number there."
            );
        }
    }

    private void CountHardSteps(long steps)
    {
        if ((hardSteps += steps) < StepsInRound)
            return;
        double covered = stepEnd - roundStart;
        (hardSteps, roundStart) = (0, stepEnd);
        if (covered * MostRounds >= span)
            return;
        string pace = Say($"{StepsInRound:N0} steps have taken it only {covered:G3} further");
        throw atStepEnd == Reached.Turn
            ? Fault(
                -1,
                $"keeps crossing the threshold of a condition: {pace}. Leave a gap between the thresholds that switch it on and off, or shorten the horizon."
            )
            : Fault(
                solver.Hardest,
                $"is too stiff to follow: {pace}. Slow its fastest rates, write a fast variable as a function of the others, smooth a derivative that jumps at a threshold, or shorten the horizon."
            );
    }

    /// <summary>Names one flow, or all of them where no one is to blame.</summary>
    private ModelFault Fault(int flow, string problem)
    {
        (int Index, Flow<T> Part)[] flows = state.Plan.Model.Flows;
        if (flow >= 0 && flow < flows.Length)
            flows = [flows[flow]];
        clock.Now = solver.Previous;
        Equations.BlameNoPart();
        return new ModelFault($"The flow of {Quoted(flows.Select(named => named.Part.Variable.Name))} {problem}");
    }

    private Reached Pause(double date)
    {
        FlowPiece[] pieces = step.PiecesTo(date);
        for (int i = 0; i < pieces.Length; i++)
            Equations.Variables[i].Record!.UpToPause = pieces[i];
        step.Show(date);
        clock.Now = date;
        firingsAtPause = Firings();
        return Reached.Pause;
    }

    private void Record(double date)
    {
        FlowPiece[] pieces = step.PiecesTo(date);
        for (int i = 0; i < pieces.Length; i++)
        {
            FlowRecord record = Equations.Variables[i].Record!;
            if (record.KeepsPath && record.Count >= mostPieces)
            {
                mostPieces = FreePieces + (PiecesPerEvent * state.Parts.Sum(part => part.Accepted));
                record.KeepsPath = record.Count < mostPieces;
            }
            record.Add(pieces[i]);
        }
    }

    private long Firings() => state.Plan.Model.Triggers.Sum(trigger => state.Parts[trigger.Index].Accepted);
}
