namespace PopSim;

/// <summary>A user's function of age, checked against its bound wherever it is read.</summary>
internal sealed class FunctionCurve(double bound, Func<double, double> function) : Curve(Clocks.Age, callsUser: true)
{
    public override double At(double parameter, in Origins origins, double time) =>
        ModelFault.CheckedRate(function(time - origins.Age), bound);

    public override double Ceiling(double parameter, in Origins origins, double from, double to) => bound;

    public override string Describe(double parameter) => Say($"function(at most {bound:G6})");
}
