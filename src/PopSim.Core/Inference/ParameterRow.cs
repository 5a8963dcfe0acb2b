namespace PopSim;

/// <summary>A parameter's value in one draw of a calibration or an appraisal.</summary>
/// <param name="Draw">The draw's number, from 0.</param>
/// <param name="Parameter">The parameter's name.</param>
/// <param name="Value">Its value.</param>
public sealed record ParameterRow(int Draw, string Parameter, double Value);
