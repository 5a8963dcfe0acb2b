using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>The weight of a pair, from 0 to 1, as a function of their distance. It is zero from its radius on.</summary>
public sealed class Proximity
{
    private readonly Func<double, double> ofSquare;
    private readonly string name;

    private Proximity(string name, double radius, Func<double, double> ofSquare)
    {
        this.name = name;
        this.ofSquare = ofSquare;
        Radius = Require.Positive(radius, "The radius of a proximity");
    }

    /// <summary>The distance from which the weight is zero.</summary>
    public double Radius { get; }

    /// <summary>1 within the radius.</summary>
    public static Proximity Disc(double radius) => new("disc", radius, _ => 1);

    /// <summary>e^(−d² / (2·width²)) within the radius.</summary>
    public static Proximity Gaussian(double width, double radius)
    {
        double steepness = 0.5 / (Require.Positive(width, "The width of a proximity") * width);
        return new("gaussian", radius, square => Math.Exp(-steepness * square));
    }

    /// <summary>e^(−d / width) within the radius.</summary>
    public static Proximity Exponential(double width, double radius)
    {
        Require.Positive(width, "The width of a proximity");
        return new("exponential", radius, square => Math.Exp(-Math.Sqrt(square) / width));
    }

    /// <summary>Any function of the distance within the radius. A value outside [0, 1] is an error where it is read.</summary>
    public static Proximity FromFunction(Func<double, double> weight, double radius)
    {
        Require.Given(weight);
        return new("function", radius, square =>
            weight(Math.Sqrt(square)) is var value && value is >= 0 and <= 1
                ? value
                : throw new ModelFault(
                    Say(
                        $"A proximity is {value} at the distance {Math.Sqrt(square)}. Keep it from 0 to 1, and put its size in the rate."
                    )
                )
        );
    }

    /// <summary>The weight at a distance.</summary>
    public double At(double distance) => AtSquare(Require.NonNegative(distance, "A distance") * distance);

    /// <summary>Its shape and radius.</summary>
    public override string ToString() => Say($"{name} within {Radius}");

    [MethodImpl(AggressiveInlining)]
    internal double AtSquare(double square) => square < Radius * Radius ? ofSquare(square) : 0;
}
