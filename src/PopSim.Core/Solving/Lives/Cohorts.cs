using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>So many lives of a family, at one value of its parameter. The index is the caller's.</summary>
internal readonly record struct Member(double Place, double Count, int Index = 0);

/// <summary>Lives that start alike but for one number: the date of birth of founders, or the date on which joiners come at one age.</summary>
/// <param name="State">Their first state.</param>
/// <param name="Age">That of joiners; NaN for founders.</param>
/// <param name="Date">When founders start.</param>
/// <param name="Entry">Their entry; NaN for that at birth.</param>
/// <param name="SpellStart">The start of their spell; NaN for that at birth.</param>
/// <param name="Id">Their id, where it is followed.</param>
/// <param name="IsSettled">Whether they have had all that was due at the start.</param>
/// <param name="Fired">What an earlier run did to them at the start.</param>
internal readonly record struct Family<T>(
    ChainState<T> State,
    double Age,
    double Date = 0,
    double Entry = 0,
    double SpellStart = 0,
    int Id = -1,
    bool IsSettled = false,
    Fired? Fired = null
)
{
    public bool AreFounders => double.IsNaN(Age);

    public Cohort CohortAt(double place) =>
        AreFounders ? new(place, double.IsNaN(Entry) ? place : Entry, Id) : new(Ages.BirthDate(Age, place), place, Id);

    public Seed<T> SeedAt(double place, double count) =>
        AreFounders
            ? new(new(State, double.IsNaN(SpellStart) ? place : SpellStart, count), Date, IsSettled, Fired)
            : new(new(State, place, count), place);
}

/// <summary>
/// Sums a measure over lives whose dates of birth matter. A life's figures are smooth in that date between known edges,
/// so a few courses stand for all the lives between two, and a range is halved where they are not.
/// </summary>
internal sealed class Cohorts<T>(Survey<T> survey, Fineness fineness, Course<T> course, double[] figures)
{
    private readonly NodeRule rule = fineness.Cohorts;
    private readonly double[] shares = new double[fineness.Cohorts.Count];
    private readonly double slack = survey.Slack;
    private readonly PriorityQueue<Arrival<T>, double> children = new();
    private readonly List<NodeCourse> pool = [];
    private readonly Offspring<T> offspring = new(survey);

    /// <summary>If set, it is given each member's first figure for one life, by its index, and children are left out.</summary>
    public double[]? ByMember { get; init; }

    /// <summary>The members must be in order.</summary>
    public void Add(Family<T> family, ReadOnlySpan<Member> members)
    {
        if (members.IsEmpty)
            return;
        if (HasFewPlaces(members))
        {
            AddOneByOne(family, members);
            return;
        }
        (double first, double last) = (members[0].Place, members[^1].Place);
        double edge = EdgeWithin(family, first, last);
        if (double.IsNaN(edge))
            edge = JumpWithin(family, first, last);
        if (double.IsNaN(edge) && TryNodes(family, members))
            return;
        if (double.IsNaN(edge))
            edge = EdgeWithin(family, first, last) is var found && !double.IsNaN(found) ? found : (first + last) / 2;
        int before = CountBelow(members, edge - slack);
        int after = CountBelow(members, edge + slack);
        Add(family, members[..before]);
        AddOneByOne(family, members[before..after]);
        Add(family, members[after..]);
    }

