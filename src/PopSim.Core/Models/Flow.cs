namespace PopSim.Core.Models;

/// <summary>A variable that follows a differential equation between events.</summary>
internal sealed class Flow<T>(Variable variable, Func<Census<T>, double> derivative)
    : ModelPart<T>($"flow {variable.Name}")
{
    public Variable Variable => variable;

    public Func<Census<T>, double> Derivative => derivative;

    internal override string Coupling => "reads the census";

    internal override bool CanEndOrChange => false;

    internal override bool Occurs => false;

    public override string ToString() => $"flow '{variable}'";
}

internal sealed class FlowToleranceRule<T>(double tolerance) : ModelPart<T>("flowTolerance")
{
    public const double Default = 1e-8;

    public double Tolerance => tolerance;

    internal override bool CanEndOrChange => false;

    internal override bool Occurs => false;

    public override string ToString() => Say($"{Name} {tolerance}");

    internal override void Validate() =>
        Check(tolerance is >= 1e-12 and <= 1e-3, "the value", tolerance, "a number from 1e-12 to 0.001");
}
