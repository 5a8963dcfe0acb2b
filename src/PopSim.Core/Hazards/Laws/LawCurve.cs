using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>The hazard of a waiting time's law, as a function of age. It is zero before age 0.</summary>
internal abstract class LawCurve() : Curve(Clocks.Age)
{
    private const int FreshDraws = 3;

    /// <summary>Whether <see cref="Draw"/> is quicker than inverting the cumulative hazard.</summary>
    protected virtual bool HasSampler => false;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age ? 0 : Rate(parameters, time - origins.Age);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age ? origins.Age : double.PositiveInfinity;

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        from < origins.Age ? 0 : Largest(parameters, from - origins.Age, to - origins.Age) * Headroom;

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        from < origins.Age ? 0
        : Cumulative(parameters, to - origins.Age) is < double.PositiveInfinity and double reached
            ? Math.Max(0, reached - Cumulative(parameters, from - origins.Age))
        : double.PositiveInfinity;

    [MethodImpl(AggressiveOptimization)]
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        // A draw that is kept only if it lies ahead has the law that is wanted, and so has the inversion after it.
        double age = Math.Max(from - origins.Age, 0);
        for (int draws = HasSampler && scale == 1 ? FreshDraws : 0; draws > 0; draws--)
        {
            double wait = Draw(parameters, ref stream);
            if (wait >= age)
                return Math.Max(from, origins.Age + wait);
        }
        double reached = Cumulative(parameters, age);
        if (reached == double.PositiveInfinity)
            return from; // A hazard that overflows leaves no wait.
        double target = reached + (stream.NextExponential() / scale);
        return Math.Max(from, origins.Age + AgeAt(parameters, target, age, until - origins.Age));
    }

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.OfWait(origins, from);

    /// <summary>The hazard at an age of zero or more.</summary>
    protected abstract double Rate(in Parameters parameters, double age);

    /// <summary>Its integral from 0, which is minus the logarithm of survival.</summary>
    protected abstract double Cumulative(in Parameters parameters, double age);

    /// <summary>A bound between two ages. This one is for a hazard that never turns.</summary>
    protected virtual double Largest(in Parameters parameters, double from, double to) =>
        Math.Max(Rate(parameters, from), Rate(parameters, to));

    protected virtual double Draw(in Parameters parameters, ref RandomStream stream) =>
        throw new NotSupportedException();

    /// <summary>The age from <paramref name="low"/> on at which the cumulative hazard is the target; beyond <paramref name="high"/>, any such age will do.</summary>
    [MethodImpl(AggressiveOptimization)]
    protected virtual double AgeAt(in Parameters parameters, double target, double low, double high)
    {
        if (!(high > low && Cumulative(parameters, high) >= target))
            return double.PositiveInfinity;

        // Newton's method within a bracket. Bisection halves the doubles in it, so it needs no scale, and 64 steps end it.
        double age = high;
        for (int step = 0; step < 100; step++)
        {
            double excess = Cumulative(parameters, age) - target;
            if (Math.Abs(excess) <= 1e-14 * target)
                break;
            (low, high) = excess < 0 ? (age, high) : (low, age);
            double newton = age - (excess / Rate(parameters, age));
            age = step < 32 && newton > low && newton < high ? newton : Between(low, high);
            if (age == low)
                return high;
        }
        return age;
    }

    private static double Between(double low, double high) =>
        low == 0 && high > 1e-30
            ? high / 16
            : BitConverter.UInt64BitsToDouble(
                (BitConverter.DoubleToUInt64Bits(low + 0.0) + BitConverter.DoubleToUInt64Bits(high)) / 2
            );
}
