using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Samplers;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

/// <summary>
/// Follows the flows together with the integral of the total rate, and jumps where that has risen by a draw from Exp(1).
/// No step depends on a pause, which only reads the step that spans it.
/// </summary>
internal sealed class FlowStepper : Stepper
{
    private const double FewestSteps = 256;
    private const int LooksInStep = 8;
    private const int StepsToJudgePace = 50_000;
    private const double MostIdleSteps = 5e6;

    private readonly CountFlow[] flows;
    private readonly CountFlowEquations equations;
    private readonly OdeSolver solver;
    private readonly FlowStep step;
    private readonly double[] initial;
    private readonly double tolerance;
    private readonly double longestStep;
    private long knownActions = -1; // The runner's count when this wait began; -1 once the wait is over.
    private double level; // The integral at the next jump.
    private double stepEnd;
    private Reached? atStepEnd;
    private (int Count, double Since) idleSteps;

    public FlowStepper(CountRunner runner, CountPlan plan)
        : base(runner)
    {
        flows = plan.Model.Flows;
        tolerance = Math.Min(plan.Model.FlowStepTolerance, plan.Method.Tolerance);
        double span = plan.Settings.Horizon - plan.Era.Outset;

        // A function of the date is read in each half of a step, and so as finely as under inversion.
        bool readsFunction = Array.Exists(Jumps, jump => jump.ByTime is not null || jump.Season.CallsUser);
        longestStep = Math.Min(span, readsFunction ? Math.Max(1, span / 128) : span) / FewestSteps;
        initial = new double[flows.Length + 1];
        equations = new CountFlowEquations(runner, plan.Model, tolerance, span);
        solver = new OdeSolver(equations.Slopes, runner.Now, initial, tolerance, tolerance * FlowStep.Smallest)
        {
            MostSteps = long.MaxValue,
        };
        step = new FlowStep(solver, equations, Audit.Of(plan.Settings));
        idleSteps = (0, runner.Now);
    }

    public override void Advance(double due, double pause)
    {
        if (knownActions != Runner.Actions)
            BeginWait();
        if (Runner.Now == stepEnd)
            TakeStep(due);
        double date = Math.Min(stepEnd, pause);
        Record(date);
        step.Show(date);
        if (date == stepEnd && atStepEnd is not null)
            knownActions = -1;
        if (date < stepEnd || atStepEnd != Reached.Candidate)
        {
            Runner.PauseAt(date);
            return;
        }
        Runner.MoveTo(date);

        // A root within the tolerance of where the rates fall to zero picks nothing.
        if (equations.Total(date) is > 0 and < double.PositiveInfinity and double total)
            Runner.Apply(equations.JumpAt(Runner.Stream.NextDouble() * total));
    }

    /// <summary>Waits have no memory, so an action or a turn may begin a new one as a jump does.</summary>
    private void BeginWait()
    {
        knownActions = Runner.Actions;
        for (int i = 0; i < flows.Length; i++)
        {
            equations.Variables[i].Record!.EndAtPause();
            initial[i] = equations.Variables[i].Value;
        }

        // From 1, the integral's relative tolerance is one on the chance of a jump.
        initial[^1] = 1;
        level = 1 + Runner.Stream.NextExponential();
        stepEnd = Runner.Now;
        solver.Restart(Runner.Now, initial);
        equations.Begin();
    }

    private void TakeStep(double due)
    {
        double now = Runner.Now;
        double limit = Math.Min(due, Math.Max(now + longestStep, Math.BitIncrement(now)));
        foreach (Jump jump in Jumps)
            limit = jump.DependsOnTime ? Math.Min(limit, jump.Season.NextBreak(default, now)) : limit;
        Solve(limit);
        (stepEnd, atStepEnd) = (solver.Time, null);
        if (solver.State[^1] > level)
            (stepEnd, atStepEnd) = (step.DateOfLevel(level, 1e-3 * tolerance), Reached.Candidate);
        if (
            stepEnd > now
            && equations.MayTurn
            && step.FirstTurn(stepEnd, (solver.Time - now) / LooksInStep) is { } turn
        )
            (stepEnd, atStepEnd) = (turn, Reached.Turn);
        step.RequireNothingMissed(stepEnd);
        if (atStepEnd != Reached.Candidate)
            RequirePace();
    }

    private void Solve(double limit)
    {
        try
        {
            solver.Step(limit);
        }
        catch (ModelFault) when (solver.HasBlownUp)
        {
            throw Lost(
                "blows up: no step is short enough to follow it. Look for growth that nothing holds back, or for a derivative or a rate that is infinite or not a number there."
            );
        }
    }

    private void Record(double date)
    {
        bool isKept = Runner.Recorder.Keeps(solver.Previous, date);
        FlowPiece[] pieces = step.PiecesTo(date);
        for (int i = 0; i < pieces.Length; i++)
        {
            FlowRecord record = equations.Variables[i].Record!;
            record.KeepsPath = isKept;
            if (date < stepEnd)
                record.UpToPause = pieces[i];
            else
                record.Add(pieces[i]);
        }
    }

    /// <summary>Judges the steps that end in no jump, which the limit on candidates does not see.</summary>
    private void RequirePace()
    {
        Runner.Clock.Meter.Other();
        if (++idleSteps.Count < StepsToJudgePace)
            return;
        double length = (Runner.Now - idleSteps.Since) / StepsToJudgePace;
        if (Runner.Settings.Horizon - Runner.Now > length * MostIdleSteps)
            throw Lost(
                Say(
                    $"is too stiff to follow: it allows steps of only {length:G3}, and would need over {MostIdleSteps:N0}. "
                )
                    + "Write a variable that settles so fast as its equilibrium, smooth a derivative or a trigger that keeps switching at a threshold, or shorten the horizon."
            );
        idleSteps = (0, Runner.Now);
    }

    private ModelFault Lost(string problem)
    {
        int number = Runaway.Among([.. Enumerable.Range(0, flows.Length)], equations.Slopes, solver);
        Runner.Blame(flows[number]);
        return new ModelFault(Say($"The variable '{flows[number].Variable}', at {solver.State[number]:G6}, {problem}"));
    }
}
