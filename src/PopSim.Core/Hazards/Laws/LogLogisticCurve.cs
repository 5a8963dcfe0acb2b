namespace PopSim.Core.Hazards;

/// <summary>The hazard of the log-logistic law. The parameters are its shape, and its scale, which is its median.</summary>
internal sealed class LogLogisticCurve : LawCurve
{
    public static readonly LogLogisticCurve Instance = new();

    private const double LargeLogOdds = 40; // Beyond it, adding 1 to the odds changes nothing.

    public override string Describe(in Parameters parameters) =>
        Say($"logLogistic({parameters.First:G6}, {parameters.Second:G6})");

    protected override double Rate(in Parameters parameters, double age)
    {
        (double shape, double scale, _) = parameters;
        return shape / ((scale * Math.Pow(age / scale, 1 - shape)) + age);
    }

    protected override double Cumulative(in Parameters parameters, double age)
    {
        double logOdds = parameters.First * Math.Log(age / parameters.Second);
        return logOdds > LargeLogOdds ? logOdds : NearZero.LogOnePlus(Math.Exp(logOdds));
    }

    protected override double Largest(in Parameters parameters, double from, double to)
    {
        double peak = parameters.Second * Math.Pow(Math.Max(parameters.First - 1, 0), 1 / parameters.First);
        return Rate(parameters, Math.Clamp(peak, from, to));
    }

    protected override double AgeAt(in Parameters parameters, double target, double low, double high)
    {
        double logOdds = target > LargeLogOdds ? target : Math.Log(NearZero.ExpMinusOne(target));
        return parameters.Second * Math.Exp(logOdds / parameters.First);
    }
}
