namespace PopSim.Core.Ensembles;

/// <summary>
/// Makes an ensemble go in rounds, each a range of indices. A replicate may use the results of all earlier rounds, which its
/// process has been told before it runs. A round with a failure is the last.
/// </summary>
internal interface IRounds<in TResult>
{
    /// <summary>The first index of this one's round, and the first of the next.</summary>
    (int First, int End) RoundOf(int index);

    /// <summary>It may be called while others of the same round run, and again if the replicate is run again.</summary>
    void Learn(int index, TResult result);

    /// <summary>The sign that a saved result belongs to another job; null if it shows none.</summary>
    string? Misfit(int index, TResult result);
}
