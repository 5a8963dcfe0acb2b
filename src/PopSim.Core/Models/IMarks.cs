namespace PopSim.Core.Models;

/// <summary>
/// Thins the events of a rate that has been raised for alignment. Each is given a uniform mark, and happens if that is
/// low enough, so a slightly different threshold changes only a few of them.
/// </summary>
internal interface IMarks<T>
{
    /// <summary>A test of marks for one thread.</summary>
    IMarkTest<T> NewMarkTest();

    /// <summary>Where one thread is to list the lives that any event makes. Null unless the try follows families.</summary>
    List<Descent>? NewDescents();
}

/// <summary>Says which candidates happen. It may run the event's kernel on the given key, to see where one would lead.</summary>
internal interface IMarkTest<T>
{
    bool Keeps(in Occurrence<T> candidate, ulong lineage, ulong kernelKey, double uniform);

    /// <summary>Whether the last candidate was decided by a ruling, and not by its mark.</summary>
    bool WasRuled { get; }

    /// <summary>The same for a Poisson entry, whose kernel's key stands for a lineage.</summary>
    bool KeepsEntry(double date, ulong kernelKey, double uniform);
}

/// <summary>The lineage of a new life, and that of the life or the entry that made it.</summary>
internal readonly record struct Descent(ulong Child, ulong Maker);
