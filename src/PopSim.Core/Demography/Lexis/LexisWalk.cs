using System.Runtime.Intrinsics;
using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>
/// Walks one group's spells through a Lexis grid. An edge that falls at a spell's end is crossed, since cells are
/// [from, to). Where a birthday falls on the edge of a period it comes first, so that stocks agree with pyramids.
/// </summary>
internal sealed class LexisWalk(LexisGrid grid, bool isWeighted)
{
    // The ways in which a stay in a cell ends.
    private const int ByAge = 0;
    private const int ByPeriod = 1;
    private const int Within = 2;

    // Whole columns are crossed at one stroke, and booked here as the steps of a running total along the row.
    private const int Across = 3;
    private const int Ways = 4;

    private readonly LexisCounts counts = new(grid);

    // For each cell and way: the time lived, and the people who went that way. One addition then serves both.
    private readonly Unchecked<Vector128<double>> stays = new(Ways * grid.Cells);
    private readonly Unchecked<Vector128<double>> squaredStays = new(isWeighted ? Ways * grid.Cells : 0);

    /// <summary>
    /// Adds the spell up to the given date, with the columns counted from the origin. <paramref name="arrival"/> is how
    /// its life began. Returns the cell of the event that ended it, or -1.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public int Add<T>(
        double birth,
        double origin,
        in SpellRecord<T> spell,
        double date,
        double weight,
        LexisFlow arrival
    )
    {
        ReadOnlySpan<double> ages = grid.Ages.Values;
        ReadOnlySpan<double> times = grid.Times.Values;
        double firstBirthday = birth + ages[0];
        double firstDate = grid.ByCohort ? double.NegativeInfinity : origin + times[0];
        double from = double.MaxNative(spell.From, double.MaxNative(firstBirthday, firstDate));
        double to = double.MinNative(spell.To, date);
        if (from > to)
            return -1;
        int age = grid.Ages.Rank(birth, from);
        int time = grid.ColumnRank(birth, origin, from);
        bool agesIn = from > spell.From && firstBirthday > firstDate;
        if (agesIn && !grid.ByCohort && origin + times[time - 1] == from)
            time--;
        if (age == ages.Length || time == 0 || time == times.Length)
            return -1;

        if (from > spell.From)
            arrival = agesIn ? LexisFlow.AgedIntoGrid : LexisFlow.FirstSeen;
        if (spell.IsFirst || from > spell.From)
            counts.Flow(arrival)[((time - 1) * grid.Rows) + age - 1] += weight;

        bool goesOn = spell.To == double.PositiveInfinity;
        var path = new Diagonal(birth, grid.ByCohort ? double.PositiveInfinity : origin, age, time, from, to, goesOn);
        if (isWeighted)
            AddSquares(path, weight);
        int last = Cross(path, weight, stays);
        if (goesOn || last < 0)
            return -1;
        double[]?[] events = spell.IsLast ? counts.Ends : counts.Changes;
        (events[spell.Label] ??= new double[grid.Cells])[last] += weight;
        return last;
    }

    /// <summary>Call it once, after the last spell, with the events whose changes of traits are unknown.</summary>
    public LexisCounts Finish(string[] unknown)
    {
        foreach ((int code, Label label) in grid.Labels.Index())
        {
            if (unknown.Contains(label.Name))
                counts.Changes[code] = Columns.Filled(double.NaN, grid.Cells);
        }
        AddWholeColumns(stays);
        if (isWeighted)
        {
            AddWholeColumns(squaredStays);
            counts.SquaredExposure = new double[grid.Cells];
        }
        for (int cell = 0; cell < grid.Cells; cell++)
        {
            counts.Exposure[cell] = TimeIn(stays, cell);
            counts.SquaredExposure?[cell] = TimeIn(squaredStays, cell);
            counts.Flow(LexisFlow.AgedOut)[cell] = stays[(Ways * cell) + ByAge][1];
            counts.Flow(LexisFlow.CarriedOver)[cell] = stays[(Ways * cell) + ByPeriod][1];
            counts.Flow(LexisFlow.LastSeen)[cell] = stays[(Ways * cell) + Within][1];
        }
        return counts;
    }

    private void AddWholeColumns(Unchecked<Vector128<double>> sums)
    {
        var rows = new RunningTotal[grid.Rows];
        for (int column = 0, place = 0; column < grid.Columns; column++)
        {
            double width = grid.Times[column + 1] - grid.Times[column];
            for (int row = 0; row < rows.Length; row++, place += Ways)
            {
                double people = rows[row].Next(sums[place + Across]);
                if (people != 0)
                    sums[place + ByPeriod] += Vector128.Create(people * width, people);
            }
        }
    }

    private static double TimeIn(Unchecked<Vector128<double>> sums, int cell) =>
        (sums[(Ways * cell) + ByAge] + sums[(Ways * cell) + ByPeriod] + sums[(Ways * cell) + Within])[0];

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void AddSquares(Diagonal path, double weight) => Cross(path, weight * weight, squaredStays);

    /// <summary>Adds the stay in each cell. Returns the last cell, or -1 on leaving the grid.</summary>
    [MethodImpl(AggressiveInlining)]
    private int Cross(Diagonal path, double weight, Held<Vector128<double>> sums)
    {
        ReadOnlySpan<double> ages = grid.Ages.Values;
        ReadOnlySpan<double> times = grid.Times.Values;
        (double birth, double origin, int age, int time, double from, double to, bool goesOn) = path;
        Vector128<double> people = Vector128.Create(0, weight);
        Vector128<double> perUnit = Vector128.Create(weight, 0);

        // Invariant: from lies in the cell, which ends at the earlier of the next age edge and the next period edge.
        int column = Ways * (ages.Length - 1);
        int place = ((time - 1) * column) + (Ways * (age - 1));
        double birthday = birth + ages[age];
        double newYear = origin + times[time];
        while (true)
        {
            if (birthday <= newYear)
            {
                if (birthday > to)
                    break;
                sums[place + ByAge] += people + (perUnit * (birthday - from));
                if ((uint)++age >= (uint)ages.Length)
                    return -1;
                place += Ways;
                from = birthday;
                birthday = birth + ages[age];
            }
            if (newYear < birthday)
            {
                if (newYear > to)
                    break;
                sums[place + ByPeriod] += people + (perUnit * (newYear - from));
                if ((uint)++time >= (uint)times.Length)
                    return -1;
                place += column;
                from = newYear;
                newYear = origin + times[time];
                if (newYear < birthday && newYear <= to)
                {
                    int reached = grid.Times.Rank(origin, double.MinNative(birthday, to));
                    reached -= origin + times[reached - 1] == birthday ? 1 : 0;
                    sums[place + Across] += RunningTotal.StepOf(weight);
                    if (reached == times.Length)
                        return -1;
                    place += (reached - time) * column;
                    sums[place + Across] -= RunningTotal.StepOf(weight);
                    time = reached;
                    from = origin + times[time - 1];
                    newYear = origin + times[time];
                }
            }
        }
        sums[place + Within] += Vector128.Create(weight * (to - from), goesOn ? weight : 0);
        return place / Ways;
    }

    /// <summary>Age and Time are the numbers of edges reached at From. An infinite origin never reaches another column.</summary>
    private readonly record struct Diagonal(
        double Birth,
        double Origin,
        int Age,
        int Time,
        double From,
        double To,
        bool GoesOn
    );
}
