namespace PopSim.Core.Hazards;

/// <summary>Says which unknown is to blame when an <see cref="OdeSolver"/> cannot go on.</summary>
internal static class Runaway
{
    /// <summary>Of the given unknowns, the number of the one whose slope is not finite, or else changes fastest with itself.</summary>
    public static int Among(int[] unknowns, Derivative derivative, OdeSolver solver)
    {
        double[] SlopesAt(double[] state)
        {
            double[] slopes = new double[state.Length];
            derivative(solver.Time, state, slopes);
            return slopes;
        }
        double[] here = SlopesAt(solver.State.ToArray());
        double Sharpness(int unknown)
        {
            double[] moved = solver.State.ToArray();
            double step = Math.CopySign(1e-6 * Math.Max(Math.Abs(moved[unknown]), 1e-6), here[unknown]);
            moved[unknown] += step;
            double change = Math.Abs((SlopesAt(moved)[unknown] - here[unknown]) / step);
            return double.IsFinite(change) && Math.Abs(moved[unknown]) < 1e300 ? change : double.PositiveInfinity;
        }
        return Enumerable.Range(0, unknowns.Length).MaxBy(number => Sharpness(unknowns[number]));
    }
}
