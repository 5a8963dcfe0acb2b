using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace PopSim.Core.Hazards;

/// <summary>
/// The density and survival of a Math.NET distribution, in logarithms, on its values of zero or more. Math.NET's own
/// answers cannot be trusted at the edge of the range, far in the tail or for the mode, so those are worked out here.
/// </summary>
internal sealed class Wait
{
    // Below this survival, one minus the distribution function has too few digits, and the density is integrated instead.
    private const double SmallSurvival = 1e-5;

    private readonly IContinuousDistribution law;
    private readonly double minimum;
    private readonly double logSurvivalAtFirst;
    private readonly double inside; // The density between First and this age is read here, unless it has a pole.
    private readonly bool hasPole;

    public Wait(IContinuousDistribution law)
    {
        this.law = law;
        minimum = MathNetFormulas.Minimum(law);
        inside = First = Math.Max(minimum, 0);
        Last = law.Maximum;
        if (!(Last > First))
            throw new ArgumentException(
                $"The distribution {law} has no range of positive values. Give the law of a waiting time, or use Hazard.exactly for a fixed one."
            );
        logSurvivalAtFirst = LogSurvival(First);
        double median = AgeAt(Math.Log(2));
        double margin = Math.Max(1e-12 * (median - First), Spacing.Rounding(First, 1e-280));
        hasPole = LogDensity(First + margin) > LogDensity(First + (100 * margin)) + 1e-3;
        inside = First + margin;
        TailStart = AgeAt(-Math.Log(2 * SmallSurvival));
        Mode = Peak(AgeAt(1e-9), TailStart);
        RequireAgreement(median);
    }

    public double First { get; }

    public double Last { get; }

    public double Mode { get; }

    /// <summary>Up to this age, survival is quick to work out. Nearly all waits end before it.</summary>
    public double TailStart { get; }

    /// <summary>Minus the logarithm of survival, given that the wait is not negative.</summary>
    public double Cumulative(double age) => logSurvivalAtFirst - LogSurvival(Math.Max(age, First));

    /// <summary>The logarithm of the density, given that the wait is not negative.</summary>
    public double LogDensity(double age)
    {
        if (age < First || age >= Last)
            return double.NegativeInfinity;
        if (hasPole && age == First)
            return double.PositiveInfinity;
        return Unconditional(hasPole ? age : Math.Max(age, inside)) - logSurvivalAtFirst;
    }

    private double Unconditional(double age) =>
        MathNetFormulas.LogDensity(law, age) is var value && double.IsNaN(value) ? double.NegativeInfinity : value;

    private double LogSurvival(double age)
    {
        if (age <= minimum || age >= Last)
            return age >= Last ? double.NegativeInfinity : 0;
        double ended = MathNetFormulas.Ended(law, age);
        if (ended < 1 - SmallSurvival)
            return NearZero.LogOnePlus(-ended);
        double here = Unconditional(age);
        return double.IsFinite(here) ? here + Math.Log(TailOverDensity(age, here)) : double.NegativeInfinity;
    }

    // In stretches that double, from one over which the density hardly falls. Only the end of the range can be singular.
    private double TailOverDensity(double age, double here)
    {
        double Relative(double later) => later < Last ? Math.Exp(Unconditional(later) - here) : 0;
        double length = Math.Min(age > 0 ? age : 1, (Last - age) / 2);
        while (Relative(age + length) < 0.1 && age + (length / 4) > age)
            length /= 4;
        double sum = 0;
        for (double from = age, part = 1; part > 1e-13 * sum && from < Last && from < 1e300; length *= 2)
        {
            double to = from + (2 * length) < Last ? from + length : Last;
            part =
                to < Last
                    ? Integrate.GaussLegendre(Relative, from, to, 16)
                    : Integrate.DoubleExponential(Relative, from, to, 1e-12 * (to - from) * Relative(from));
            sum += part;
            from = to;
        }
        return sum;
    }

    /// <summary>The age at which the cumulative hazard reaches a level, on any scale.</summary>
    private double AgeAt(double level)
    {
        double span = 1;
        while (span < 1e300 && Cumulative(First + span) < level)
            span *= 2;
        while (span > 1e-280 && Cumulative(First + (span / 2)) >= level)
            span /= 2;
        (double low, double high) = (First + (span / 2), First + span);
        for (int step = 0; step < 40; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Cumulative(middle) < level ? (middle, high) : (low, middle);
        }
        return low;
    }

    // Math.NET's densities have one peak, or theirs at the ends. A draw that finds another is refused by its bound.
    private double Peak(double low, double high)
    {
        for (int step = 0; step < 2000 && high - low > 1e-10 * high; step++)
        {
            (double early, double late) = (low + (0.4 * (high - low)), low + (0.6 * (high - low)));
            (low, high) = LogDensity(early) < LogDensity(late) ? (early, high) : (low, late);
        }
        return low;
    }

    // Inversion uses the distribution function and thinning the density, so a formula that is off would give two laws.
    private void RequireAgreement(double median)
    {
        double later = AgeAt(Math.Log(2.5));
        double mass = Math.Exp(-Cumulative(median)) - Math.Exp(-Cumulative(later));
        double area = Integrate.GaussLegendre(age => Math.Exp(LogDensity(age)), median, later, 64);
        if (!(Math.Abs(mass - area) < 1e-4 && Math.Abs(mass - 0.1) < 0.01))
            throw new ArgumentException(
                $"The density and the distribution function of {law} do not agree. Use Hazard.ofFunction with a bound."
            );
    }
}
