namespace PopSim.Core.Hazards;

/// <summary>
/// The free numbers of a curve. A hazard holds them, so that a whole family needs only one curve object, and making one
/// of its members allocates nothing. <c>Since</c> is the date from which a <see cref="SinceCurve"/> counts.
/// </summary>
internal readonly record struct Parameters(double First, double Second = 0, double Since = 0);
