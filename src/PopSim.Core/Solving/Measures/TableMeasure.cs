using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Solving;

/// <summary>Figures by series, then by column, and then by class of age. Classes are [from, to).</summary>
internal abstract class TableMeasure<T, TGroup> : Measure<T>
{
    // A figure in each pass and at each node of the cohorts, and its place in the result.
    private const int BytesPerFigure = 300;

    private readonly int columns;
    private readonly int room;

    protected TableMeasure(SolvedSpan span, Series<T, TGroup> series, Edges ages, int columns)
        : base(span)
    {
        (Series, Ages, this.columns, room) = (series, ages, columns, series.Count);
        Sizes.RequireRoom(
            (double)Math.Max(room, 1) * columns * Rows,
            BytesPerFigure,
            "figures in this table",
            "Use wider classes, fewer dates or fewer groups."
        );
        Birthdays = Array.FindAll(ages.Values.ToArray(), age => age is > 0 and < double.PositiveInfinity);
    }

    public override int Figures => room * columns * Rows;

    public override Reads Needs => Birthdays.Length > 0 ? Reads.Age : Reads.None;

    /// <summary>Whether it has had room for every series that was met.</summary>
    public bool IsComplete => room == Series.Count;

    protected Series<T, TGroup> Series { get; }

    protected Edges Ages { get; }

    /// <summary>The edges that a life can cross.</summary>
    protected double[] Birthdays { get; }

    protected int Rows => Ages.Count - 1;

    /// <summary>One series, column by column. Interpolation can leave a figure just under zero, which no table holds.</summary>
    protected double[] CellsOf(double[] figures, int number) =>
        Array.ConvertAll(figures[(number * columns * Rows)..((number + 1) * columns * Rows)], cell =>
            Math.Max(0, cell)
        );

    protected void Add(SeriesKey key, in Individual<T> life, int column, double amount, Sums sums)
    {
        if (amount == 0)
            return;
        int number = Series.NumberOf(key);

        // Where ages are not followed, the date of birth is that of any life, and may lie ahead.
        double birth = life.Origins.Age;
        int row = Ages.Rank(birth, Math.Max(birth, life.Moment) + Span.Slack) - 1;
        if (number < room && (uint)row < (uint)Rows && (uint)column < (uint)columns)
            sums.Add((((number * columns) + column) * Rows) + row, amount);
    }
}
