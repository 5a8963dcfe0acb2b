using PopSim.Core.Hazards;

namespace PopSim.Core.State;

/// <summary>
/// The <see cref="Audit"/> of a solver's steps. A step reads its derivative at six dates, and so may stride over a pulse.
/// This reads it in between, as time passes and as the variables move, and changes no step.
/// </summary>
/// <param name="audit">Its share and its stream.</param>
/// <param name="variables">The places of the flowing variables among the unknowns.</param>
internal sealed class StepAudit(Audit audit, int[] variables)
{
    private readonly StepReadings readings = new(audit, variables, inRun: 4096, inSize: 256);
    private double[] values = [];

    /// <summary>
    /// An unknown whose step has missed something before the end, and the date; or null. Call it once for each step.
    /// A slope off the step's curve is only a suspicion, so the step is then taken again through that date, and the ends are compared.
    /// </summary>
    public (int Unknown, double Date)? Missed(OdeSolver solver, double end)
    {
        // A derivative that jumps at a threshold is some hundreds of tolerances out.
        double margin = Math.Min(1000, 0.05 / solver.Relative);
        (double worst, double suspect) = (margin, double.NaN);
        foreach (double date in readings.Until(solver, end))
        {
            if (solver.DefectAt(date) is var defect && defect > worst)
                (worst, suspect) = (defect, date);
        }
        if (double.IsNaN(suspect))
            return null;
        OdeSolver again = solver.FromPrevious();
        again.AdvanceTo(suspect);
        again.AdvanceTo(end);
        Array.Resize(ref values, solver.State.Length);
        solver.At(end, values);
        for (int unknown = 0; unknown < values.Length; unknown++)
        {
            if (Math.Abs(again.State[unknown] - values[unknown]) > margin * solver.AllowedError(unknown))
                return (unknown, suspect);
        }
        return null;
    }

    /// <summary>For a mean field, which has no conditions to read. The function finds the variable at a place, if there is one.</summary>
    public void RequireNoPulse(OdeSolver solver, Func<int, Variable?> variableAt)
    {
        if (Missed(solver, solver.Time) is (int unknown, double date))
            throw Pulse(variableAt(unknown), date, "dated action");
    }

    /// <summary>For a pulse in the derivative of the variable, or in a rate if there is none.</summary>
    public static ModelFault Pulse(Variable? variable, double date, string switches) =>
        new(
            (variable is null ? "A rate" : $"The derivative of '{variable}'")
                + Say($" has a pulse at {date:G8} that is too short for the steps of the flows to follow. ")
                + $"Let it read a variable that one {switches} switches on, and another off."
        );
}
