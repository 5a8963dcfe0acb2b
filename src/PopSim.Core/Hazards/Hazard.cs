using System.Diagnostics;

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
    private readonly double parameter;
    private readonly double floor;

    [MethodImpl(AggressiveInlining)]
    internal Hazard(Curve? curve, double scale, double parameter, double floor) =>
        (this.curve, this.scale, this.parameter, this.floor) = (curve, scale, parameter, floor);

    /// <summary>What was doubtful in the tables that the hazard was made from.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => [.. (curve?.Source?.Warnings ?? []).Select(warning => warning.Message)];

    internal bool IsConstant => curve is null;

    /// <summary>The constant part: all of a constant hazard.</summary>
    internal double Level => floor;

    internal Curve? Curve => curve;

    internal double Scale => scale;

    internal double Parameter => parameter;

    internal Clocks Clocks => curve?.Clocks ?? Clocks.None;

    /// <summary>Whether it can be a rate for a whole population, which has a date but no age or duration.</summary>
    internal bool CanBeReadOverTime => Clocks is Clocks.None or Clocks.Age or Clocks.Time;

    internal bool CallsUser => curve is { CallsUser: true };

    internal bool IsStepped => curve is null || curve.IsStepped;

    /// <summary>The tables that it is made from. A constant part covers the ages that they lack.</summary>
    internal TableSource? Source => floor > 0 ? curve?.Source?.Covered() : curve?.Source;

    /// <summary>The value where the hazard's one clock reads <paramref name="x"/>.</summary>
    public double At(double x)
    {
        RequireOneClock("give the age and the time");
        return At(x, x, x);
    }

    /// <summary>The value at an age and a calendar time.</summary>
    public double At(double age, double time) =>
        (Clocks & Clocks.Duration) != 0
            ? throw new ArgumentException(
                $"The hazard {this} reads the duration: give the age, the time and the duration."
            )
            : At(age, time, 0);

    /// <summary>The value at an age, a calendar time and a duration since the last change of traits.</summary>
    public double At(double age, double time, double duration) =>
        At(
            new Origins(
                -Require.Finite(age, "The age"),
                -Require.Finite(time, "The time"),
                -Require.Finite(duration, "The duration")
            ),
            0
        );

    /// <summary>The integral between two readings of the hazard's one clock.</summary>
    public double Integral(double from, double to)
    {
        RequireOneClock("integrate along a life, from its birth date");
        return IntegralAlong(0, from, to);
    }

    /// <summary>The integral between two dates for someone born at <paramref name="birth"/>, whose traits never change.</summary>
    public double IntegralAlong(double birth, double from, double to)
    {
        Require.Finite(birth, "The birth date");
        Require.NonNegative(
            to - Require.Finite(from, "The start of the integral"),
            "The length (to - from) of the integral"
        );
        return Integral(Origins.OfLife(birth, birth), from, to);
    }

    /// <summary>A short formula.</summary>
    public override string ToString() =>
        curve is null
            ? Say($"{floor:G6}")
            : (scale == 1 ? "" : Say($"{scale:G6} × "))
                + curve.Describe(parameter)
                + (floor == 0 ? "" : Say($" + {floor:G6}"));

    [MethodImpl(AggressiveInlining)]
    internal double At(in Origins origins, double time) =>
        curve is null ? floor : (scale * curve.At(parameter, origins, time)) + floor;

    internal double Integral(in Origins origins, double from, double to) =>
        (curve is null ? 0 : scale * curve.Integral(parameter, origins, from, to)) + (floor * (to - from));

    internal bool IsBelowTable(in Origins origins, double time) =>
        floor == 0 && curve?.Source is not null && curve.IsBelowTable(origins, time);

    internal double NextBreak(in Origins origins, double time) =>
        curve?.NextBreak(origins, time) ?? double.PositiveInfinity;

    internal double Ceiling(in Origins origins, double from, double to) =>
        curve is null ? floor : (scale * curve.Ceiling(parameter, origins, from, to)) + floor;

    /// <summary>Draws the first event, as <see cref="PopSim.Curve.NextEvent"/> does. Not for one that calls the user.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double NextEvent(in Origins origins, double from, double until, ref RandomStream stream)
    {
        double first = floor > 0 ? from + (stream.NextExponential() / floor) : double.PositiveInfinity;
        return curve is null ? first : double.MinNative(first, NextEventOfCurve(origins, from, until, ref stream));
    }

    /// <summary>The same for the varying part alone, which leaves <see cref="Level"/> to the caller.</summary>
    [MethodImpl(AggressiveInlining)]
    internal double NextEventOfCurve(in Origins origins, double from, double until, ref RandomStream stream) =>
        curve!.NextEvent(scale, parameter, origins, from, until, ref stream);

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
        (Unsafe.AsRef(in target.scale), Unsafe.AsRef(in target.parameter), Unsafe.AsRef(in target.floor)) = (
            scale,
            parameter,
            floor
        );
    }

    /// <summary>Whether a change of traits from this hazard to <paramref name="next"/> leaves the rate as it was.</summary>
    [MethodImpl(AggressiveInlining)]
    internal bool ContinuesAs(in Hazard next) =>
        curve == next.curve
        && floor == next.floor
        && scale == next.scale
        && parameter == next.parameter
        && (Clocks & Clocks.Duration) == 0;

    internal void RequireOneClock(string cure)
    {
        if (!int.IsPow2((int)Clocks) && !IsConstant)
            throw new ArgumentException($"The hazard {this} reads several clocks ({Clocks}): {cure}.");
    }
}
