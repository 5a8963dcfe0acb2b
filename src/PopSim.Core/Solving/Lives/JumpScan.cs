namespace PopSim.Core.Solving;

/// <summary>Writes the values of some functions at a point.</summary>
internal delegate void Reader(double point, Span<double> values);

/// <summary>A jump of one of the functions; or, with a size of zero, a spike too narrow for a polynomial to notice.</summary>
internal readonly record struct JumpFound(double Point, int Function, double Size);

/// <summary>Finds where a user's functions jump, which quadrature could step over. It reads them on a grid, and places each jump by bisection.</summary>
internal sealed class JumpScan(Reader read, int functions, double slack)
{
    private const int Chunk = 128;
    private const double Noise = 1e-7; // That of single precision.

    private readonly double[] grid = new double[(Chunk + 1) * functions];
    private readonly double[] middle = new double[functions];

    /// <summary>Finer than a day in a year, and than a 4,000th of the span, but with a million points at most.</summary>
    public static double StepOn(double span) => Math.Max(Math.Min(1.0 / 512, span / 4096), span / (1 << 20));

    public static IEnumerable<double> JumpsOf(Func<double, double> function, double from, double to, double slack) =>
        new JumpScan((point, values) => values[0] = function(point), 1, slack)
            .Within(from, to, StepOn(to - from))
            .Select(jump => jump.Point);

    /// <summary>Nothing outside the range is read.</summary>
    public List<JumpFound> Within(double from, double to, double step)
    {
        List<JumpFound> found = [];
        int chunks = to > from ? (int)Math.Ceiling((to - from) / step / Chunk) : 0;
        for (int chunk = 0; chunk < chunks; chunk++)
        {
            double low = double.Lerp(from, to, (double)chunk / chunks);
            double high = double.Lerp(from, to, (chunk + 1.0) / chunks);
            int cells = (int)Math.Clamp(Math.Ceiling((high - low) / step), 3, Chunk);
            for (int point = 0; point <= cells; point++)
                read(double.Lerp(low, high, (double)point / cells), grid.AsSpan(point * functions, functions));
            for (int function = 0; function < functions; function++)
                Search(function, low, (high - low) / cells, cells, found);
        }
        return found;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Search(int function, double low, double step, int cells, List<JumpFound> found)
    {
        double ValueAt(int point) => grid[(point * functions) + function];
        double Rise(int cell) => ValueAt(cell + 1) - ValueAt(cell);
        for (int cell = 0; cell < cells; cell++)
        {
            double rise = Rise(cell);
            double size = Math.Max(Math.Abs(ValueAt(cell)), Math.Abs(ValueAt(cell + 1)));
            double before = Rise(cell == 0 ? 1 : cell - 1);
            double after = Rise(cell == cells - 1 ? cell - 1 : cell + 1);
            double bend = Math.Abs(rise - ((before + after) / 2));
            if (Math.Abs(rise) <= Noise * size || bend <= (0.02 * Math.Abs(rise)) + (Noise * size))
                continue;
            double slope = double.MinMagnitude(before, after) / step;
            double from = low + (cell * step);
            if (
                Locate(function, (from, ValueAt(cell)), (from + step, ValueAt(cell + 1)), slope, Noise * size) is
                { } jump
            )
                found.Add(jump);
            else if (
                cell > 0
                && rise * before < 0
                && Math.Min(Math.Abs(rise), Math.Abs(before)) > 1e-4 * size
                && Math.Abs(ValueAt(cell)) >= size
            )
                found.Add(new JumpFound(from, function, 0));
        }
    }

    // Follows the half that departs more from the slope around it. A jump keeps its size on the way; a bend does not.
    private JumpFound? Locate(
        int function,
        (double Point, double Value) low,
        (double Point, double Value) high,
        double slope,
        double noise
    )
    {
        double Excess((double Point, double Value) from, (double Point, double Value) to) =>
            Math.Abs(to.Value - from.Value - (slope * (to.Point - from.Point)));
        double first = Excess(low, high);
        while (high.Point - low.Point > slack / 8)
        {
            double point = (low.Point + high.Point) / 2;
            read(point, middle);
            (double, double) centre = (point, middle[function]);
            (low, high) = Excess(low, centre) > Excess(centre, high) ? (low, centre) : (centre, high);
            if (Excess(low, high) <= Math.Max(noise, first / 64))
                return null;
        }
        return new JumpFound(high.Point, function, Excess(low, high));
    }
}
