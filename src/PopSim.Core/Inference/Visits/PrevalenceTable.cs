using PopSim.Core.Demography;

namespace PopSim.Core.Inference;

/// <summary>
/// Observed against expected prevalence, at the visits themselves, so that no state is carried forward. A label's chance at a
/// visit is the likelihood of finding it there, over that of being alive.
/// </summary>
internal sealed class PrevalenceTable<T>(Model<T> model, Patient<T>[] patients, Func<T, string> labelOf)
{
    private readonly VisitLikelihood<T> likelihood = new(model, patients, default);

    public PrevalenceRow[] Rows(IEnumerable<double> periodEdges)
    {
        double[] edges = Require.Increasing(Require.Given(periodEdges), "The edges of the periods");
        if (edges.Length < 2)
            throw new ArgumentException("There is no period. Give at least two edges, in time since the first visit.");
        string[] labels = Grouping.Ordered(
            from patient in patients
            from visit in patient.Seen
            from state in visit.States ?? []
            select new GroupKey<string>(labelOf(state.Traits))
        );
        var counted = (
            from index in Enumerable.Range(0, patients.Length)
            from visit in patients[index].Seen.Skip(1)
            where visit.States is [_]
            select (Index: index, visit.Date, Label: labelOf(visit.States![0].Traits))
        ).ToLookup(visit => PeriodOf(edges, patients[visit.Index].First, visit.Date));
        return
        [
            .. from period in Enumerable.Range(0, edges.Length - 1)
            from label in labels
            select new PrevalenceRow(
                edges[period],
                edges[period + 1],
                label,
                counted[period].Count(),
                counted[period].Count(visit => visit.Label == label),
                counted[period].Sum(visit => ChanceOf(label, visit.Index, visit.Date))
            ),
        ];
    }

    // A visit on an anniversary belongs to the period that ends there, however the dates have rounded.
    private static int PeriodOf(double[] edges, double first, double date) =>
        edges.Count(edge => first + edge < date - Spacing.Rounding(date, first)) - 1;

    private double ChanceOf(string label, int index, double date)
    {
        Patient<T> Finding(Func<T, bool>? test) =>
            patients[index] with
            {
                Seen = [patients[index].Seen[0], new Visit<T>(date, Test: test)],
                End = null,
            };
        double alive = likelihood.OfPossible(Finding(null), index);
        return Math.Exp(likelihood.Of(Finding(traits => labelOf(traits) == label), index).Value - alive);
    }
}
