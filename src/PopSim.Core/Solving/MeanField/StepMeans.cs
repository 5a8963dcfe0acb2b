namespace PopSim.Core.Solving;

/// <summary>Means over one step of a lattice, of users' functions that may jump anywhere in it.</summary>
internal static class StepMeans
{
    private const int MostHalvings = 12;
    private const double MostBend = 1e-3;
    private const double Inset = 1e-6; // An end may lie on a jump.

    /// <summary>The values at some dates, with shares that add up to 1. The dates crowd where the size of the value bends or jumps.</summary>
    public static List<(TValue Value, double Share)> Of<TValue>(
        Func<double, TValue> read,
        Func<TValue, double> sizeOf,
        double from,
        double to
    )
    {
        List<(TValue, double)> found = [];
        TValue At(double share) => read(double.Lerp(from, to, Math.Clamp(share, Inset, 1 - Inset)));
        void Cover(double low, double width, double first, double last, int halvings)
        {
            TValue middle = At(low + (width / 2));
            double size = sizeOf(middle);
            if (
                halvings == MostHalvings
                || width * Math.Abs(first + last - (2 * size)) <= MostBend * Math.Max(Math.Abs(first), Math.Abs(last))
            )
            {
                found.Add((middle, width));
                return;
            }
            Cover(low, width / 2, first, size, halvings + 1);
            Cover(low + (width / 2), width / 2, size, last, halvings + 1);
        }
        Cover(0, 1, sizeOf(At(0)), sizeOf(At(1)), 0);
        return found;
    }

    /// <summary>The outcomes of a kernel that reads a clock.</summary>
    public static Outcome<T>[] Of<T>(Func<double, Outcome<T>[]> kernel, double from, double to) =>
        [.. Of(kernel, Fingerprint, from, to).SelectMany(own => Times(own.Value, own.Share))];

    public static double Fingerprint<T>(Outcome<T>[] outcomes) =>
        outcomes.Sum(outcome => outcome.Chance * outcome.Fingerprint());

    public static IEnumerable<Outcome<T>> Times<T>(Outcome<T>[] outcomes, double share) =>
        outcomes.Select(outcome => outcome with { Chance = outcome.Chance * share });
}
