namespace PopSim;

/// <summary>Marks a curve as a published table, whose zero below <c>FirstAge</c> means only that it has no rate there.</summary>
internal sealed record TableSource(double FirstAge, Warning[] Warnings);
