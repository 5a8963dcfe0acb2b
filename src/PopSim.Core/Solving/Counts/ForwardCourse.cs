using PopSim.Core.Counts;
using PopSim.Core.Hazards;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>
/// The forward equation, followed at one fineness on a projection that moves with the mass. It keeps a few checkpoints,
/// and goes on from the last before a date. Its steps do not depend on the dates asked for, so neither do its answers.
/// </summary>
internal sealed class ForwardCourse(CountProblem problem, CountSpace space, double relative, double absolute)
{
    private const long MostWorkByDefault = 20_000_000_000;
    private const int StepsBetweenPrunings = 256;
    private const int ProbedStates = 8;

    private readonly List<Checkpoint> checkpoints = [];
    private readonly Queue<double> pulses = [];
    private Leg? leg;
    private (double Date, double Work) furthest = (problem.Start, 0);

    /// <summary>The chances after whatever happens at the date.</summary>
    public Chances At(double date)
    {
        // A failure leaves no leg behind, so the next question starts from a checkpoint.
        (Leg? last, leg) = (leg, null);
        Checkpoint? saved = checkpoints.FindLast(checkpoint => checkpoint.Chances.Date <= date);
        bool canGoOn = last is not null && last.Solver.Previous <= date && saved!.Chances.Date <= last.Solver.Time;
        Leg now = canGoOn ? last! : Begin(saved ?? First());
        while (now.Solver.Time <= date)
        {
            if (now.Edge < problem.Edges.Length && now.Solver.Time == problem.Edges[now.Edge])
                now = PassEdge(now);
            else if (now.Solver.Time == date)
                break;
            else if (now.IsStale)
                now = Begin(new Checkpoint(now.At(now.Solver.Time), now.Edge, now.Solver.NextStep));
            else
                Step(now);
        }
        leg = now;
        return now.At(date);
    }

    private Checkpoint First()
    {
        var certain = new Chances(problem.Start, [space.First], [1, 0, .. new double[problem.Names.Length]]);
        return new Checkpoint(Settled(certain), 1, double.PositiveInfinity);
    }

    private Leg Begin(Checkpoint from)
    {
        problem.Date = from.Chances.Date;
        double spacing = (problem.Horizon - problem.Start) / CountProblem.Parts;
        if (checkpoints.Count == 0 || from.Chances.Date > checkpoints[^1].Chances.Date + spacing)
            checkpoints.Add(from);
        var projection = new Projection(problem, space, from.Chances);
        var solver = new OdeSolver(
            projection.Slopes,
            from.Chances.Date,
            projection.First.Values,
            relative,
            absolute,
            problem.Cancellation
        )
        {
            NextStep = from.NextStep,
        };
        projection.IsOutgrown(solver.State, space.Floor);
        return new Leg(projection, solver) { Edge = from.Edge };
    }

    private Leg PassEdge(Leg now)
    {
        now.Edge++;
        now.StepsSinceEdge = 0;
        return problem.ActionsAt(now.Solver.Time).Any()
            ? Begin(new Checkpoint(Settled(now.At(now.Solver.Time)), now.Edge, now.Solver.NextStep))
            : now;
    }

    private void Step(Leg now)
    {
        OdeSolver solver = now.Solver;
        double edge = problem.Edges[now.Edge];

        // The first step from a single state spreads it over others, whose rates are then probed too.
        if (now.StepsSinceEdge++ < 2)
            FindPulses(now, edge);
        while (pulses.TryPeek(out double passed) && passed <= solver.Time)
            pulses.Dequeue();
        long tried = solver.Steps;
        solver.Step(pulses.TryPeek(out double pulse) ? Math.Min(pulse, edge) : edge);
        now.IsStale = now.Projection.IsOutgrown(solver.State, space.Floor) || solver.Steps > StepsBetweenPrunings;
        if (solver.Time > furthest.Date)
            RequireAffordable(solver.Time, 6.0 * (solver.Steps - tried) * (now.Projection.Size + 100));
    }

    private void RequireAffordable(double date, double work)
    {
        furthest = (date, furthest.Work + work);
        double limit = problem.Plan.Settings.MaxCandidates ?? MostWorkByDefault;
        double projected = furthest.Work * (problem.Horizon - problem.Start) / (date - problem.Start);
        if (furthest.Work > limit / 50 && projected > limit)
            throw new LimitFault(
                Say(
                    $"At this pace the forward equation would follow {projected:G2} moves between states, above the limit of {limit:G2}. "
                )
                    + "Its states are too many, or its rates too fast for the horizon. Simulate it, use Counts.meanField, shorten the horizon, or raise Counts.maxCandidates."
            );
    }

    /// <summary>Searches each rateAt, in a few of the states that have a chance, for pulses that a step could pass over.</summary>
    private void FindPulses(Leg now, double until)
    {
        pulses.Clear();
        Jump[] timed = Array.FindAll(problem.Jumps, jump => jump.ByTime is not null);
        if (timed.Length == 0)
            return;
        CountNode[] reached = [.. now.At(now.Solver.Time).Reached().Select(state => state.Node)];
        List<double> found = [];
        double unit = problem.ScanUnit;
        foreach (Jump jump in timed)
        {
            CountNode[] movers = Array.FindAll(reached, node => node.Moves!.Any(move => move.Jump == jump.Index));
            CountNode[] probes = [.. movers.Chunk(1 + (movers.Length / ProbedStates)).Select(some => some[0])];
            problem.Blamed = (jump.Transition.Name, null);
            var search = new Pulses(scaled => probes.Sum(node => jump.ByTime!(node.Show(), scaled * unit)), bound: 1);
            found.AddRange(search.Within(now.Solver.Time / unit, until / unit).Select(scaled => scaled * unit));
        }
        found.Sort();
        found.ForEach(pulses.Enqueue);
    }

    /// <summary>The chances once the actions of their date, and then the triggers and stops, have had their turn.</summary>
    private Chances Settled(Chances before)
    {
        problem.Date = before.Date;
        Dictionary<CountNode, double> after = [];
        double[] tallies = before.Values[before.Nodes.Length..];
        foreach ((CountNode node, double chance) in before.Reached())
        {
            foreach (
                (CountNode? next, double share, int[] fired) in space.Settle(
                    node,
                    problem.ActionsAt(before.Date),
                    before.Date
                )
            )
            {
                if (next is null)
                    tallies[0] += chance * share;
                else
                    after[next] = after.GetValueOrDefault(next) + (chance * share);
                foreach (int slot in fired)
                    tallies[1 + slot] += chance * share;
            }
        }
        return new Chances(before.Date, [.. after.Keys], [.. after.Values, .. tallies]);
    }

    private sealed record Checkpoint(Chances Chances, int Edge, double NextStep);

    /// <summary>The course on one projection.</summary>
    private sealed record Leg(Projection Projection, OdeSolver Solver)
    {
        /// <summary>The number of the first edge that has not been passed.</summary>
        public int Edge { get; set; }

        public int StepsSinceEdge { get; set; }

        public bool IsStale { get; set; }

        public Chances At(double date)
        {
            var values = new double[Solver.State.Length];
            Solver.At(date, values);
            return new Chances(date, Projection.First.Nodes, values);
        }
    }
}
