namespace PopSim.Core.Populations;

/// <summary>A variable took a value at a date.</summary>
internal readonly record struct VariableSetting(string Name, double Date, double Value);
