namespace PopSim.Core.Solving;

/// <summary>A cell of a grid on the birth and the entry, and the edges that end its class, among so many that are known.</summary>
internal readonly record struct Neighbourhood(
    double Birth,
    double Entry,
    (double, double, double) NextEdges,
    int Edges
);

/// <summary>Says which cohorts are neighbours: close in birth and entry, with no known jump of a function between them.</summary>
internal sealed class Neighbourhoods(Marks births, double span, double slack)
{
    private const int CellsInSpan = 16;

    public readonly Marks Entries = new(slack);
    public readonly Marks AgesAtEntry = new(slack);

    /// <summary>Null for a cohort on an edge, which may belong to either side.</summary>
    public Neighbourhood? Of(in Cohort cohort)
    {
        (double birth, double entry, _) = cohort;
        if (births.Has(birth) || Entries.Has(entry) || AgesAtEntry.Has(entry - birth))
            return null;
        double width = span / CellsInSpan;
        return new Neighbourhood(
            Math.Floor(birth / width),
            Math.Floor(entry / width),
            (births.After(birth), Entries.After(entry), AgesAtEntry.After(entry - birth)),
            births.Count + Entries.Count + AgesAtEntry.Count
        );
    }
}
