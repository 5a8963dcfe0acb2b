using PopSim.Core.Models;

namespace PopSim;

/// <summary>
/// Rates between pairs, as functions of the gap x(I) - x(J) in a coordinate such as size or position.
/// I is the individual at risk. Each knows its own bound.
/// </summary>
public static class Competition
{
    /// <summary>strength·(1 - 1/(1 + odds·e^(-steepness·gap))): with positive steepness, the larger harm the smaller.</summary>
    public static Competition<T> Logistic<T>(
        double strength,
        double odds,
        double steepness,
        Func<T, double> coordinate
    ) =>
        new(
            new GapKernel(
                GapShape.Logistic,
                Require.Finite(steepness, "The steepness of a logistic competition"),
                Math.Log(Require.Positive(odds, "The odds of a logistic competition"))
            ),
            strength,
            coordinate
        );

    /// <summary>strength·e^(-gap²/(2·width²)).</summary>
    public static Competition<T> Gaussian<T>(double strength, double width, Func<T, double> coordinate) =>
        Symmetric(GapShape.Gaussian, strength, width, coordinate);

    /// <summary>strength·e^(-|gap|/width).</summary>
    public static Competition<T> Exponential<T>(double strength, double width, Func<T, double> coordinate) =>
        Symmetric(GapShape.Exponential, strength, width, coordinate);

    /// <summary>
    /// Any formula of the gap, whose bound is found by interval arithmetic. One that is negative or unbounded at some
    /// gap is refused.
    /// </summary>
    public static Competition<T> Formula<T>(Func<Formula, Formula> rate, Func<T, double> coordinate)
    {
        var formula = new GapFormula(rate);
        return new(new GapKernel(formula), formula.Bound, coordinate);
    }

    private static Competition<T> Symmetric<T>(
        GapShape shape,
        double strength,
        double width,
        Func<T, double> coordinate
    ) =>
        new(
            new GapKernel(
                shape,
                Require.Finite(1 / Require.Positive(width, "The width of a competition"), "1 / width"),
                0
            ),
            strength,
            coordinate
        );
}

/// <summary>A rate between pairs that depends on their gap in a coordinate. <see cref="Competition"/> makes one.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Competition<T>
{
    private readonly Func<T, double> coordinate;

    internal Competition(GapKernel kernel, double strength, Func<T, double> coordinate, double growth = 0)
    {
        Kernel = kernel;
        Strength = Require.NonNegative(strength, "The strength of a competition");
        this.coordinate = Require.Given(coordinate);
        Growth = growth;
    }

    internal GapKernel Kernel { get; }

    internal double Strength { get; }

    internal double Growth { get; }

    /// <summary>The same competition in the coordinate x0 + growth·age, where x0 is the one given by the traits.</summary>
    public Competition<T> Growing(double growth) =>
        new(Kernel, Strength, coordinate, Require.Finite(growth, "The growth of a competition's coordinate"));

    /// <summary>The formula, or the kind and the strength.</summary>
    public override string ToString() => Kernel.Formula?.ToString() ?? Say($"{Kernel.Shape} of strength {Strength:G6}");

    /// <summary>The coordinate at a date. Everyone grows alike, so gaps are the same at any date.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double CoordinateAt(in Individual<T> individual, double time) =>
        CoordinateAtBirth(individual.Traits) + (Growth * (time - individual.Birth));

    [MethodImpl(AggressiveInlining)]
    internal double CoordinateAtBirth(T traits) =>
        Require.Finite(coordinate(traits), "The coordinate of a competition");
}
