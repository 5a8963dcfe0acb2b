using System.Runtime.InteropServices;
using PopSim.Core.Randomness;

namespace PopSim.Core.Running;

/// <summary>
/// Settles what the factors leave. It reverses one candidate, drawn at random from its cell, in each of many families. Families
/// are independent, so one try shows what each reversal does to every total, and any choice of them adds up. A reversal changes
/// nothing before its date, so the choice goes through the periods in order, and takes those that bring the period nearer.
/// </summary>
internal sealed class RemainderSearch
{
    private const int MostIdleRounds = 6;
    private const int LeastProposals = 6;

    private readonly Target[] targets;
    private readonly Dictionary<ulong, bool> rulings;
    private readonly int[][] periods; // The cells that end at each date, in order.
    private readonly List<Candidate> candidates;
    private readonly Dictionary<ulong, Proposal> proposals = []; // By family.
    private readonly int[] periodOf;
    private readonly CountTies[] ties;
    private readonly Func<double, bool> mayRefit;
    private int idleRounds;

    /// <summary>It adds the reversals that it takes to the rulings, under which the candidates were drawn. The
    /// function says whether the factors of the period that ends at a date may still be fitted again.</summary>
    public RemainderSearch(
        Target[] targets,
        List<Candidate> candidates,
        Dictionary<ulong, bool> rulings,
        Func<double, bool> mayRefit
    )
    {
        (this.targets, this.candidates, this.rulings, this.mayRefit) = (targets, candidates, rulings, mayRefit);
        periods =
        [
            .. Enumerable
                .Range(0, targets.Length)
                .GroupBy(cell => targets[cell].To)
                .OrderBy(cells => cells.Key)
                .Select(cells => cells.ToArray()),
        ];
        periodOf = new int[targets.Length];
        foreach ((int period, int[] cells) in periods.Index())
            Array.ForEach(cells, cell => periodOf[cell] = period);
        ties = TiesByPeriod();
        Counts = new long[targets.Length];
        foreach (Candidate candidate in candidates)
            Counts[candidate.Cell] += candidate.IsKept ? candidate.Sign : 0;
    }

    /// <summary>The totals that a try under the rulings would have.</summary>
    public long[] Counts { get; }

    public bool IsStuck => idleRounds >= MostIdleRounds;

    private int FirstMissed => Array.FindIndex(periods, cells => !AreMet(cells));

    /// <summary>Changes of log factors for the first period that misses, if its miss is beyond chance. Reversals would hide that.</summary>
    public (int Cell, double Step)[] Refit() =>
        StepsFor(FirstMissed) is { } steps ? [.. periods[FirstMissed].Zip(steps)] : [];

    /// <summary>The rulings for a try of new reversals. Earlier periods have the first pick of the families.</summary>
    public Dictionary<ulong, bool> Propose(int round)
    {
        proposals.Clear();
        double[] shares = Shares();
        List<(int Period, double Turn, Candidate Candidate)> picks = [];
        foreach (Candidate own in candidates)
        {
            double turn = new RandomStream(Keys.Derive(own.Key, round)).NextDouble() / shares[KindOf(own)];
            if (turn < 1)
                picks.Add((periodOf[own.Cell], turn, own));
        }
        foreach ((_, _, Candidate own) in picks.OrderBy(pick => (pick.Period, pick.Turn)))
            proposals.TryAdd(own.Family, new Proposal(own, Keys.Derive(~own.Key, round)));
        Dictionary<ulong, bool> tried = new(rulings);
        foreach (Proposal proposal in proposals.Values)
            tried[proposal.Reversed.Key] = !proposal.Reversed.IsKept;
        return tried;
    }

    /// <summary>Takes the reversals that help, given the candidates of the try that made them all.</summary>
    public void Choose(List<Candidate> tried)
    {
        AddChanges(candidates, -1);
        AddChanges(tried, 1);
        int first = FirstMissed;
        double costBefore = Cost(periods[first]);
        ILookup<double, Proposal> byFirstChange = proposals
            .Values.OrderBy(proposal => proposal.Order)
            .ToLookup(FirstChange);
        HashSet<ulong> taken = [];
        for (int period = first; period < periods.Length && StepsFor(period) is null; period++)
        {
            int[] cells = periods[period];
            Proposal[] own = [.. byFirstChange[targets[cells[0]].To]];
            TakeWhileNearer(cells, own, taken);

            // A reversal that only passes a miss on to another cell may open the way for one that ends it.
            TakeEach(cells, own, taken, leastGain: -1e-9);
            TakeWhileNearer(cells, own, taken);
        }
        idleRounds = AreMet(periods[first]) || Cost(periods[first]) < costBefore - 1e-9 ? 0 : idleRounds + 1;
        candidates.RemoveAll(candidate => taken.Contains(candidate.Family));
        candidates.AddRange(tried.Where(candidate => taken.Contains(candidate.Family)));
    }

