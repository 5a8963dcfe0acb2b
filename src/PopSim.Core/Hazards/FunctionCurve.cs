namespace PopSim.Core.Hazards;

/// <summary>A user's function of age, checked against its bound wherever it is read.</summary>
internal sealed class FunctionCurve : Curve
{
    private readonly double bound;
    private readonly Func<double, double> function;
    private Pulses? pulses;

    public FunctionCurve(double bound, Func<double, double> function)
        : base(Clocks.Age)
    {
        this.bound = bound;
        this.function = function;
        CallsUser = true;
    }

    public override double At(in Parameters parameters, in Origins origins, double time) => Read(time - origins.Age);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) => bound;

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    )
    {
        pulses ??= new Pulses(Read, bound);
        foreach (double age in pulses.Within(from - origins.Age, to - origins.Age))
            dates.Add(origins.Age + age);
    }

    public override string Describe(in Parameters parameters) => Say($"function(at most {bound:G6})");

    private double Read(double age) => ModelFault.CheckedRate(function(age), bound);
}
