namespace PopSim.Core.Models;

/// <summary>
/// Thins the events of a rate that has been raised for alignment. Each is given a uniform mark, and happens if that is
/// low enough, so a slightly different threshold changes only a few of them.
/// </summary>
internal interface IMarks<T>
{
    /// <summary>A test of marks for one thread. It is given the individual at the event, and a uniform draw.</summary>
    Func<Individual<T>, double, bool> NewMarkTest();
}
