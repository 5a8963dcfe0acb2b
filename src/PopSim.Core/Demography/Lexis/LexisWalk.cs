namespace PopSim;

/// <summary>
/// Walks a spell's diagonal through a Lexis grid. An edge that falls at the spell's end is crossed, since cells are
/// [from, to). Where a birthday falls on the edge of a period it comes first, so that stocks agree with pyramids.
/// </summary>
internal static class LexisWalk
{
    /// <summary>Adds the spell up to the given date, with the columns counted from the origin. <paramref name="arrival"/> is how its life began.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Add<T>(
        LexisGrid grid,
        LexisCounts counts,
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
            return;
        int age = grid.Ages.Rank(birth, from);
        int time = grid.ColumnRank(birth, origin, from);
        bool agesIn = from > spell.From && firstBirthday > firstDate;
        if (agesIn && !grid.ByCohort && origin + times[time - 1] == from)
            time--;
        if (age == ages.Length || time == 0 || time == times.Length)
            return;

        int cell = ((time - 1) * grid.Rows) + age - 1;
        if (from > spell.From)
            arrival = agesIn ? LexisFlow.AgedIntoGrid : LexisFlow.FirstSeen;
        if (spell.IsFirst || from > spell.From)
            counts.Flow(arrival)[cell] += weight;

        var path = new Diagonal(birth, grid.ByCohort ? double.PositiveInfinity : origin, age, time, from, to);
        int last = Cross(
            grid,
            path,
            weight,
            counts.Exposure,
            counts.Flow(LexisFlow.AgedOut),
            counts.Flow(LexisFlow.CarriedOver)
        );
        if (last >= 0 && spell.To == double.PositiveInfinity)
            counts.Flow(LexisFlow.LastSeen)[last] += weight;
        if (counts.SquaredExposure is { } squares)
            AddSquares(grid, path, weight, squares, counts.Unread);
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void AddSquares(LexisGrid grid, Diagonal path, double weight, double[] squares, double[] unread) =>
        Cross(grid, path, weight * weight, squares, unread, unread);

    /// <summary>Adds the time lived in each cell, and the edges crossed. Returns the last cell, or -1 on leaving the grid.</summary>
    [MethodImpl(AggressiveInlining)]
    private static int Cross(
        LexisGrid grid,
        Diagonal path,
        double weight,
        double[] exposure,
        double[] agedOut,
        double[] carriedOver
    )
    {
        ReadOnlySpan<double> ages = grid.Ages.Values;
        ReadOnlySpan<double> times = grid.Times.Values;
        (double birth, double origin, int age, int time, double from, double to) = path;

        // Invariant: from lies in the cell, which ends at the earlier of the next age edge and the next period edge.
        int cell = ((time - 1) * (ages.Length - 1)) + age - 1;
        double birthday = birth + ages[age];
        double newYear = origin + times[time];
        while (true)
        {
            if (birthday <= newYear)
            {
                if (birthday > to)
                    break;
                exposure[cell] += weight * (birthday - from);
                agedOut[cell++] += weight;
                if ((uint)++age >= (uint)ages.Length)
                    return -1;
                from = birthday;
                birthday = birth + ages[age];
            }
            if (newYear < birthday)
            {
                if (newYear > to)
                    break;
                exposure[cell] += weight * (newYear - from);
                carriedOver[cell] += weight;
                if ((uint)++time >= (uint)times.Length)
                    return -1;
                cell += ages.Length - 1;
                from = newYear;
                newYear = origin + times[time];
            }
        }
        exposure[cell] += weight * (to - from);
        return cell;
    }

    /// <summary>Age and Time are the numbers of edges reached at From. An infinite origin never reaches another column.</summary>
    private readonly record struct Diagonal(double Birth, double Origin, int Age, int Time, double From, double To);
}
