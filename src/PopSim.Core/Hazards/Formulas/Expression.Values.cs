using System.Numerics;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

// The three readings of an expression: at a point, on an interval, and at a vector of points. None checks its result.
internal readonly partial struct Expression
{
    public static double Step(double x) =>
        x >= 0 ? 1
        : x < 0 ? 0
        : double.NaN;

    /// <summary>The value where every clock reads x.</summary>
    public double At(double x) => At(default, x);

    public double At(in Origins origins, double time) => At(origins, time, stackalloc double[code.Length]);

    /// <summary>Also leaves the result of each step in <paramref name="values"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double At(in Origins origins, double time, Span<double> values)
    {
        double value = 0;
        for (int i = 0; i < code.Length; i++)
        {
            Instruction step = code[i];
            values[i] = value = step.Operation switch
            {
                Operation.Constant => constants[step.Left],
                <= Operation.Duration => time - origins.Of(step.Clocks),
                Operation.Lag => Lag(step, origins),
                Operation.Add => values[step.Left] + values[step.Right],
                Operation.Multiply => values[step.Left] * values[step.Right],
                _ => Apply(step, values[step.Left], values[step.Right]),
            };
        }
        return value;
    }

    /// <summary>A range that holds every value but NaN that either <c>At</c> gives for an x in the given one, ends included.</summary>
    public Interval On(Interval x) => On(default, x);

    public Interval On(in Origins origins, Interval times) => On(origins, times, stackalloc Interval[code.Length]);

    /// <summary>Also leaves the range of each step in <paramref name="ranges"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Interval On(in Origins origins, Interval times, Span<Interval> ranges)
    {
        for (int i = 0; i < code.Length; i++)
        {
            Instruction step = code[i];
            ranges[i] = step.Operation switch
            {
                Operation.Constant => new(constants[step.Left], constants[step.Left]),
                <= Operation.Duration => new(times.Low - origins.Of(step.Clocks), times.High - origins.Of(step.Clocks)),
                Operation.Lag => new(Lag(step, origins), Lag(step, origins)),
                Operation.Add => ranges[step.Left] + ranges[step.Right],
                Operation.Subtract => ranges[step.Left] - ranges[step.Right],
                Operation.Multiply when step.Left == step.Right => ranges[step.Left].Square(),
                Operation.Multiply => ranges[step.Left] * ranges[step.Right],
                Operation.Divide => ranges[step.Left] / ranges[step.Right],
                Operation.Pow when IsWholePower(step) => ranges[step.Left].WholePow(ranges[step.Right].Low),
                Operation.Pow => ranges[step.Left].Pow(ranges[step.Right]),
                Operation.Min => Interval.Min(ranges[step.Left], ranges[step.Right]),
                Operation.Max => Interval.Max(ranges[step.Left], ranges[step.Right]),
                Operation.Negate => -ranges[step.Left],
                Operation.Exp => ranges[step.Left].Exp(),
                Operation.Log => ranges[step.Left].Log(),
                Operation.Sqrt => ranges[step.Left].Sqrt(),
                Operation.Abs => ranges[step.Left].Abs(),
                Operation.Sin => ranges[step.Left].Sin(),
                Operation.Cos => ranges[step.Left].Cos(),
                _ => ranges[step.Left].Step(),
            };
        }
        return ranges[code.Length - 1];
    }

    /// <summary>The values at several x. Each is independent of the others, and an exponential may differ from one at a point in its last digits.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Vector<double> At(Vector<double> x)
    {
        Span<Vector<double>> values = stackalloc Vector<double>[code.Length];
        for (int i = 0; i < code.Length; i++)
        {
            Instruction step = code[i];
            values[i] = step.Operation switch
            {
                Operation.Constant => new(constants[step.Left]),
                <= Operation.Duration => x,
                Operation.Add => values[step.Left] + values[step.Right],
                Operation.Subtract or Operation.Lag => values[step.Left] - values[step.Right],
                Operation.Multiply => values[step.Left] * values[step.Right],
                Operation.Divide => values[step.Left] / (values[step.Right] + Vector<double>.Zero),
                Operation.Pow when code[step.Right].Operation == Operation.Constant && values[step.Right][0] == 2 =>
                    values[step.Left] * values[step.Left],
                Operation.Min => Vector.Min(values[step.Left], values[step.Right]),
                Operation.Max => Vector.Max(values[step.Left], values[step.Right]),
                Operation.Negate => -values[step.Left],
                Operation.Exp => Exp(step, values[step.Left]),
                Operation.Sqrt => Vector.SquareRoot(values[step.Left]),
                Operation.Abs => Vector.Abs(values[step.Left]),
                _ => OneByOne(step, values[step.Left], values[step.Right]),
            };
        }
        return values[^1];
    }

    private double Lag(Instruction step, in Origins origins) =>
        origins.Of(code[step.Right].Clocks) - origins.Of(code[step.Left].Clocks);

    [MethodImpl(AggressiveOptimization)]
    private double Apply(Instruction step, double left, double right) =>
        step.Operation switch
        {
            Operation.Subtract => left - right,
            Operation.Divide => left / (right + 0.0), // A divisor of zero has no sign.
            Operation.Pow when double.IsNaN(left) || double.IsNaN(right) => double.NaN,
            Operation.Pow when IsWholePower(step) => right == 2 ? left * left : Math.Pow(left, right),
            Operation.Pow => left >= 0 ? Math.Pow(Math.Abs(left), right) : double.NaN,
            Operation.Min => Math.Min(left, right),
            Operation.Max => Math.Max(left, right),
            Operation.Negate => -left,
            Operation.Exp => Math.Exp(left),
            Operation.Log => Math.Log(left),
            Operation.Sqrt => Math.Sqrt(left),
            Operation.Abs => Math.Abs(left),
            Operation.Sin => Math.Sin(left),
            Operation.Cos => Math.Cos(left),
            _ => Step(left),
        };

    [MethodImpl(AggressiveInlining)]
    private Vector<double> Exp(Instruction step, Vector<double> x)
    {
        Vector<long> isOrdinary = Vector.LessThan(Vector.Abs(x), new Vector<double>(VectorMath.LargestExponent));
        Vector<double> ordinary = VectorMath.Exp(x);
        return Vector.AllWhereAllBitsSet(isOrdinary)
            ? ordinary
            : Vector.ConditionalSelect(isOrdinary, ordinary, OneByOne(step, x, x));
    }

    [MethodImpl(AggressiveOptimization)]
    private Vector<double> OneByOne(Instruction step, Vector<double> left, Vector<double> right)
    {
        Span<double> results = stackalloc double[Vector<double>.Count];
        for (int i = 0; i < results.Length; i++)
            results[i] = Apply(step, left[i], right[i]);
        return new Vector<double>(results);
    }
}
