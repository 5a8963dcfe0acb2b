namespace PopSim;

/// <summary>The columns of figures in a table of rates, and those of them that hold a number.</summary>
internal sealed record RateColumns(RateColumn[] All, HashSet<RateColumn> WithNumbers, string Path);
