using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>
/// A number in a formula. Arithmetic on it is recorded rather than done, so that the formula can later be read at a point,
/// or bounded on a range. It cannot be compared: write a choice with <see cref="Step"/>, <see cref="Min"/> or <see cref="Max"/>.
/// </summary>
public sealed class Formula
{
    private const int LargestSize = 4000;

    private Formula(double value) => (Operation, Value, Size) = (Operation.Constant, value, 1);

    internal Formula(Operation operation, Formula? left = null, Formula? right = null)
    {
        (Operation, Left, Right) = (operation, left, right);
        Size = 1 + (left?.Size ?? 0) + (right?.Size ?? 0);
        if (Size > LargestSize)
            throw new ArgumentException(
                $"The formula has over {LargestSize} numbers and operations when it is written out. Split it into a sum of hazards, or use Hazard.ofFunction."
            );
    }

    /// <summary>The constant 0, with which a sum starts.</summary>
    public static Formula Zero { get; } = new(0.0);

    /// <summary>The constant 1, with which a product starts.</summary>
    public static Formula One { get; } = new(1.0);

    internal static Formula X { get; } = new(Operation.X);

    internal Operation Operation { get; }

    internal Formula? Left { get; }

    internal Formula? Right { get; }

    internal double Value { get; }

    internal int Size { get; }

    /// <summary>A finite number as a formula.</summary>
    public static implicit operator Formula(double value) => Constant(value);

    /// <summary>The negative.</summary>
    public static Formula operator -(Formula x) => Of(Operation.Negate, x);

    /// <summary>The sum.</summary>
    public static Formula operator +(Formula left, Formula right) => Of(Operation.Add, left, right);

    /// <summary>The sum.</summary>
    public static Formula operator +(double left, Formula right) => Constant(left) + right;

    /// <summary>The sum.</summary>
    public static Formula operator +(Formula left, double right) => left + Constant(right);

    /// <summary>The difference.</summary>
    public static Formula operator -(Formula left, Formula right) =>
        Of(IsClock(left) && IsClock(right) ? Operation.Lag : Operation.Subtract, left, right);

    /// <summary>The difference.</summary>
    public static Formula operator -(double left, Formula right) => Constant(left) - right;

    /// <summary>The difference.</summary>
    public static Formula operator -(Formula left, double right) => left - Constant(right);

    /// <summary>The product.</summary>
    public static Formula operator *(Formula left, Formula right) => Of(Operation.Multiply, left, right);

    /// <summary>The product.</summary>
    public static Formula operator *(double left, Formula right) => Constant(left) * right;

    /// <summary>The product.</summary>
    public static Formula operator *(Formula left, double right) => left * Constant(right);

    /// <summary>The quotient.</summary>
    public static Formula operator /(Formula left, Formula right) => Of(Operation.Divide, left, right);

    /// <summary>The quotient.</summary>
    public static Formula operator /(double left, Formula right) => Constant(left) / right;

    /// <summary>The quotient.</summary>
    public static Formula operator /(Formula left, double right) => left / Constant(right);

    /// <summary>A finite number as a formula.</summary>
    public static Formula Constant(double value) => new(Require.Finite(value, "A number in a formula"));

    /// <summary>x to a power, which F# writes x ** power. Only a whole, constant power takes a negative x.</summary>
    public static Formula Pow(Formula x, Formula power) => Of(Operation.Pow, x, power);

    /// <summary>x to a power, which F# writes x ** power. Only a whole power takes a negative x.</summary>
    public static Formula Pow(Formula x, double power) => Pow(x, Constant(power));

    /// <summary>e to the power x.</summary>
    public static Formula Exp(Formula x) => Of(Operation.Exp, x);

    /// <summary>The natural logarithm.</summary>
    public static Formula Log(Formula x) => Of(Operation.Log, x);

    /// <summary>The square root.</summary>
    public static Formula Sqrt(Formula x) => Of(Operation.Sqrt, x);

    /// <summary>The absolute value.</summary>
    public static Formula Abs(Formula x) => Of(Operation.Abs, x);

    /// <summary>The sine of an angle in radians.</summary>
    public static Formula Sin(Formula x) => Of(Operation.Sin, x);

    /// <summary>The cosine of an angle in radians.</summary>
    public static Formula Cos(Formula x) => Of(Operation.Cos, x);

    /// <summary>The smaller of the two.</summary>
    public static Formula Min(Formula left, Formula right) => Of(Operation.Min, left, right);

    /// <summary>The larger of the two.</summary>
    public static Formula Max(Formula left, Formula right) => Of(Operation.Max, left, right);

    /// <summary>1 where x is zero or more, and 0 where it is negative.</summary>
    public static Formula Step(Formula x) => Of(Operation.Step, x);

    /// <summary>The formula as it was written.</summary>
    public override string ToString() => Expression.Of(this).ToString();

    private static bool IsClock(Formula? x) => x?.Operation is >= Operation.X and <= Operation.Duration;

    private static Formula Of(Operation operation, Formula x) => new(operation, Require.Given(x));

    private static Formula Of(Operation operation, Formula left, Formula right) =>
        new(operation, Require.Given(left), Require.Given(right));
}