    // Each cell has two kinds of candidate: those whose reversal adds to it, and those whose reversal takes from it.
    private static int KindOf(in Candidate own) => (2 * own.Cell) + (own.IsKept == own.Sign > 0 ? 1 : 0);

    /// <summary>The share of each kind to propose. A cell that is met gets some too, since other reversals may upset it.</summary>
    private double[] Shares()
    {
        int[] available = new int[2 * targets.Length];
        foreach (Candidate own in candidates)
            available[KindOf(own)]++;
        int first = FirstMissed;
        double ShareOf(int count, int kind)
        {
            int cell = kind / 2;
            double shortfall = (targets[cell].Records - Counts[cell]) * (kind % 2 == 0 ? 1 : -1);
            double effort =
                periodOf[cell] < first ? 0
                : periodOf[cell] == first ? 4 << (2 * idleRounds)
                : 1;
            return effort * (LeastProposals + (3 * Math.Max(0, shortfall))) / count;
        }
        return [.. available.Select(ShareOf)];
    }

    private CountTies[] TiesByPeriod()
    {
        List<Candidate>[] events = Array.ConvertAll(periods, _ => new List<Candidate>());
        int[] places = new int[targets.Length];
        foreach ((int place, int cell) in periods.SelectMany(cells => cells.Index()))
            places[cell] = place;
        foreach (Candidate own in candidates)
        {
            if (own.IsKept)
                events[periodOf[own.Cell]].Add(own with { Cell = places[own.Cell] });
        }
        return [.. periods.Zip(events, (cells, own) => new CountTies(cells.Length, CollectionsMarshal.AsSpan(own)))];
    }

    private double[]? StepsFor(int period) =>
        mayRefit(targets[periods[period][0]].To)
            ? ties[period].StepsFor(Array.ConvertAll(periods[period], cell => targets[cell].Shortfall(Counts[cell])))
            : null;

    private void AddChanges(List<Candidate> run, int sign)
    {
        foreach (Candidate own in run)
        {
            if (own.IsKept && proposals.TryGetValue(own.Family, out Proposal? proposal))
                proposal.Changes[own.Cell] = proposal.Changes.GetValueOrDefault(own.Cell) + (sign * own.Sign);
        }
    }

    private double FirstChange(Proposal proposal) =>
        proposal.Changes.Where(change => change.Value != 0).Min(change => (double?)targets[change.Key].To)
        ?? double.PositiveInfinity;

    private void TakeWhileNearer(int[] cells, Proposal[] own, HashSet<ulong> taken)
    {
        int before;
        do
        {
            before = taken.Count;
            TakeEach(cells, own, taken, leastGain: 1e-9);
        } while (taken.Count > before);
    }

    private void TakeEach(int[] cells, Proposal[] own, HashSet<ulong> taken, double leastGain)
    {
        double to = targets[cells[0]].To;
        bool areMet = AreMet(cells);
        for (int i = 0; i < own.Length && !areMet; i++)
        {
            (Candidate reversed, Dictionary<int, int> changes) = (own[i].Reversed, own[i].Changes);
            double gain = changes
                .Where(change => targets[change.Key].To == to)
                .OrderBy(change => change.Key)
                .Sum(change => Cost(change.Key, 0) - Cost(change.Key, change.Value));
            if (gain < leastGain || !taken.Add(reversed.Family))
                continue;
            rulings[reversed.Key] = !reversed.IsKept;
            foreach ((int cell, int change) in changes)
                Counts[cell] += change;
            areMet = AreMet(cells);
        }
    }

    private bool AreMet(int[] cells) => cells.All(cell => targets[cell].Miss(Counts[cell]) <= 1);

    private double Cost(int[] cells) => cells.Sum(cell => Cost(cell, 0));

    // A miss within the tolerance costs little, so that it gives way to one beyond it.
    private double Cost(int cell, int change)
    {
        double miss = targets[cell].Miss(Counts[cell] + change);
        return miss * miss * (miss > 1 ? 1 : 0.1);
    }

    private sealed record Proposal(Candidate Reversed, ulong Order)
    {
        /// <summary>What it does to the totals, by cell.</summary>
        public Dictionary<int, int> Changes { get; } = [];
    }
}
