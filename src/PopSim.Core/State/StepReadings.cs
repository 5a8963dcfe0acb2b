using PopSim.Core.Hazards;
using PopSim.Core.Randomness;

namespace PopSim.Core.State;

/// <summary>The dates on which an <see cref="Audit"/> reads inside a solver's steps: some as time passes, and some as the variables move.</summary>
/// <param name="audit">Its share and its stream.</param>
/// <param name="variables">The places of the flowing variables among the unknowns.</param>
/// <param name="inRun">The readings over the whole run, in a whole audit.</param>
/// <param name="inSize">The readings while a variable moves by its largest size. They thin out as it goes on moving.</param>
internal sealed class StepReadings(Audit audit, int[] variables, double inRun, double inSize)
{
    private const double SizesReadInFull = 4;

    private readonly double[] largest = new double[variables.Length];
    private readonly List<double> dates = [];
    private RandomStream stream = new(audit.Key);
    private double travelled;
    private double? owed;

    /// <summary>Those of the last step up to the end, in order. Call it once for each step.</summary>
    public List<double> Until(OdeSolver solver, double end)
    {
        double length = end - solver.Previous;
        double moved = Movement(solver) * length / (solver.Time - solver.Previous);
        double byTime = inRun * length / (audit.Horizon - audit.Start);
        double byMovement = inSize * moved / (1 + (travelled / SizesReadInFull));
        travelled += moved;
        double due = (owed ?? stream.NextDouble()) + (audit.Share * Math.Max(byTime, byMovement));
        owed = due - Math.Floor(due);

        // A step of a few roundings of the date, as at a jump of the derivative, has no inside.
        int count = (int)Math.Min(due, length / (1024 * (Math.BitIncrement(Math.Abs(end)) - Math.Abs(end))));
        dates.Clear();
        for (int reading = 0; reading < count; reading++)
            dates.Add(solver.Previous + (length * (reading + 0.4 + (0.2 * stream.NextDouble())) / count));
        return dates;
    }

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
