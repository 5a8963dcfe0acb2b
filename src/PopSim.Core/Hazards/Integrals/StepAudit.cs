using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Hazards;

/// <summary>
/// The <see cref="Audit"/> of a solver's steps. A step reads its derivative at six dates, and so may stride over a pulse.
/// This reads it in between, as time passes and as the variables move, and changes no step.
/// </summary>
/// <param name="audit">Its share and its stream.</param>
/// <param name="variables">The places of the flowing variables among the unknowns.</param>
internal sealed class StepAudit(Audit audit, int[] variables)
{
    private const double ReadingsPerDateOfAudit = 8;
    private const double ReadingsPerSize = 8192;
    private const double SizesReadInFull = 4;

    private readonly double[] largest = new double[variables.Length];
    private readonly List<double> dates = [];
    private RandomStream stream = new(audit.Key);
    private double[] values = [];
    private double travelled; // How far the variables have moved, each in units of its largest size.
    private double? owed;

    /// <summary>The dates at which to read the last step up to the end, in order. Call it once for each step.</summary>
    public List<double> DatesOf(OdeSolver solver, double end)
    {
        double length = end - solver.Previous;
        double moved = Movement(solver) * length / (solver.Time - solver.Previous);
        double byTime = ReadingsPerDateOfAudit * length / audit.GapAt(solver.Previous);
        double byMovement = audit.Share * ReadingsPerSize * moved / (1 + (travelled / SizesReadInFull));
        travelled += moved;
        double due = (owed ?? stream.NextDouble()) + byTime + byMovement;
        owed = due - Math.Floor(due);

        // A step of a few roundings of the date, as at a jump of the derivative, has no inside.
        int count = (int)Math.Min(due, length / (1024 * (Math.BitIncrement(Math.Abs(end)) - Math.Abs(end))));
        dates.Clear();
        for (int reading = 0; reading < count; reading++)
            dates.Add(solver.Previous + (length * (reading + 0.25 + (0.5 * stream.NextDouble())) / count));
        return dates;
    }

    /// <summary>
    /// An unknown whose step has missed something at one of those dates, and the date; or null. A slope that is off the
    /// step's curve is only a suspicion, so the step is then taken again through that date, and the two ends are compared.
    /// </summary>
    public (int Unknown, double Date)? Missed(OdeSolver solver, double end)
    {
        // A derivative that jumps at a threshold is some hundreds of tolerances out.
        double margin = Math.Min(1000, 0.05 / solver.Relative);
        (double worst, double suspect) = (margin, double.NaN);
        foreach (double date in dates)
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
        DatesOf(solver, solver.Time);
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

    private double Movement(OdeSolver solver)
    {
        double most = 0;
        for (int i = 0; i < variables.Length; i++)
        {
            (double from, double to) = (solver.Before[variables[i]], solver.State[variables[i]]);
            largest[i] = Math.Max(largest[i], Math.Max(Math.Abs(from), Math.Abs(to)));
            if (largest[i] > 0)
                most = Math.Max(most, Math.Abs(to - from) / largest[i]);
        }
        return most;
    }
}
