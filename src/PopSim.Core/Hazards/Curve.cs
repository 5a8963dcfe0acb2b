namespace PopSim;

/// <summary>
/// The varying part of a <see cref="Hazard"/>, as a function of the date along one life. The hazard holds the scale
/// and the <see cref="Parameters"/>.
/// </summary>
internal abstract class Curve(Clocks clocks, bool callsUser = false, TableSource? tables = null, bool hasDates = false)
{
    /// <summary>Keeps the ceiling of a smooth curve above its values despite rounding.</summary>
    protected const double Headroom = 1 + 1e-9;

    private Curve? overTime;
    private Curve? overDuration;
    private Curve? since;

    public Clocks Clocks { get; } = clocks;

    /// <summary>A user's function may be called only at a date that the life is known to reach.</summary>
    public bool CallsUser { get; } = callsUser;

    /// <summary>Whether it has dates at which its event is certain. All else that it says leaves those out.</summary>
    public bool HasDates { get; } = hasDates;

    /// <summary>Set by whoever has just made the curve from a published table. A curve made of others sums up theirs.</summary>
    public TableSource? Source { get; set; } = tables;

    /// <summary>Whether it is constant between its breaks.</summary>
    public virtual bool IsStepped => false;

    /// <summary>Whether it reads the date in its parameters.</summary>
    public virtual bool ReadsSince => false;

    public Curve OverTime => overTime ??= new MovedCurve(this, Clocks.Age, Clocks.Time, 0);

    public Curve OverDuration => overDuration ??= new MovedCurve(this, Clocks.Age, Clocks.Duration, 0);

    public Curve Since => since ??= new SinceCurve(this);

    public abstract double At(in Parameters parameters, in Origins origins, double time);

    /// <summary>The first date after <paramref name="time"/> at which the formula changes, or infinity.</summary>
    public virtual double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        double.PositiveInfinity;

    /// <inheritdoc cref="Hazard.NextDate"/>
    public virtual double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among) =>
        double.PositiveInfinity;

    /// <summary>A bound on [from, to), which holds no break.</summary>
    public abstract double Ceiling(in Parameters parameters, in Origins origins, double from, double to);

    public abstract string Describe(in Parameters parameters);

    /// <summary>Whether it is zero at the date only because a table starts at a later age.</summary>
    public virtual bool IsBelowTable(in Origins origins, double time) => time < origins.Age + Source?.FirstAge;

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
            if (stream.NextDouble() * bound < hazard.At(origins, from))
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
