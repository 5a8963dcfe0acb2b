namespace PopSim.Core.Hazards;

/// <summary>The breaks of a formula inside a block. The block's end counts as one too.</summary>
internal sealed class BreakBlock(double from, double to, double[] inside) : Block(from, to)
{
    public double After(double x)
    {
        int place = Array.BinarySearch(inside, x);
        place = place < 0 ? ~place : place + 1;
        return place < inside.Length ? inside[place] : To;
    }
}

/// <summary>
/// Finds a formula's breaks by halving ranges until intervals show that they hold none. There are two kinds.
/// At a switch, the formula jumps, bends, turns negative or loses its value. The others cut it into calm pieces, in which
/// no part changes so steeply that it could make a pulse between the nodes of a quadrature.
/// </summary>
internal sealed class BreakScan
{
    private const int UsualReadings = 1 << 13;
    private const int MostReadings = 1 << 19;
    private const double Overflow = 709.782712893384;
    private const double Underflow = -746;

    private readonly Expression formula;
    private readonly Origins origins;
    private readonly Clocks clock;
    private readonly Interval[] ranges;
    private readonly List<double> breaks = [];
    private double finest;
    private double calmSince;
    private int readingsLeft;

    /// <summary>Watches the steps that read one clock alone, or with <c>Clocks.All</c> those that read several.</summary>
    public BreakScan(Expression formula, Origins origins, Clocks clock) =>
        (this.formula, this.origins, this.clock, ranges) = (formula, origins, clock, new Interval[formula.Code.Length]);

    /// <summary>The first number in (from, to] that passes a test, which <paramref name="to"/> passes and <paramref name="from"/> fails.</summary>
    public static double First(double from, double to, Func<double, bool> passes)
    {
        // Halving towards zero would take a thousand steps.
        if (to == 0 && !passes(-double.Epsilon))
            return 0;
        for (double middle = from + ((to - from) / 2); from < middle && middle < to; middle = from + ((to - from) / 2))
            (from, to) = passes(middle) ? (from, middle) : (middle, to);
        return to;
    }

    /// <summary>Null if the range takes too many readings, and should be halved.</summary>
    public BreakBlock? Within(double from, double to, bool isNarrowest)
    {
        breaks.Clear();
        finest = Math.ScaleB(Math.Max(1, Math.Abs(from) / 128), -24);
        calmSince = from;
        readingsLeft = isNarrowest ? MostReadings : UsualReadings;
        FindSwitches(from, to);
        FindCalmPieces(from, to);
        if (readingsLeft >= 0)
            return new BreakBlock(from, to, breaks.Count == 0 ? [] : [.. breaks.Distinct().Order()]);
        return isNarrowest
            ? throw new ModelFault(
                Say($"The formula {formula} cannot be bounded between {from} and {to}. It switches too often there, ")
                    + "overflows, or has parts that cancel. Simplify it, as by writing x * x - 2 * x + 1 as (x - 1) ** 2, "
                    + "or use Hazard.ofFunction with a bound."
            )
            : null;
    }

    private static bool HasOneSign(Interval range) => !(range.Low < 0 && range.High >= 0);

    /// <summary>Whether an exponent changes by little more than the given amount, or by a share of its distance from zero.</summary>
    private static bool IsMild(Interval exponent, double amount, double share) =>
        !(exponent.High > Underflow && exponent.Low < Overflow)
        || exponent.High - exponent.Low <= amount + (share * exponent.Abs().Low);

    // The tails of an exponential fall away fast, so its pieces can be wider than those of a quotient.
    private static bool IsMildPower(Interval exponent) => IsMild(exponent, 16, 1);

    private static bool IsMildDivisor(Interval logarithm) => IsMild(logarithm, 5, 0.25);

    private bool Watches(Clocks read) => clock == Clocks.All ? read != 0 && !int.IsPow2((int)read) : read == clock;

    private void Read(double from, double to)
    {
        readingsLeft--;
        formula.On(origins, new Interval(from, to), ranges);
    }

    private void FindSwitches(double from, double to)
    {
        Read(from, to);
        if (readingsLeft < 0 || !MaySwitch())
            return;
        if (to - from > finest)
        {
            FindSwitches(from, from + ((to - from) / 2));
            FindSwitches(from + ((to - from) / 2), to);
            return;
        }
        int last = SignsAt(to);
        for (int signs = SignsAt(from); signs != last && readingsLeft >= 0; signs = SignsAt(from))
            breaks.Add(from = FirstUnlike(signs, from, to));
    }

    private double FirstUnlike(int signs, double from, double to) => First(from, to, x => SignsAt(x) != signs);

    private bool MaySwitch()
    {
        foreach (Instruction step in formula.Code)
        {
            if (Watches(step.Clocks) && !HasOneSign(SwitchOf(step)))
                return true;
        }
        return Watches(formula.Clocks) && !HasOneSign(ranges[^1]);
    }

    /// <summary>A hash of the sides on which all the switches stand. Values decide, since their intervals are wider.</summary>
    private int SignsAt(double x)
    {
        readingsLeft--;
        Span<double> values = stackalloc double[ranges.Length];
        int signs = formula.At(origins, x, values) >= 0 && Watches(formula.Clocks) ? 1 : 0;
        for (int i = 0; i < values.Length; i++)
            ranges[i] = new Interval(values[i], values[i]);
        foreach (Instruction step in formula.Code)
            signs = (1_000_003 * signs) + (Watches(step.Clocks) && SwitchOf(step).Low >= 0 ? 1 : 0);
        return signs;
    }

    /// <summary>The number whose sign says which of its forms a step takes.</summary>
    private Interval SwitchOf(Instruction step) =>
        step.Operation switch
        {
            Operation.Step or Operation.Abs or Operation.Log or Operation.Sqrt => ranges[step.Left],
            Operation.Pow when !formula.IsWholePower(step) => ranges[step.Left],
            Operation.Min or Operation.Max when step.Left != step.Right => ranges[step.Left] - ranges[step.Right],
            Operation.Exp => new Interval(Overflow, Overflow) - ranges[step.Left],
            _ => default,
        };

    private void FindCalmPieces(double from, double to)
    {
        if (readingsLeft < 0)
            return;
        if (to - from > finest && !IsCalm(from, to))
        {
            FindCalmPieces(from, from + ((to - from) / 2));
            FindCalmPieces(from + ((to - from) / 2), to);
        }
        else if (calmSince < from && !IsCalm(calmSince, to))
            breaks.Add(calmSince = from);
    }

    private bool IsCalm(double from, double to)
    {
        Read(from, to);
        foreach (Instruction step in formula.Code)
        {
            if (Watches(step.Clocks) && !IsCalm(step))
                return false;
        }
        return true;
    }

    private bool IsCalm(Instruction step) =>
        step.Operation switch
        {
            Operation.Exp => IsMildPower(ranges[step.Left]),
            Operation.Divide => IsMildDivisor(ranges[step.Right].Abs().Log()),
            Operation.Pow => ranges[step.Right] switch
            {
                { Low: >= 0, High: <= 8 } => true,
                { High: < 0 } power => IsMildDivisor(power * ranges[step.Left].Abs().Log()),
                var power => IsMildPower(power * ranges[step.Left].Abs().Log()),
            },
            _ => true,
        };
}
