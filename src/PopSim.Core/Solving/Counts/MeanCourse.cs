using PopSim.Core.Counts;
using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>The mean field of counts, solved at one fineness. Its values are the counts, the occurrences, and then the flowing variables.</summary>
internal sealed class MeanCourse
{
    // A count is followed to relative accuracy down to this, so that an outbreak returns on time from a deep trough.
    private const double SmallestCount = 1e-100;

    // A rateAt is read at least once in each half of a step.
    private const double StepsInScanUnit = 256;

    private readonly CountProblem problem;
    private readonly OdeSolver solver;
    private readonly int species;
    private readonly CountFlow[] flows;
    private readonly int firstFlow;
    private readonly List<double> dates = [];
    private readonly List<(double[] Values, CountView View)> nodes = [];
    private readonly double[] highestRates;
    private readonly StepAudit? audit;
    private CountView view;

    public MeanCourse(CountProblem problem, double relative)
    {
        this.problem = problem;
        view = new CountView(problem.Plan.Start);
        species = view.Counts.Length;
        flows = problem.Plan.Model.Flows;
        firstFlow = species + problem.Names.Length;
        double[] values = [.. view.Counts, .. new double[problem.Names.Length], .. FlowingValues()];
        Largest = new double[values.Length];
        highestRates = new double[problem.Jumps.Length];
        solver = new OdeSolver(Slopes, problem.Start, values, relative, relative * SmallestCount, problem.Cancellation)
        {
            MostSteps = problem.Edges.Length + 1_000_000,
        };
        if (flows.Length > 0)
            audit = new StepAudit(
                Audit.OfSolver(problem.Start, problem.Horizon, values.Length),
                [.. Enumerable.Range(firstFlow, flows.Length)]
            );
        bool readsTime = Array.Exists(problem.Jumps, jump => jump.ByTime is not null);
        double longest = readsTime ? problem.ScanUnit / StepsInScanUnit : double.PositiveInfinity;
        foreach (double edge in problem.Edges)
        {
            while (solver.Time < edge)
            {
                Step(Math.Min(edge, Math.Max(solver.Time + longest, Math.BitIncrement(solver.Time))));
                audit?.RequireNoPulse(solver, unknown => flows.ElementAtOrDefault(unknown - firstFlow)?.Variable);
                Keep();
            }
            foreach (CountRule rule in problem.ActionsAt(edge))
                Act(rule);
            Keep();
        }
    }

    /// <summary>The largest that each value has been.</summary>
    public double[] Largest { get; }

    /// <summary>The values after whatever happens at the date. It repeats a part of the step that holds it.</summary>
    public double[] At(double date)
    {
        int node = NodeAt(date);
        view = nodes[node].View;
        var part = new OdeSolver(Slopes, dates[node], nodes[node].Values, 1, double.MaxValue);
        part.AdvanceTo(date);
        return [.. part.State.ToArray().Select((value, i) => i < firstFlow ? Math.Max(value, 0) : value)];
    }

    public double ValueAt(double date, Variable variable) =>
        problem.Plan.Model.FlowOf(variable) is >= 0 and int flow
            ? At(date)[firstFlow + flow]
            : nodes[NodeAt(date)].View.ValueOf(variable);

    /// <summary>The largest gap between this course's steps and a finer course, as a share of that value's largest.</summary>
    public double GapTo(MeanCourse finer)
    {
        double gap = 0;
        for (int node = 0; node < nodes.Count; node++)
        {
            double[] other = finer.At(dates[node]);
            for (int i = 0; i < other.Length; i++)
                gap = Math.Max(gap, Math.Abs(nodes[node].Values[i] - other[i]) / (finer.Largest[i] + SmallestCount));
        }
        return gap;
    }

    /// <summary>How the slope of one count changes with another at the start, by a forward difference of order 2.</summary>
    public double[] Sensitivities(int position)
    {
        view = nodes[0].View;
        double[] start = nodes[0].Values;
        double step = 1e-5 * Math.Max(start[position], 1);
        double[] SlopesAfter(int steps)
        {
            double[] moved = [.. start];
            var slopes = new double[start.Length];
            moved[position] += steps * step;
            Slopes(problem.Start, moved, slopes);
            return slopes;
        }
        (double[] here, double[] near, double[] far) = (SlopesAfter(0), SlopesAfter(1), SlopesAfter(2));
        return [.. here.Select((slope, i) => ((4 * near[i]) - (3 * slope) - far[i]) / (2 * step))];
    }

    private int NodeAt(double date) => dates.BinarySearch(date) is var found && found >= 0 ? found : ~found - 1;

