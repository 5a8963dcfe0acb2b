namespace PopSim;

/// <summary>
/// Walks a spell's diagonal through a Lexis grid. An edge that falls at the spell's end is crossed, since cells are
/// [from, to). Where a birthday falls on the edge of a period it comes first, so that stocks agree with pyramids.
/// </summary>
internal static class LexisWalk
{
    /// <summary>Adds the spell up to the given date, with the columns counted from the origin. <paramref name="arrival"/> is how it began, if it is a life's first.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Add(LexisGrid grid, LexisCounts counts, double birth, double origin, (double From, double To) spell, double date, double weight, LexisFlow? arrival)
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
        int time = grid.Times.Rank(origin, grid.ByCohort ? birth : from);
        bool agesIn = from > spell.From && firstBirthday > firstDate;
        if (agesIn && !grid.ByCohort && origin + times[time - 1] == from)
            time--;
        if (age == ages.Length || time == 0 || time == times.Length)
            return;

        int cell = ((time - 1) * grid.Rows) + age - 1;
        if (from > spell.From)
            arrival = agesIn ? LexisFlow.AgedIntoGrid : LexisFlow.FirstSeen;
        if (arrival is { } flow)
            counts.Flow(flow)[cell] += weight;

        // Invariant: from lies in the cell, which ends at the earlier of the next age edge and the next period edge.
        double[] agedOut = counts.Flow(LexisFlow.AgedOut);
        double[] carriedOver = counts.Flow(LexisFlow.CarriedOver);
        double birthday = birth + ages[age];
        double newYear = grid.ByCohort ? double.PositiveInfinity : origin + times[time];
        while (true)
        {
            if (birthday <= newYear)
            {
                if (birthday > to)
                    break;
                counts.Expose(cell, birthday - from, weight);
                agedOut[cell++] += weight;
                if (++age == ages.Length)
                    return;
                from = birthday;
                birthday = birth + ages[age];
            }
            if (newYear < birthday)
            {
                if (newYear > to)
                    break;
                counts.Expose(cell, newYear - from, weight);
                carriedOver[cell] += weight;
                if (++time == times.Length)
                    return;
                cell += ages.Length - 1;
                from = newYear;
                newYear = origin + times[time];
            }
        }
        counts.Expose(cell, to - from, weight);
        if (spell.To == double.PositiveInfinity)
            counts.Flow(LexisFlow.LastSeen)[cell] += weight;
    }
}
