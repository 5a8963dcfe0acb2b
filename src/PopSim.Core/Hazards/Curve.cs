using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>
/// The varying part of a <see cref="Hazard"/>, as a function of the date along one life. The hazard holds the scale
/// and the <see cref="Parameters"/>.
/// </summary>
internal abstract class Curve
{
    /// <summary>Keeps the ceiling of a smooth curve above its values despite rounding.</summary>
    protected const double Headroom = 1 + 1e-9;

    private Curve? overTime;
    private Curve? overDuration;
    private Curve? overLinkAge;
    private Curve? since;

    /// <summary>A curve made of others takes on all that is true of any of them.</summary>
    protected Curve(Clocks clocks, params ReadOnlySpan<Curve?> parts)
    {
        Clocks = clocks;
        foreach (Curve? part in parts)
        {
            if (part is null)
                continue;
            CallsUser |= part.CallsUser;
            HasDates |= part.HasDates;
            Coverage = Coverage.And(part.Coverage);
        }
    }

    public Clocks Clocks { get; }

    /// <summary>A user's function may be called only at a date that the life is known to reach.</summary>
    public bool CallsUser { get; protected init; }

    /// <summary>Whether it has dates at which its event is certain. All else that it says leaves those out.</summary>
    public bool HasDates { get; protected init; }

    public Coverage Coverage { get; protected init; } = Coverage.Whole;

    /// <summary>Whether it is constant between its breaks.</summary>
    public virtual bool IsStepped => false;

    /// <summary>Whether it reads the date in its parameters.</summary>
    public virtual bool ReadsSince => false;

    public Curve OverTime => overTime ??= new MovedCurve(this, Clocks.Age, Clocks.Time, 0);

    public Curve OverDuration => overDuration ??= new MovedCurve(this, Clocks.Age, Clocks.Duration, 0);

    public Curve OverLinkAge => overLinkAge ??= new LinkAgeCurve(this);

    public Curve Since => since ??= new SinceCurve(this);

    public abstract double At(in Parameters parameters, in Origins origins, double time);

    /// <summary>The first date after <paramref name="time"/> at which the formula changes, or infinity.</summary>
    public virtual double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        double.PositiveInfinity;

    /// <summary>The latest date up to which one bound should serve. It is never beyond the next break.</summary>
    public virtual double EndOfWindow(in Parameters parameters, in Origins origins, double time) =>
        NextBreak(parameters, origins, time);

    /// <inheritdoc cref="Hazard.NextDate"/>
    public virtual double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    ) => double.PositiveInfinity;

    /// <summary>A bound on [from, to), which holds no break.</summary>
    public abstract double Ceiling(in Parameters parameters, in Origins origins, double from, double to);

    /// <summary>A bound on [from, to), across any breaks.</summary>
    public virtual double Supremum(in Parameters parameters, in Origins origins, double from, double to)
    {
        double supremum = 0;
        while (from < to)
        {
            double end = Math.Min(to, NextBreak(parameters, origins, from));
            supremum = Math.Max(supremum, Ceiling(parameters, origins, from, end));
            from = end;
        }
        return supremum;
    }

    public abstract string Describe(in Parameters parameters);

    /// <summary>
    /// The first gap that overlaps [from, to), whole, though it may reach beyond either. The hazard holds the scale and
    /// the parameters. No user's function is called.
    /// </summary>
    public virtual Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        null;

    /// <summary>Adds the dates of its functions' <see cref="Pulses"/> on [from, to), which holds no break.</summary>
    public virtual void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    ) { }

    public virtual double Integral(in Parameters parameters, in Origins origins, double from, double to)
    {
        double sum = 0;
        while (from < to)
        {
            double end = Math.Min(to, NextBreak(parameters, origins, from));
            sum += SmoothIntegral(parameters, origins, from, end);
            from = end;
        }
        return sum;
    }

    /// <summary>The integral on [from, to), which holds no break. By quadrature unless there is a closed form.</summary>
    public virtual double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        CurveQuadrature.Integrate(this, parameters, origins, from, to);

    /// <summary>
    /// Draws the first event after <paramref name="from"/> under scale times the curve. Any date from
    /// <paramref name="until"/> on means none. By thinning unless the integral can be inverted.
    /// </summary>
    public virtual double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        var hazard = new Hazard(this, scale, parameters, 0);
        while ((from = Envelope.NextCandidate(hazard, origins, from, until, ref stream, out double bound)) < until)
        {
            if (stream.NextDouble() * bound < ModelFault.CheckedRate(hazard.At(origins, from), bound))
                break;
        }
        return from;
    }

    /// <summary>Draws as <see cref="NextEvent"/> does, for many lanes whose hazards all have this curve.</summary>
    public virtual void NextEvents(Paths paths, Risks risks, ReadOnlySpan<int> lanes) => OneByOne(paths, risks, lanes);

    [MethodImpl(AggressiveOptimization)]
    protected static void OneByOne(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        foreach (int lane in lanes)
        {
            paths.Current = lane;
            risks.Next[lane] = risks
                .Hazards[lane]
                .NextEventOfCurve(paths.OriginsOf(lane), paths.Time[lane], paths.Until[lane], ref risks.Streams[lane]);
        }
    }
}
