using PopSim.Core.Models;

namespace PopSim.Core.Samplers;

/// <summary>The flows of a run, of individuals or of counts, as a <see cref="FlowStep"/> sees them.</summary>
internal interface IFlowEquations
{
    VariableValues.Entry[] Variables { get; }

    /// <summary>Lets the model's functions see these values.</summary>
    void Show(ReadOnlySpan<double> values);

    /// <summary>Whether, at the values shown for this date, a condition has changed or a rate has left its range.</summary>
    bool HasTurned(double date);
}
