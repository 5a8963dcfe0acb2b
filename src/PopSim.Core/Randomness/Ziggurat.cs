using MathNet.Numerics;

namespace PopSim.Core.Randomness;

/// <summary>Marsaglia and Tsang's 256 layers of equal area under a falling density. Layer 0 holds the tail.</summary>
internal static class Ziggurat
{
    private const int Layers = 256;

    private static double[] WidthsOf(
        double edge,
        double tail,
        Func<double, double> density,
        Func<double, double> inverse
    )
    {
        double area = (edge * density(edge)) + tail;
        double[] widths = new double[Layers + 1];
        widths[0] = area / density(edge);
        widths[1] = edge;
        for (int layer = 2; layer < Layers; layer++)
            widths[layer] = inverse((area / widths[layer - 1]) + density(widths[layer - 1]));
        return widths;
    }

    public static class Exponential
    {
        private const double Edge = 7.69711747013104972;
        public static readonly double[] Widths = WidthsOf(Edge, Density(Edge), Density, height => -Math.Log(height));
        public static readonly double[] Heights = Array.ConvertAll(Widths, Density);

        private static double Density(double x) => Math.Exp(-x);
    }

    public static class Normal
    {
        private const double Edge = 3.6541528853610088;

        public static readonly double[] Widths = WidthsOf(
            Edge,
            Math.Sqrt(Math.PI / 2) * SpecialFunctions.Erfc(Edge / Math.Sqrt(2)),
            Density,
            height => Math.Sqrt(-2 * Math.Log(height))
        );

        public static readonly double[] Heights = Array.ConvertAll(Widths, Density);

        private static double Density(double x) => Math.Exp(-0.5 * x * x);
    }
}
