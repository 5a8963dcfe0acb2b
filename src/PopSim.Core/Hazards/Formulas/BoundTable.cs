namespace PopSim.Core.Hazards;

/// <summary>
/// Tight bounds on a formula of one clock, above and below, in cells of a block. Candidates come from inverting the upper
/// bounds, and most of them fall under the lower ones, so that the formula need not be read.
/// </summary>
internal sealed class BoundTable : Block
{
    /// <summary>A cell is tight if its lower bound is this share of its upper one, or if it wastes next to no candidates.</summary>
    private const double Tightness = 0.8;
    private const double NegligibleWaste = 2e-4;

    /// <summary>Under a larger scale, that waste would count.</summary>
    private const double LargestScale = 1000;
    private const double LargestArea = 1e4;
    private const int MostHalvings = 7;
    private const int MostCells = 512;

    private readonly Expression formula;
    private readonly Cell[] cells;
    private readonly StepCurve? upper;
    private readonly double largestScale;

    private BoundTable(Expression formula, double from, double to, Cell[] cells)
        : base(from, to)
    {
        (this.formula, this.cells) = (formula, cells);
        if (cells.Length == 0)
            return;
        upper = new StepCurve(
            [from, .. Array.ConvertAll(cells, cell => cell.To)],
            [.. Array.ConvertAll(cells, cell => cell.High), 0]
        );
        largestScale = Math.Min(LargestScale, upper.LargestScale);
    }

    /// <summary>Null if the range should be halved. The narrowest gets no cells instead, as where the formula is no rate.</summary>
    public static BoundTable? Of(
        Expression formula,
        Blocks<BreakBlock> breaks,
        double from,
        double to,
        bool isNarrowest
    )
    {
        List<Cell> cells = [];
        double area = 0;
        bool Add(double start, double end, int halvings)
        {
            (double low, double high) = formula.On(new Interval(start, Math.BitDecrement(end)));
            low = Math.Max(low, 0);
            if (double.IsFinite(high) && (low >= Tightness * high || (high - low) * (end - start) <= NegligibleWaste))
            {
                cells.Add(new Cell(end, low, high));
                area += high * (end - start);
                return cells.Count <= MostCells && area <= LargestArea;
            }
            double middle = start + ((end - start) / 2);
            return halvings < MostHalvings
                && start < middle
                && middle < end
                && Add(start, middle, halvings + 1)
                && Add(middle, end, halvings + 1);
        }

        // A piece between breaks is a rate throughout, or nowhere.
        for (double start = from; start < to; start = cells[^1].To)
        {
            if (!(formula.At(start) >= 0 && Add(start, Math.Min(to, breaks.At(start).After(start)), 0)))
                return isNarrowest ? new BoundTable(formula, from, to, []) : null;
        }
        return new BoundTable(formula, from, to, [.. cells]);
    }

    /// <summary>Whether it can draw under this scale, which is positive.</summary>
    public bool Serves(double scale) => scale <= largestScale;

    /// <summary>The end of the cell that holds x.</summary>
    public double EndOfCell(double x) => upper is null ? To : upper.NextBreak(default, default, x);

    /// <summary>The point after x by which the upper bounds add up to the given area. It may lie beyond the block.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Candidate(double x, double area, out int rank)
    {
        StepCurve.Integrals lookup = upper!.Lookup;
        return double.MaxNative(x, lookup.AgeAt(lookup.CumulativeAt(x) + area, out rank));
    }

    /// <summary>Thins a candidate inside the block, given a uniform draw.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Keeps(double x, int rank, double uniform)
    {
        ref Cell cell = ref cells[rank - 1];
        double height = uniform * cell.High;

        // Rounding can put a candidate on the end of its cell.
        return height < cell.Low
            || height < ModelFault.CheckedRate(formula.At(x < cell.To ? x : Math.BitDecrement(cell.To)), cell.High);
    }

    private readonly record struct Cell(double To, double Low, double High);
}
