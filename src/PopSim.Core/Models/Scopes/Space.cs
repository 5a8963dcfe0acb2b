using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>Makes spaces of two dimensions. Positions come from the traits.</summary>
public static class Space
{
    /// <summary>A rectangle from (0, 0) whose opposite edges are joined. A position outside it wraps round.</summary>
    public static Space<T> Torus<T>(double width, double height, Func<T, double> x, Func<T, double> y) =>
        new(
            Require.Positive(width, "The width of a torus"),
            Require.Positive(height, "The height of a torus"),
            Require.Given(x),
            Require.Given(y)
        );

    /// <summary>A plane without edges.</summary>
    public static Space<T> Plane<T>(Func<T, double> x, Func<T, double> y) =>
        new(double.PositiveInfinity, double.PositiveInfinity, Require.Given(x), Require.Given(y));
}

/// <summary>A torus or a plane, and where on it the traits put an individual.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Space<T>
{
    private readonly Func<T, double> x;
    private readonly Func<T, double> y;

    internal Space(double width, double height, Func<T, double> x, Func<T, double> y)
    {
        Width = width;
        Height = height;
        this.x = x;
        this.y = y;
    }

    /// <summary>Infinity for a plane.</summary>
    public double Width { get; }

    /// <summary>Infinity for a plane.</summary>
    public double Height { get; }

    /// <summary>The position of the traits, wrapped on a torus. One that is not finite is an error.</summary>
    public (double X, double Y) PositionOf(T traits)
    {
        double across = x(traits);
        double up = y(traits);
        return double.IsFinite(across) && double.IsFinite(up)
            ? (Wrapped(across, Width), Wrapped(up, Height))
            : throw new ModelFault(
                Say($"The position of {Brief(traits)} is ({across}, {up}). Make it finite for everyone.")
            );
    }

    /// <summary>The shortest distance between two individuals' traits.</summary>
    public double Distance(T first, T second) => Math.Sqrt(SquaredDistance(PositionOf(first), PositionOf(second)));

    /// <summary>The position of the traits, moved by a normal draw on each axis, and wrapped on a torus.</summary>
    public (double X, double Y) Disperse(Rng rng, double standardDeviation, T from)
    {
        (double across, double up) = PositionOf(from);
        return (
            Wrapped(rng.Normal(across, standardDeviation), Width),
            Wrapped(rng.Normal(up, standardDeviation), Height)
        );
    }

    /// <summary>Its shape and size.</summary>
    public override string ToString() => double.IsFinite(Width) ? Say($"torus of {Width} × {Height}") : "plane";

    [MethodImpl(AggressiveInlining)]
    internal double SquaredDistance((double X, double Y) first, (double X, double Y) second)
    {
        double across = Math.Abs(first.X - second.X);
        double up = Math.Abs(first.Y - second.Y);
        across = double.MinNative(across, Width - across);
        up = double.MinNative(up, Height - up);
        return (across * across) + (up * up);
    }

    private static double Wrapped(double value, double length)
    {
        if ((value >= 0 && value < length) || double.IsInfinity(length))
            return value;
        double rest = value % length;
        return rest >= 0 ? rest : (rest + length) % length;
    }
}
