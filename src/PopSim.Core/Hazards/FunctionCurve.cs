namespace PopSim;

/// <summary>A user's function of age, checked against its bound wherever it is read.</summary>
internal sealed class FunctionCurve(double bound, Func<double, double> function) : Curve(Clocks.Age, callsUser: true)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        ModelFault.CheckedRate(function(time - origins.Age), bound);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) => bound;

    public override string Describe(in Parameters parameters) => Say($"function(at most {bound:G6})");
}
