using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>
/// Where rates, kernels and amounts are known to jump, on each clock. What is yet to come for a life jumps or bends
/// where two of those meet, and polynomials are fitted only between such places.
/// </summary>
internal sealed class Breaks(double start, double end, double slack)
{
    // Beyond these, breaks are left to refinement, which is slower but as sure.
    private const int MostLags = 256;
    private const int MostCohortEdges = 1500;
    private const int FewMeetings = 64;

    public readonly Marks Dates = new(slack);
    public readonly Marks Ages = new(slack);
    public readonly Marks Durations = new(slack);

    /// <summary>Dates of birth at which a measure jumps.</summary>
    public readonly Marks Births = new(slack);

    private readonly Marks exactStays = new(slack);
    private readonly Dictionary<double, Marks> cohortEdges = [];
    private Marks? lags;
    private int mostEdges;

    /// <summary>The times by which a spell can begin before a date and lead to a break of some duration on it. Zero is one.</summary>
    public Marks Lags => lags ??= FindLags();

    public bool HasBirths { get; init; }

    /// <summary>Sets about how many edges between cohorts to give, beyond one for each break.</summary>
    public void AllowEdges(int count)
    {
        mostEdges = count;
        cohortEdges.Clear();
    }

    public Marks On(Clocks clock) =>
        clock == Clocks.Age ? Ages
        : clock == Clocks.Time ? Dates
        : Durations;

    /// <summary>False if it was known. An exact break is one at which an event is certain.</summary>
    public bool Add(Clocks clock, double reading, bool isExact = false)
    {
        bool isNew = On(clock).Add(reading) | (clock == Clocks.Duration && isExact && exactStays.Add(reading));
        if (isNew)
            cohortEdges.Clear();
        if (isNew && clock == Clocks.Duration)
            lags = null;
        return isNew;
    }

    public void Clear()
    {
        Array.ForEach([Dates, Ages, Durations, exactStays], marks => marks.Clear());
        lags = null;
    }

    /// <summary>The next break of the date or the age, for someone born on the given date.</summary>
    public double NextOnPath(double birth, double time)
    {
        double date = Dates.After(time);
        double birthday = Ages.Count == 0 ? double.PositiveInfinity : birth + Ages.After(time - birth);
        return birthday < date - slack ? birthday : date;
    }

    /// <summary>The dates of birth at which the future of a founder is not smooth.</summary>
    public Marks FounderEdges() => CohortEdges(double.NaN);

    /// <summary>The same for the dates on which someone joins at an age.</summary>
    public Marks JoinerEdges(double age) => CohortEdges(age);

    /// <summary>The ages at which the future of those who join on all dates is not smooth.</summary>
    public IEnumerable<double> JoiningAges() =>
        Ages.All.ToArray().SelectMany(age => (double[])[age, age - (end - start)]);

    /// <summary>Those at which someone who joins on one break of the date has a birthday on another, or is born on an edge.</summary>
    public IEnumerable<double> JoiningAgesBetweenDates(double youngest, double oldest)
    {
        double[] dates = [start, .. Dates.All.ToArray().Where(date => date > start && date < end), end];
        double[] ages = [.. Ages.All.ToArray().Where(age => age > youngest && age - (end - start) < oldest)];
        IEnumerable<double> waits = dates
            .SelectMany(late => dates.TakeWhile(early => early < late).Select(early => late - early))
            .Concat(Lags.All.ToArray())
            .DistinctBy(wait => Math.Round(wait, 9));
        double[] meetings =
        [
            .. ages.SelectMany(age => waits.Select(wait => age - wait))
                .Concat(Births.All.ToArray().SelectMany(birth => dates.Select(date => date - birth)))
                .Where(age => age > youngest && age < oldest)
                .DistinctBy(age => Math.Round(age, 9))
                .Take(MostLags + 1),
        ];
        return meetings.Length <= MostLags ? meetings : [];
    }

    private Marks FindLags()
    {
        var found = new Marks(slack);
        var waiting = new PriorityQueue<double, double>([(0, 0)]);
        while (found.Count < MostLags && waiting.TryDequeue(out double sum, out _) && sum <= end - start)
        {
            foreach (double stay in found.Add(sum) ? exactStays.All : [])
                waiting.Enqueue(sum + stay, sum + stay);
        }
        double[] singles = Durations.All.ToArray();
        found.AddAll(
            found
                .All.ToArray()
                .SelectMany(sum => singles.Select(single => sum + single))
                .Where(lag => lag < end - start)
                .Take(MostLags)
        );
        return found;
    }

    private Marks CohortEdges(double joiningAge)
    {
        if (cohortEdges.TryGetValue(joiningAge, out Marks? known))
            return known;
        bool isOfFounders = double.IsNaN(joiningAge);
        double[] ages = Ages.All.ToArray();
        double[] offsets = isOfFounders
            ? ages
            : [.. ages.Select(age => age - joiningAge).Where(wait => wait > 0), .. Lags.All];
        double[] dates = [start, .. Dates.All.ToArray().Where(date => date > start && date < end), end];

        int most = Math.Min(MostCohortEdges, mostEdges + (2 * (dates.Length + offsets.Length)));

        // What bends a child's future bends its parent's, a little less in each generation.
        for (
            int generation = 0;
            HasBirths && generation < 4 && dates.Length * ages.Length <= Math.Min(FewMeetings, mostEdges / 2);
            generation++
        )
            dates =
            [
                .. dates
                    .Concat(dates.SelectMany(date => ages.Select(age => date - age)).Where(date => date > start))
                    .DistinctBy(date => Math.Round(date, 9)),
            ];
        IEnumerable<double> Meetings(double[] some) =>
            some.SelectMany(date => offsets.Select(offset => date - offset))
                .Where(edge => isOfFounders ? edge <= start : edge > start)
                .DistinctBy(edge => Math.Round(edge, 9));
        double[] meetings = [.. Meetings(dates).Take(most + 1)];
        var edges = new Marks(slack);
        edges.AddAll(meetings.Length <= most ? meetings : Meetings([start, end]));
        edges.AddAll(Births.All.ToArray().Select(birth => isOfFounders ? birth : birth + joiningAge));
        edges.AddAll(isOfFounders ? [] : dates);
        return cohortEdges[joiningAge] = edges;
    }
}
