namespace PopSim.Core.Hazards;

/// <summary>The hazard of the Weibull law. The parameters are its shape and its scale.</summary>
internal sealed class WeibullCurve : LawCurve
{
    public static readonly WeibullCurve Instance = new();

    public override string Describe(in Parameters parameters) =>
        Say($"weibull({parameters.First:G6}, {parameters.Second:G6})");

    protected override double Rate(in Parameters parameters, double age) =>
        parameters.First / parameters.Second * Math.Pow(age / parameters.Second, parameters.First - 1);

    protected override double Cumulative(in Parameters parameters, double age) =>
        age == 0 ? 0 : Math.Pow(age / parameters.Second, parameters.First);

    protected override double Largest(in Parameters parameters, double from, double to) =>
        Rate(parameters, parameters.First > 1 ? to : from);

    protected override double AgeAt(in Parameters parameters, double target, double low, double high) =>
        parameters.Second * Math.Pow(target, 1 / parameters.First);
}