    /// <summary>Adds all the descendants, in order of birth.</summary>
    public void AddChildren()
    {
        var inflows = new Inflows<T>(rule, fineness);
        List<Arrival<T>> due = [];
        double longest = (survey.End - survey.Start) / 3 / fineness.Divisions;
        double length = longest;
        while (children.TryPeek(out _, out double first))
        {
            Marks edges = offspring.Edges();
            double last =
                edges.Has(first) || first <= survey.Start + slack
                    ? first + slack
                    : Math.Max(first, Math.Min(edges.After(first) - (2 * slack), first + length));
            due.Clear();
            while (children.TryPeek(out _, out double date) && date <= last)
                due.Add(children.Dequeue());
            if (due[^1].Date - first <= slack)
            {
                offspring.CountGeneration(first);
                foreach (IGrouping<ChainState<T>, Arrival<T>> alike in due.GroupBy(offspring.KindOf))
                    AddOneByOne(offspring.FamilyOf(alike.Key), [new Member(first, alike.Sum(child => child.Count))]);
                continue;
            }
            bool isDone = TryChildren(inflows, due, first, last);
            length = isDone ? Math.Min(longest, 2 * length) : (last - first) / 2;
            if (!isDone)
                due.ForEach(child => children.Enqueue(child, child.Date));
        }
    }

    private static int CountBelow(ReadOnlySpan<Member> members, double place) =>
        ~members.BinarySearch(new Below(place));

    private bool HasFewPlaces(ReadOnlySpan<Member> members)
    {
        for (int places = 0; places <= rule.Count && !members.IsEmpty; places++)
            members = members[CountBelow(members, Math.BitIncrement(members[0].Place))..];
        return members.IsEmpty;
    }

    /// <summary>An edge near the middle of the range, ends included; NaN if there is none.</summary>
    private double EdgeWithin(in Family<T> family, double first, double last)
    {
        Marks edges = family.AreFounders ? survey.Shared.FounderEdges() : survey.Shared.JoinerEdges(family.Age);
        double edge = edges.After((first + last) / 2);
        edge = edge < last + (slack / 2) ? edge : edges.After(first - (1.5 * slack));
        return edge < last + (slack / 2) ? edge : double.NaN;
    }

    /// <summary>A place where the rates that the lives start with jump, as from one cohort of a table to the next; NaN if there is none.</summary>
    private double JumpWithin(Family<T> family, double first, double last)
    {
        StateNotes<T> notes = survey.NotesOf(family.State);
        void Read(double place, Span<double> rates)
        {
            (double birth, double entry, int id) = family.CohortAt(place);
            Seed<T> seed = family.SeedAt(place, 1);
            (survey.State, survey.Time) = (family.State, seed.Date + (4 * slack));
            var life = Individual<T>.Watching(family.State.Traits, id, birth, entry, seed.Spells.Start, survey.Time);
            for (int risk = 0; risk < rates.Length; risk++)
            {
                survey.Part = notes.Risks[risk].Part;
                rates[risk] = notes.Risks[risk].RateOf(life, life.Origins);
            }
        }
        if (family.SeedAt(last, 1).Date >= survey.End - (4 * slack))
            return double.NaN;
        List<JumpFound> jumps = new JumpScan(Read, notes.Risks.Length, slack).Within(first, last, (last - first) / 512);
        survey.TakeReadings(notes);
        jumps.RemoveAll(jump => !(jump.Size > 0));
        return jumps.Count == 0 ? double.NaN : jumps[jumps.Count / 2].Point;
    }

