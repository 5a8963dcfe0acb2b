namespace PopSim.Core.Checks;

/// <summary>A step function of the date, zero before its first step. Immutable.</summary>
internal sealed class Steps
{
    public static readonly Steps One = new([double.NegativeInfinity], [1]);

    private readonly double[] dates;
    private readonly double[] values;

    // A tree of sums, whose leaves are the areas of the steps. Unlike a difference of running totals, a range of it keeps
    // its digits beside steps that are far larger.
    private readonly double[] areas;

    public Steps(double[] dates, double[] values)
    {
        this.dates = dates;
        this.values = values;
        areas = new double[2 * dates.Length];
        for (int step = 0; step + 1 < dates.Length; step++)
            areas[dates.Length + step] = values[step] * (dates[step + 1] - dates[step]);
        for (int node = dates.Length - 1; node > 0; node--)
            areas[node] = areas[2 * node] + areas[(2 * node) + 1];
    }

    /// <summary>The sum of terms that each hold on [From, To).</summary>
    public static Steps Sum(IEnumerable<(double From, double To, double Term)> terms)
    {
        List<(double Date, double Change, bool Ends)> turns = [];
        foreach ((double from, double to, double term) in terms.Where(own => own.Term != 0 && own.From < own.To))
        {
            turns.Add((from, term, false));
            turns.Add((to, term, true));
        }
        turns.Sort((one, other) => one.Date.CompareTo(other.Date));
        List<double> dates = [];
        List<double> values = [];
        ExactSum sum = default;
        for (int i = 0; i < turns.Count; i++)
        {
            if (turns[i].Ends)
                sum.Remove(turns[i].Change);
            else
                sum.Add(turns[i].Change);
            if (i + 1 < turns.Count && turns[i + 1].Date == turns[i].Date)
                continue;
            dates.Add(turns[i].Date);
            values.Add(sum.Value);
        }
        return new Steps([.. dates], [.. values]);
    }

    /// <summary>One where the count is above zero.</summary>
    public static Steps WhereAny(Steps count) =>
        new(count.dates, Array.ConvertAll(count.values, own => own > 0 ? 1.0 : 0));

    public Steps Times(Steps other)
    {
        double[] all = [.. dates.Union(other.dates).Where(double.IsFinite).Order()];
        return new(all, Array.ConvertAll(all, date => At(date) * other.At(date)));
    }

    public double At(double date) => Rank(date) is > 0 and int rank ? values[rank - 1] : 0;

    /// <summary>The date of the first step after this one; infinity if there is none.</summary>
    public double After(double date) =>
        Rank(date) is var rank && rank < dates.Length ? dates[rank] : double.PositiveInfinity;

    public double Before(double date) => At(Math.BitDecrement(date));

    public double Integral(double from, double to)
    {
        int first = Rank(from) - 1;
        int last = Rank(to) - 1;
        double opening = first < 0 ? 0 : values[first];
        return first == last
            ? opening * (to - from)
            : (opening * (dates[first + 1] - from)) + Area(first + 1, last) + (values[last] * (to - dates[last]));
    }

    /// <summary>The integral of its product with a function, given the integral of that one between any two dates.</summary>
    public double Integral(double from, double to, Func<double, double, double> integral)
    {
        double sum = 0;
        for (int rank = Rank(from); from < to; rank++)
        {
            double end = rank < dates.Length ? Math.Min(to, dates[rank]) : to;
            if (rank > 0 && values[rank - 1] != 0)
                sum += values[rank - 1] * integral(from, end);
            from = end;
        }
        return sum;
    }

    /// <summary>The area of the steps in [first, end).</summary>
    private double Area(int first, int end)
    {
        double sum = 0;
        for (int low = dates.Length + first, high = dates.Length + end; low < high; low /= 2, high /= 2)
        {
            if (low % 2 == 1)
                sum += areas[low++];
            if (high % 2 == 1)
                sum += areas[--high];
        }
        return sum;
    }

    private int Rank(double date) => Array.BinarySearch(dates, date) is var found && found >= 0 ? found + 1 : ~found;
}