    private double[] FlowingValues() => Array.ConvertAll(flows, flow => view.ValueOf(flow.Variable));

    private void Step(double limit)
    {
        try
        {
            solver.Step(limit);
        }
        catch (ModelFault) when (flows.Length > 0 && problem.Blamed.Name is null)
        {
            int[] unknowns = [.. Enumerable.Range(firstFlow, flows.Length), .. Enumerable.Range(0, species)];
            string? name = flows.ElementAtOrDefault(Runaway.Among(unknowns, Slopes, solver))?.Name;
            problem.Blamed = (name, null);
            throw;
        }
    }

    private void Keep()
    {
        double[] values = solver.State.ToArray();
        if (dates.Count > 0 && dates[^1] == solver.Time)
            nodes.RemoveAt(nodes.Count - 1);
        else
            dates.Add(solver.Time);
        nodes.Add((values, view));
        for (int i = 0; i < values.Length; i++)
            Largest[i] = Math.Max(Largest[i], Math.Abs(values[i]));
        RequireValid(values);
    }

    private void Act(CountRule rule)
    {
        double[] values = solver.State.ToArray();
        double[] counts = Array.ConvertAll(values[..species], count => Math.Max(count, 0));
        (problem.Date, problem.Blamed) = (solver.Time, (rule.Name, counts));

        // Earlier steps keep their own view, for its variables.
        view = new CountView(
            new CountState(view.Order, counts, new Provenance(solver.Time) { Variables = view.Variables.Log() })
        );
        CountFlow.Show(flows, values.AsSpan(firstFlow), view);
        var rng = Rng.ForRekeying();
        ulong unused = rng.Position;
        rule.Action!(rng, new CountEditor(view, allowsFractions: true, solver.Time));
        if (rng.Position != unused)
            throw new ModelFault(
                "The action draws at random, and a mean field has no draws. Give its mean effect, such as half the count in place of a binomial draw; or use Counts.distribution."
            );
        view.Counts.CopyTo(values);
        FlowingValues().CopyTo(values, firstFlow);
        values[species + problem.SlotOf(rule.Name)]++;
        solver.Restart(solver.Time, values);
    }

    private void Slopes(double time, ReadOnlySpan<double> values, Span<double> slopes)
    {
        slopes.Clear();
        for (int i = 0; i < species; i++)
            view.Values[i] = Math.Max(values[i], 0);
        CountFlow.Show(flows, values[firstFlow..], view);
        for (int i = 0; i < flows.Length; i++)
        {
            (problem.Date, problem.Blamed) = (time, (flows[i].Name, null));
            slopes[firstFlow + i] = flows[i].Derivative(view);
        }
        foreach (Jump jump in problem.Jumps)
        {
            double rate = RateOf(jump, time);
            slopes[species + jump.Index] = rate;
            foreach ((int changed, double amount) in jump.Changes)
                slopes[changed] += amount * rate;
        }
        problem.Blamed = default;
    }

    /// <summary>A trial may overshoot to where a rate is not valid, so rates are checked only on the solution itself.</summary>
    private void RequireValid(double[] values)
    {
        double[] counts = Array.ConvertAll(values[..species], count => Math.Max(count, 0));
        counts.CopyTo(view.Counts);
        CountFlow.Show(flows, values.AsSpan(firstFlow), view);
        foreach (Jump jump in problem.Jumps)
        {
            double rate = RateOf(jump, solver.Time);
            problem.Blamed = (jump.Transition.Name, counts);

            // A rate that settles on zero may be read just past it.
            highestRates[jump.Index] = Math.Max(highestRates[jump.Index], rate);
            ModelFault.CheckedFinite(rate >= -problem.Tolerance * highestRates[jump.Index] ? Math.Abs(rate) : rate);
            foreach ((int changed, double amount) in jump.Changes)
            {
                if (amount * rate < 0 && values[changed] < -problem.Tolerance * Math.Max(Largest[changed], 1))
                    throw Jump.OutOfRange(view.Order.All[changed], values[changed]);
            }
        }
        problem.Blamed = default;
    }

    private double RateOf(Jump jump, double time)
    {
        double season = problem.SeasonOf(jump, time);
        if (jump.ByTime is { } rate)
            return jump.ByState?.Invoke(view) == 0 ? 0 : rate(view, time);
        if (jump.Transition.Of.MassAction is not { } law)
            return season * jump.ByState!(view);

        // In the limit, x·(x − 1) is x².
        double product = season * law.Coefficient;
        foreach ((Species reactant, _) in law.Reactants)
            product *= view[reactant];
        return product;
    }
}
