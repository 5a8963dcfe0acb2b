using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>The ways into and out of a cell, besides ends and moves. Checkpoints hold them in this order.</summary>
internal enum LexisFlow
{
    /// <summary>Present when the record or the grid's first period opens.</summary>
    FirstSeen,
    Births,
    Entries,
    AgedIntoGrid,
    AgedOut,

    /// <summary>Present at the end of the period.</summary>
    CarriedOver,

    /// <summary>Present at the population's date.</summary>
    LastSeen,
}

/// <summary>
/// One group's figures. Events are kept by label, and made only once one happens. As doubles, counts are exact up to 2^53.
/// Changes of traits that were not recorded are NaN, and so stay unknown in any sum.
/// </summary>
internal sealed class LexisCounts(Label[] labels, double[] exposure, double[]?[] ends, double[]?[] changes)
{
    public readonly Label[] Labels = labels;
    public readonly double[] Exposure = exposure;
    public readonly double[]?[] Ends = ends;
    public readonly double[]?[] Changes = changes;

    public LexisCounts(LexisGrid grid)
        : this(grid.Labels, new double[grid.Cells], new double[grid.Labels.Length][], new double[grid.Labels.Length][])
    {
        Flows = new double[Enum.GetValues<LexisFlow>().Length][];
    }

    /// <summary>By <see cref="LexisFlow"/>. Null in a table from a checkpoint that has none.</summary>
    public double[]?[]? Flows { get; set; }

    /// <summary>Time times the square of the weight, on which the variance of a rate rests. Null where all weights are 1.</summary>
    public double[]? SquaredExposure { get; set; }

    [MethodImpl(AggressiveInlining)]
    public double[] Flow(LexisFlow flow) => Flows![(int)flow] ??= new double[Exposure.Length];

    /// <summary>The grid must have every term's labels, in any order.</summary>
    public static LexisCounts Sum(LexisGrid grid, IEnumerable<LexisCounts> terms)
    {
        var sum = new LexisCounts(grid);
        foreach (LexisCounts term in terms)
        {
            if ((sum.SquaredExposure ?? term.SquaredExposure) is not null)
                sum.SquaredExposure = AddTo(
                    sum.SquaredExposure ?? [.. sum.Exposure],
                    term.SquaredExposure ?? term.Exposure
                );
            AddTo(sum.Exposure, term.Exposure);
            sum.Flows = sum.Flows is null || term.Flows is null ? null : [.. sum.Flows.Zip(term.Flows, AddTo)];
            for (int code = 0; code < term.Labels.Length; code++)
            {
                int place = term.Labels == grid.Labels ? code : Array.IndexOf(grid.Labels, term.Labels[code]);
                sum.Ends[place] = AddTo(sum.Ends[place], term.Ends[code]);
                sum.Changes[place] = AddTo(sum.Changes[place], term.Changes[code]);
            }
        }
        return sum;
    }

    public static double[] Sum(int cells, IEnumerable<double[]?> terms)
    {
        double[] sum = new double[cells];
        foreach (double[]? term in terms)
            AddTo(sum, term);
        return sum;
    }

    /// <summary>Null stands for zeros.</summary>
    private static double[]? AddTo(double[]? sum, double[]? term)
    {
        if (term is null)
            return sum;
        sum ??= new double[term.Length];
        for (int cell = 0; cell < sum.Length; cell++)
            sum[cell] += term[cell];
        return sum;
    }
}
