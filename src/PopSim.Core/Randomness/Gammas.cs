namespace PopSim.Core.Randomness;

/// <summary>Gamma draws of rate 1, by the method of Marsaglia and Tsang (2000).</summary>
internal static class Gammas
{
    [MethodImpl(AggressiveOptimization)]
    public static double Draw(ref RandomStream stream, double shape)
    {
        if (shape < 1)
            return Draw(ref stream, shape + 1) * Math.Exp(-stream.NextExponential() / shape);
        double d = shape - (1.0 / 3);
        double c = 1 / Math.Sqrt(9 * d);
        while (true)
        {
            double normal = stream.NextNormal();
            double root = 1 + (c * normal);
            if (root <= 0)
                continue;
            double cube = root * root * root;
            double square = normal * normal;
            double uniform = stream.NextDouble();
            if (
                uniform < 1 - (0.0331 * square * square)
                || Math.Log(uniform) < (square / 2) + (d * (1 - cube + Math.Log(cube)))
            )
                return d * cube;
        }
    }
}
