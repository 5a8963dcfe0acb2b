namespace PopSim;

/// <summary>What is legal but almost surely not meant is listed in <c>Warnings</c> on the result that it concerns.</summary>
public static class Warnings
{
    /// <summary>Whether the first warning of each kind in this process also goes to standard error. On by default.</summary>
    public static bool ToStandardError { get; set; } = true;
}
