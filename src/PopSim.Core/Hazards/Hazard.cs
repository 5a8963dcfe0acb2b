using PopSim.Core.Hazards;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>
/// A rate of events per unit of time, as a function of age, calendar time or the duration since the last change of
/// traits. It is a small immutable value that knows its own bounds. The default is <see cref="Zero"/>.
/// </summary>
public readonly partial struct Hazard
{
    // The value is scale · curve + floor. Without a curve it is constant, and scale is unused.
    private readonly Curve? curve;
    private readonly double scale;
    private readonly Parameters parameters;
    private readonly double floor;

    [MethodImpl(AggressiveInlining)]
    internal Hazard(Curve? curve, double scale, Parameters parameters, double floor)
    {
        this.curve = curve;
        this.scale = scale;
        this.parameters = parameters;
        this.floor = floor;
    }

    internal bool IsConstant => curve is null;

    internal bool IsZero => curve is null && floor == 0;

    /// <summary>The constant part: all of a constant hazard.</summary>
    internal double Level => floor;

    internal Curve? Curve => curve;

    internal double Scale => scale;

    internal double Parameter => parameters.First;

    internal Parameters Parameters => parameters;

    /// <summary>Whether it has a part made by <see cref="Exactly"/>.</summary>
    internal bool HasDates => curve is { HasDates: true };

    internal Clocks Clocks => curve?.Clocks ?? Clocks.None;

    internal bool ReadsLinkAge => (Clocks & Clocks.LinkAge) != 0;

    /// <summary>Whether it can be a rate for a whole population, which has a date but no age or duration.</summary>
    internal bool CanBeReadOverTime => Clocks is Clocks.None or Clocks.Age or Clocks.Time;

    /// <summary>Whether it holds a user's function, which throws wherever it is read above its bound.</summary>
    internal bool CallsUser => curve is { CallsUser: true };

    internal bool IsStepped => curve is null || curve.IsStepped;

    /// <summary>The value where the hazard's one clock reads <paramref name="x"/>.</summary>
    public double At(double x)
    {
        RequireOneClock("give the age and the time");
        return AtMoment(Origins.OfMoment(x, x, x) with { LinkAge = -x });
    }

    /// <summary>The value at an age and a calendar time.</summary>
    public double At(double age, double time) =>
        (Clocks & Clocks.Duration) != 0
            ? throw new ArgumentException(
                $"The hazard {this} reads the duration: give the age, the time and the duration."
            )
            : At(age, time, 0);

    /// <summary>The value at an age, a calendar time and a duration since the last change of traits.</summary>
    public double At(double age, double time, double duration) => AtMoment(Origins.OfMoment(age, time, duration));

    /// <summary>The integral between two readings of the hazard's one clock.</summary>
    public double Integral(double from, double to)
    {
        RequireOneClock("integrate along a life, from its birth date");
        return CheckedIntegral(default, from, to, Reading.Outright);
    }

    /// <summary>The integral between two dates for someone born at <paramref name="birth"/>, whose traits never change.</summary>
    public double IntegralAlong(double birth, double from, double to) =>
        CheckedIntegral(
            Origins.OfLife(Require.Finite(birth, "The birth date"), birth),
            from,
            to,
            new Reading(Use.Other, new Era(birth, to))
        );

    /// <summary>A short formula.</summary>
    public override string ToString() =>
        curve is null
            ? Say($"{floor:G6}")
            : (scale == 1 ? "" : Say($"{scale:G6} × "))
                + curve.Describe(parameters)
                + (floor == 0 ? "" : Say($" + {floor:G6}"));

    [MethodImpl(AggressiveInlining)]
    internal double At(in Origins origins, double time) =>
        curve is null ? floor : (scale * curve.At(parameters, origins, time)) + floor;

    internal double Integral(in Origins origins, double from, double to) =>
        (curve is null ? 0 : scale * curve.Integral(parameters, origins, from, to)) + (floor * (to - from));

    /// <inheritdoc cref="Curve.AddPulses"/>
    internal void AddPulses(in Origins origins, double from, double to, List<double> dates)
    {
        if (CallsUser)
            curve!.AddPulses(parameters, origins, from, to, dates);
    }

    internal double NextBreak(in Origins origins, double time) =>
        curve?.NextBreak(parameters, origins, time) ?? double.PositiveInfinity;

    internal double EndOfWindow(in Origins origins, double time) =>
        curve?.EndOfWindow(parameters, origins, time) ?? double.PositiveInfinity;

    internal double Ceiling(in Origins origins, double from, double to) =>
        curve is null ? floor : (scale * curve.Ceiling(parameters, origins, from, to)) + floor;

    /// <summary>Draws the first event, as <see cref="Core.Hazards.Curve.NextEvent"/> does. Not for one that calls the user.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double NextEvent(in Origins origins, double from, double until, ref RandomStream stream)
    {
        double first = floor > 0 ? from + (stream.NextExponential() / floor) : double.PositiveInfinity;
        return curve is null ? first : double.MinNative(first, NextEventOfCurve(origins, from, until, ref stream));
    }

    /// <summary>The same for the varying part alone, which leaves <see cref="Level"/> to the caller.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double NextEventOfCurve(in Origins origins, double from, double until, ref RandomStream stream) =>
        curve!.NextEvent(scale, parameters, origins, from, until, ref stream);

    /// <summary>
    /// Draws the next candidate. With <paramref name="bound"/> zero it is an event. Otherwise it must be thinned, once
    /// the life is known to reach it, because that calls a user's function.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    internal double NextCandidate(
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream,
        out double bound
    )
    {
        if (CallsUser)
            return Envelope.NextCandidate(this, origins, from, until, ref stream, out bound);
        bound = 0;
        return NextEvent(origins, from, until, ref stream);
    }

    /// <summary>Thins a candidate that <see cref="NextCandidate"/> drew under the given bound.</summary>
    [MethodImpl(AggressiveInlining)]
    internal bool Keeps(in Origins origins, double time, double bound, ref RandomStream stream) =>
        bound == 0 || stream.NextDouble() * bound < ModelFault.CheckedRate(At(origins, time), bound);

    /// <summary>Field by field, since the runtime copies a struct with a reference slowly: by 4% of human or markov.</summary>
    [MethodImpl(AggressiveInlining)]
    internal void CopyTo(ref Hazard target)
    {
        if (curve is null)
            Unsafe.AsRef(in target.curve) = null; // A known null needs no write barrier.
        else
            Unsafe.AsRef(in target.curve) = curve;
        Unsafe.AsRef(in target.scale) = scale;
        Unsafe.AsRef(in target.parameters) = parameters;
        Unsafe.AsRef(in target.floor) = floor;
    }

    /// <summary>Whether a change of traits from this hazard to <paramref name="next"/> leaves the rate as it was.</summary>
    [MethodImpl(AggressiveInlining)]
    internal bool ContinuesAs(in Hazard next) =>
        curve == next.curve
        && floor == next.floor
        && scale == next.scale
        && parameters.First == next.parameters.First
        && parameters.Second == next.parameters.Second
        && parameters.Since.Equals(next.parameters.Since)
        && (curve is null || (curve.Clocks & Clocks.Duration) == 0);

    internal void RequireOneClock(string cure)
    {
        if (!int.IsPow2((int)Clocks) && !IsConstant)
            throw new ArgumentException($"The hazard {this} reads several clocks ({Clocks}): {cure}.");
    }

    private double AtMoment(in Origins origins)
    {
        if (GapAt(origins) is { } gap)
            throw new ArgumentException(gap.Message);
        return NextDate(origins, 0) == 0 ? double.PositiveInfinity : At(origins, 0);
    }

    private double CheckedIntegral(in Origins origins, double from, double to, in Reading reading)
    {
        Require.NonNegative(
            to - Require.Finite(from, "The start of the integral"),
            "The length (to - from) of the integral"
        );
        double certain = NextDate(origins, from);
        double rounding = Spacing.Rounding(from, origins.Age);
        double last = Math.Min(to, certain) - rounding;
        if (from + rounding < last && GapOn(origins, from + rounding, last, reading) is { } gap)
            throw new ArgumentException(gap.Message);
        return certain <= to ? double.PositiveInfinity : Integral(origins, from, to);
    }
}
