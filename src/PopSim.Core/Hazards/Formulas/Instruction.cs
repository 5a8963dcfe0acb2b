namespace PopSim.Core.Hazards;

internal enum Operation : byte
{
    Constant,

    /// <summary>The argument of a formula of one number. In a hazard it is the age.</summary>
    X,
    Age,
    Time,
    Duration,

    /// <summary>One clock less another, such as the date of birth. It is constant along a life, which intervals would not see.</summary>
    Lag,
    Add,
    Subtract,
    Multiply,
    Divide,
    Pow,
    Min,
    Max,
    Negate,
    Exp,
    Log,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Step,
}

/// <summary>
/// One step of an <see cref="Expression"/>, with the clocks on which its result depends. Its operands are the results
/// of earlier steps, except that a constant's <c>Left</c> is its place among the constants.
/// </summary>
internal readonly record struct Instruction(Operation Operation, Clocks Clocks, short Left, short Right);
