using System.Numerics;
using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>e^(β·age), where the parameter is β, not zero.</summary>
internal sealed class GompertzCurve() : Curve(Clocks.Age)
{
    public static readonly GompertzCurve Instance = new();

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Math.Exp(parameters.First * (time - origins.Age));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        At(parameters, origins, parameters.First > 0 ? to : from) * Headroom;

    public override double Integral(in Parameters parameters, in Origins origins, double from, double to) =>
        from < to ? SmoothIntegral(parameters, origins, from, to) : 0;

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        At(parameters, origins, parameters.First > 0 ? to : from)
        * NearZero.ExpMinusOne(-Math.Abs(parameters.First) * (to - from))
        / -Math.Abs(parameters.First);

    [MethodImpl(AggressiveOptimization)]
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) =>
        Date(
            stream.NextExponential() * parameters.First / scale,
            new Hazard(this, scale, parameters, 0),
            origins.Age,
            from
        );

    [MethodImpl(AggressiveOptimization)]
    public override void NextEvents(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        Held<double> time = paths.Time;
        Held<double> draws = paths.Draws;
        Held<double> exponents = paths.Work;
        Held<double> birth = paths.Birth;
        LaneHazards hazards = risks.Hazards;
        Held<double> next = risks.Next;
        Variates.Exponentials(risks.Streams, lanes, draws);
        for (int i = 0; i < lanes.Length; i++)
        {
            int lane = lanes[i];
            exponents[i] = hazards[lane].Parameter * (time[lane] - birth[lane]);
            draws[i] *= hazards[lane].Parameter / hazards[lane].Scale;
        }
        for (int i = 0; i < lanes.Length; i += Vector<double>.Count)
            exponents.VectorAt(i) = Solve(draws.VectorAt(i), exponents.VectorAt(i));
        for (int i = 0; i < lanes.Length; i++)
        {
            int lane = lanes[i];
            next[lane] = time[lane] + (exponents[i] / hazards[lane].Parameter);
            if (double.IsNaN(exponents[i]))
            {
                paths.Current = lane;
                next[lane] = Date(draws[i], hazards[lane], birth[lane], time[lane]);
            }
        }
    }

    // A trend in days moves little over 2,000 of them. One that was fitted to calendar years has an extreme scale, which
    // those years undo.
    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading)
    {
        double exponent = whole.Parameter * (from - origins.Age);
        if (!reading.AgeIsDate || Math.Abs(exponent) < 0.5)
            return null;
        double logScale = Math.Log(whole.Scale);
        if (Math.Abs(logScale) > 12 && Math.Abs(logScale + exponent) < Math.Abs(logScale))
            return null;
        double start = origins.Age - reading.CalendarOrigin;
        return reading.Era.TooEarlyFor(start, from - reading.CalendarOrigin, isSure: true)
            ?? reading.Era.TooLateFor(start);
    }

    public override string Describe(in Parameters parameters) => Say($"exp({parameters.First:G6} x)");

    // The wait solves e^exponent·(e^(β·wait) - 1) = drawn, where drawn is an Exp(1) draw times β / scale.
    [MethodImpl(AggressiveOptimization)]
    private static double Date(double drawn, in Hazard hazard, double origin, double from)
    {
        double exponent = hazard.Parameter * (from - origin);
        if (exponent > 709)
            throw ModelFault.Unbounded(hazard);
        double growth = drawn * Math.Exp(-exponent);
        if (!(growth > -1))
            return double.PositiveInfinity; // A falling hazard has a finite integral.
        double logarithm =
            Math.Abs(growth) < 1e-4 ? growth * (1 - (growth * (0.5 - (growth / 3))))
            : double.IsFinite(growth) ? Math.Log(1 + growth)
            : Math.Log(drawn) - exponent;
        return from + (logarithm / hazard.Parameter);
    }

    /// <summary>β·wait, as in <see cref="Date"/>. NaN where the numbers are extreme, and need that function's care.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Solve(Vector<double> drawn, Vector<double> exponent)
    {
        Vector<double> growth = drawn * VectorMath.Exp(-exponent);
        Vector<double> sum = Vector<double>.One + growth;
        Vector<double> lostToRounding = (growth - (sum - Vector<double>.One)) / sum;
        Vector<double> logarithm = Vector.ConditionalSelect(
            Vector.GreaterThan(sum, Vector<double>.Zero),
            VectorMath.Log(sum) + lostToRounding,
            new Vector<double>(double.NegativeInfinity)
        );
        Vector<long> isOrdinary =
            Vector.LessThan(Vector.Abs(exponent), new Vector<double>(VectorMath.LargestExponent))
            & Vector.LessThan(growth, new Vector<double>(double.MaxValue));
        return Vector.ConditionalSelect(isOrdinary, logarithm, new Vector<double>(double.NaN));
    }
}