    private void AddOneByOne(Family<T> family, ReadOnlySpan<Member> members)
    {
        while (!members.IsEmpty)
        {
            ReadOnlySpan<Member> alike = members[..CountBelow(members, Math.BitIncrement(members[0].Place))];
            members = members[alike.Length..];
            survey.Lives += family.AreFounders ? 1 : 0;
            NodeCourse own = Run(family, alike[0].Place, 0, isNode: false);
            double count = 0;
            foreach (Member member in alike)
            {
                count += member.Count;
                ByMember?[member.Index] = own.Figures[0];
            }
            Book(own, count, double.NegativeInfinity);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private bool TryNodes(Family<T> family, ReadOnlySpan<Member> members)
    {
        (double first, double last) = (members[0].Place, members[^1].Place);
        if (last - first > (survey.End - survey.Start) / fineness.Divisions)
            return false;
        for (int node = 0; node < rule.Count; node++)
            Run(family, double.Lerp(first, last, rule.Nodes[node]), node);
        if (!double.IsNaN(EdgeWithin(family, first, last)) || IsRough(0, last - first))
            return false;
        Span<double> counts = new double[rule.Count];
        foreach (Member member in members)
        {
            rule.Basis((member.Place - first) / (last - first), shares);
            for (int node = 0; node < shares.Length; node++)
                counts[node] += member.Count * shares[node];
            ByMember?[member.Index] = Interpolated();
        }
        for (int node = 0; node < rule.Count; node++)
            Book(pool[node], counts[node], double.NegativeInfinity);
        return true;
    }

    private double Interpolated()
    {
        double sum = 0;
        for (int node = 0; node < shares.Length; node++)
            sum += shares[node] * pool[node].Figures[0];
        return sum;
    }

    // Some of these children may have their own before the panel ends.
    private bool TryChildren(Inflows<T> inflows, List<Arrival<T>> due, double first, double last)
    {
        inflows.Open(first, last);
        due.ForEach(child => inflows.Add(offspring.KindOf(child), child.Date, child.Count));
        List<(int Place, int Node)> run = [];
        bool Follow(int place, int node, double size)
        {
            NodeCourse own = Run(offspring.FamilyOf(inflows.StateAt(place)), inflows.DateOf(node), run.Count);
            run.Add((place, node));
            foreach (Arrival<T> child in own.Children.Where(child => child.Date <= last))
                inflows.Add(offspring.KindOf(child), child.Date, child.Count);
            return node < rule.Count - 1 || !IsRough(run.Count - rule.Count, last - first);
        }
        if (!inflows.Settle(Follow) || offspring.Edges().After(first) < last)
            return false;
        for (int number = 0; number < run.Count; number++)
            Book(pool[number], inflows.At(run[number].Place, run[number].Node), last);
        return true;
    }

    private NodeCourse Run(Family<T> family, double place, int number, bool isNode = true)
    {
        course.StandsForOthers = isNode;
        if (number == pool.Count)
            pool.Add(new NodeCourse(new double[figures.Length], []));
        NodeCourse own = pool[number];
        Array.Clear(own.Figures);
        own.Children.Clear();
        survey.Count(figures.Length / 16);
        Marks? edges = ByMember is null ? offspring.Edges() : null;
        course.Run(family.CohortAt(place), [family.SeedAt(place, 1)], 1, own.Figures, own.Children, edges);
        own.Children.ForEach(offspring.Meet);
        return own;
    }

    /// <summary>Books so many lives like this one, with those of their children who are born after a date.</summary>
    private void Book(NodeCourse own, double count, double after)
    {
        for (int figure = 0; figure < figures.Length; figure++)
            figures[figure] += count * own.Figures[figure];
        foreach (Arrival<T> child in own.Children)
        {
            if (child.Date > after && child.Count * count != 0)
                children.Enqueue(child with { Count = count * child.Count }, child.Date);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private bool IsRough(int firstNode, double width)
    {
        Span<double> values = stackalloc double[rule.Count];
        (double tail, double size) = (0, 0);
        for (int figure = 0; figure < figures.Length; figure++)
        {
            for (int node = 0; node < values.Length; node++)
                size = Math.Max(size, Math.Abs(values[node] = pool[firstNode + node].Figures[figure]));
            tail = figure < figures.Length - 1 ? Math.Max(tail, rule.Tail(values)) : tail;
        }
        bool isSliver = ByMember is null && width < 0.01 * fineness.Tolerance * (survey.End - survey.Start);
        return !isSliver && tail > (fineness.CohortRoughness * size) + (1000 * fineness.Negligible);
    }

    private sealed record NodeCourse(double[] Figures, List<Arrival<T>> Children);

    private readonly struct Below(double place) : IComparable<Member>
    {
        public int CompareTo(Member other) => place > other.Place ? 1 : -1;
    }
}
