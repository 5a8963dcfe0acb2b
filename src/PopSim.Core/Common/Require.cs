using System.Diagnostics.CodeAnalysis;

namespace PopSim.Core.Common;

/// <summary>Checks of arguments. <c>what</c> opens the sentence: "The horizon".</summary>
internal static class Require
{
    [MethodImpl(AggressiveInlining)]
    public static double Finite(double value, string what)
    {
        if (!double.IsFinite(value))
            Fail(what, value, "a finite number");
        return value;
    }

    [MethodImpl(AggressiveInlining)]
    public static double NonNegative(double value, string what)
    {
        if (!(value >= 0 && value < double.PositiveInfinity))
            Fail(what, value, "a finite number, zero or more");
        return value + 0.0; // Turns -0.0 into 0.
    }

    [MethodImpl(AggressiveInlining)]
    public static double Positive(double value, string what)
    {
        if (!(value > 0 && value < double.PositiveInfinity))
            Fail(what, value, "a finite number above zero");
        return value;
    }

    [MethodImpl(AggressiveInlining)]
    public static double Probability(double value, string what)
    {
        if (!(value >= 0 && value <= 1))
            Fail(what, value, "a number from 0 to 1");
        return value;
    }

    public static double Level(double value)
    {
        if (!(value > 0 && value < 1))
            Fail("The level of an interval", value, "a probability between 0 and 1, such as 0.95");
        return value;
    }

    public static int AtLeast(int least, int value, string what)
    {
        if (value < least)
            Fail(what, value, Say($"{least} or more"));
        return value;
    }

    public static T Given<T>([NotNull] T? value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class => value ?? throw new ArgumentNullException(name);

    /// <summary>A copy of finite values that rise strictly.</summary>
    public static double[] Increasing(IEnumerable<double> values, string what)
    {
        double[] copy = [.. values];
        for (int i = 0; i < copy.Length; i++)
        {
            if (!double.IsFinite(copy[i]))
                throw new ArgumentException(Say($"{what} include {copy[i]}. Give finite numbers only."));
            if (i > 0 && copy[i] <= copy[i - 1])
            {
                throw new ArgumentException(
                    Say($"{what} must increase, but {copy[i]} follows {copy[i - 1]}. Sort them and drop repeats.")
                );
            }
        }
        return copy;
    }

    [DoesNotReturn]
    private static void Fail(string what, double value, string wanted) =>
        throw new ArgumentException(Say($"{what} is {value}. Give {wanted}."));
}
