namespace PopSim;

/// <summary>A step function of the date, zero before its first step. Immutable.</summary>
internal sealed class Steps
{
    public static readonly Steps One = new([double.NegativeInfinity], [1]);

    private readonly double[] dates;
    private readonly double[] values;
    private readonly double[] areas; // Up to each date, from the first.

    public Steps(double[] dates, double[] values)
    {
        this.dates = dates;
        this.values = values;
        areas = new double[dates.Length];
        for (int i = 1; i < dates.Length; i++)
            areas[i] = areas[i - 1] + (values[i - 1] * (dates[i] - dates[i - 1]));
    }

    public ReadOnlySpan<double> Dates => dates;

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
        CompensatedSum sum = default;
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

    public double At(double date) => Rank(date) is > 0 and int rank ? values[rank - 1] : 0;

    public double Before(double date) => At(Math.BitDecrement(date));

    public double Integral(double from, double to)
    {
        int first = Rank(from) - 1;
        int last = Rank(to) - 1;
        return first == last ? At(from) * (to - from) : Area(last, to) - Area(first, from);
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

    private double Area(int step, double date) => step < 0 ? 0 : areas[step] + (values[step] * (date - dates[step]));

    private int Rank(double date) => Array.BinarySearch(dates, date) is var found && found >= 0 ? found + 1 : ~found;
}
