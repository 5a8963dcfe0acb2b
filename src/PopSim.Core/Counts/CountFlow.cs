using PopSim.Core.Models;

namespace PopSim.Core.Counts;

/// <summary>A variable that follows a differential equation between jumps.</summary>
internal sealed class CountFlow(Variable variable, Func<CountView, double> derivative)
    : CountPart($"flow {variable.Name}")
{
    public Variable Variable => variable;

    public Func<CountView, double> Derivative => derivative;

    /// <summary>Gives each flow's variable its value, without a record.</summary>
    public static void Show(CountFlow[] flows, ReadOnlySpan<double> values, CountView view)
    {
        for (int i = 0; i < flows.Length; i++)
            view.Variables.Show(flows[i].Variable, values[i]);
    }

    public override string ToString() => $"flow '{variable}'";
}

internal sealed class CountFlowTolerance(double tolerance) : CountPart("flowTolerance")
{
    public const double Default = FlowToleranceRule<object>.Default;

    public double Tolerance { get; } =
        tolerance is >= 1e-12 and <= 1e-3
            ? tolerance
            : throw new ArgumentException(Say($"The flowTolerance is {tolerance}. Give one from 1e-12 to 0.001."));

    public override string ToString() => Say($"{Name} {Tolerance}");
}
