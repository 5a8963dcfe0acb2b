namespace PopSim.Core.Hazards;

/// <summary>
/// A range that holds every value, other than NaN, that an operation computes from values in its operands' ranges. Its
/// ends are NaN where there is no such value. Arithmetic and roots round monotonically, so their results at the ends are
/// already outermost. The other functions promise no such thing, and are rounded outwards.
/// </summary>
internal readonly record struct Interval(double Low, double High)
{
    /// <summary>Some tens of units in the last place. It is relative, so that a zero or a sign is kept.</summary>
    private const double Slack = 1e-14;

    private static Interval Empty => new(double.NaN, double.NaN);

    private static Interval Whole => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsEmpty => double.IsNaN(Low);

    public static Interval operator -(Interval x) => new(-x.High, -x.Low);

    public static Interval operator +(Interval a, Interval b) =>
        new Interval(a.Low + b.Low, a.High + b.High) is var sum && sum.Low <= sum.High ? sum
        : a.IsEmpty || b.IsEmpty ? Empty
        : Whole;

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b) =>
        a.IsEmpty || b.IsEmpty
            ? Empty
            : Around(Times(a.Low, b.Low), Times(a.Low, b.High), Times(a.High, b.Low), Times(a.High, b.High));

    public static Interval operator /(Interval a, Interval b)
    {
        if (a.IsEmpty || b.IsEmpty)
            return Empty;
        if (b.Low < 0 && b.High >= 0)
            return Whole;
        return Around(Over(a.Low, b.Low), Over(a.Low, b.High), Over(a.High, b.Low), Over(a.High, b.High));
    }

    public static Interval Min(Interval a, Interval b) => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High));

    public static Interval Max(Interval a, Interval b) => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High));

    public Interval Abs() =>
        Low >= 0 || IsEmpty ? this
        : High <= 0 ? -this
        : new(0, Math.Max(-Low, High));

    public Interval Square() => Abs() * Abs();

    public Interval Exp() => new Interval(Math.Exp(Low), Math.Exp(High)).Outwards();

    public Interval Log() => High >= 0 ? new Interval(Math.Log(Math.Max(Low, 0)), Math.Log(High)).Outwards() : Empty;

    public Interval Sqrt() => High >= 0 ? new(Math.Sqrt(Math.Max(Low, 0)), Math.Sqrt(High)) : Empty;

    public Interval Step() => new(Expression.Step(Low), Expression.Step(High));

    public Interval Sin() => Wave(Math.Sin(Low), Math.Sin(High), crest: 0.25);

    public Interval Cos() => Wave(Math.Cos(Low), Math.Cos(High), crest: 0);

    /// <summary>To a whole power, which a negative number has too.</summary>
    public Interval WholePow(double power)
    {
        if (power == 2)
            return Square();
        if (IsEmpty)
            return Empty;
        if (double.IsEvenInteger(power))
            return Abs().Pow(new(power, power));
        if (power < 0 && Low <= 0 && High >= 0)
            return Whole;
        (double first, double last) = (Math.Pow(Low, power), Math.Pow(High, power));
        return Around(first, first, last, last).Outwards();
    }

    /// <summary>To any power. That is monotone in each operand, so its extremes are at the corners.</summary>
    public Interval Pow(Interval power)
    {
        if (!(High >= 0) || power.IsEmpty)
            return Empty;
        (double low, double high) = (Math.Max(Low, 0), Math.Abs(High));
        (double first, double last) = (Math.Pow(low, power.Low), Math.Pow(high, power.Low));
        return power.Low == power.High
            ? Around(first, first, last, last).Outwards()
            : Around(first, last, Math.Pow(low, power.High), Math.Pow(high, power.High)).Outwards();
    }

    // Zero times infinity, 0/0 and infinity over infinity are no values. The other corners hold all that lies near them but 0.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    private static double Over(double a, double b) => a == 0 || double.IsInfinity(b) ? 0 : a / (b + 0.0);

    private static Interval Around(double a, double b, double c, double d) =>
        new(
            double.MinNative(double.MinNative(a, b), double.MinNative(c, d)),
            double.MaxNative(double.MaxNative(a, b), double.MaxNative(c, d))
        );

    private Interval Outwards() =>
        new(Low * (Low > 0 ? 1 - Slack : 1 + Slack), High * (High > 0 ? 1 + Slack : 1 - Slack));

    /// <summary>A sine or cosine, from its values at the ends and the part of a turn at which it is 1.</summary>
    private Interval Wave(double first, double last, double crest)
    {
        if (IsEmpty)
            return Empty;
        if (!(High - Low < Math.Tau))
            return new(-1, 1);
        Interval ends = Around(first, first, last, last).Outwards();
        return new(Passes(crest + 0.5) ? -1 : Math.Max(ends.Low, -1), Passes(crest) ? 1 : Math.Min(ends.High, 1));
    }

    private bool Passes(double partOfTurn)
    {
        double doubt = Slack * (1 + Math.Abs(Low));
        return Math.Ceiling((Low / Math.Tau) - partOfTurn - doubt) <= (High / Math.Tau) - partOfTurn + doubt;
    }
}
