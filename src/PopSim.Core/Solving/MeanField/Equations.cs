using System.Runtime.InteropServices;
using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>The slopes of a mean field's unknowns, within one step of the lattice.</summary>
internal sealed class Equations<T>(Field<T> field, Lattice lattice, Cells<T> cells, Flows<T> flows)
{
    private const double MostWork = 4e9;

    private int[] stateOf = []; // By cell: twice its state's number, and one more if it is passing.
    private double[] sums = [];
    private double lastFault = double.NaN;
    private double work;

    /// <summary>The factors of the sources, as last read.</summary>
    public double[] Factors { get; private set; } = [];

    /// <summary>Call it whenever the cells have changed.</summary>
    public void Prepare()
    {
        stateOf = [.. cells.All.Select(cell => (2 * cell.State.Number) + (cell.IsPassing ? 1 : 0))];
        sums = new double[2 * field.States.Count];
        Factors = new double[Source.FactorOf(field.Routes.Count)];
        Factors[Source.Unit] = 1;
        Spend(100.0 * flows.All.Count);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Slopes(double time, ReadOnlySpan<double> unknowns, Span<double> slopes)
    {
        Spend(flows.All.Count + stateOf.Length);
        if (!TryRead(time, unknowns))
        {
            slopes.Fill(double.NaN);
            return;
        }
        slopes.Clear();
        double[] factors = Factors;
        foreach (ref readonly Flow flow in CollectionsMarshal.AsSpan(flows.All))
            slopes[flow.To] += unknowns[flow.Source.Unknown] * factors[flow.Source.Factor] * flow.Source.Rate;
        foreach ((int part, Flow<T> flowing) in field.Plan.Model.Flows)
        {
            field.Part = part;
            slopes[Cells<T>.CounterOf(part)] = flowing.Derivative(field.Census.Everyone);
        }
        field.Part = -1;
    }

    /// <summary>Brings the field's census up to date.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Count(double time, ReadOnlySpan<double> unknowns)
    {
        Array.Clear(sums);
        ReadOnlySpan<double> counts = unknowns[cells.First..];
        for (int cell = 0; cell < stateOf.Length; cell++)
            sums[stateOf[cell]] += counts[cell];
        double[] totals = field.Census.Open();
        double left = lattice.Left(time);
        for (int state = 0; state < totals.Length; state++)
            totals[state] = sums[2 * state] + (left * sums[(2 * state) + 1]);
        field.Census.Close();
        foreach ((int part, Flow<T> flowing) in field.Plan.Model.Flows)
            field.Census.Everyone.Variables.Show(flowing.Variable, unknowns[Cells<T>.CounterOf(part)]);
    }

    /// <summary>Reads the census, the forces and the factors.</summary>
    public void Read(double time, ReadOnlySpan<double> unknowns)
    {
        field.Time = time;
        Count(time, unknowns);
        double left = lattice.Left(time);
        double[] totals = field.Census.Totals;
        foreach (Force<T> force in field.Forces)
        {
            field.Part = force.Part;
            force.Open();
            foreach ((FieldState<T> state, Hazard hazard, Reads reads) in force.Givers)
            {
                if (reads <= Reads.Date && totals[state.Number] > 0)
                    force.Given[state.Number] =
                        totals[state.Number] * (hazard.IsConstant ? hazard.Level : field.OnDate(force, hazard, time));
            }
        }
        foreach ((Cell<T> cell, Force<T> force, double rate) in flows.Gifts)
            force.Given[cell.State.Number] += rate * unknowns[cell.Index] * (cell.IsPassing ? left : 1);
        foreach (Force<T> force in field.Forces)
            force.Close();
        foreach (Route<T> route in field.Routes)
        {
            field.Part = route.Risk.Part;
            bool isIdle = route.ByPartner is not null || (route.State.Number >= 0 && !(totals[route.State.Number] > 0));
            double own =
                isIdle ? 0
                : route.IsHeld ? 1
                : field.OwnRate(route, time);
            double factor = own == 0 ? 0 : own * route.Force.On(route.State, route.Partner);
            int place = Source.FactorOf(route.Number);
            (Factors[place], Factors[place + 1]) = (factor, factor * left);
        }
        field.Part = -1;
    }

    // A trial may overshoot to where a scale is negative. That is the model's fault only if no shorter step avoids it.
    private bool TryRead(double time, ReadOnlySpan<double> unknowns)
    {
        if (double.IsNaN(unknowns[Cells<T>.One]))
            return false;
        try
        {
            Read(time, unknowns);
            return true;
        }
        catch (ModelFault) when (!(Math.Abs(time - lastFault) <= 1024 * field.Span.Slack))
        {
            lastFault = time;
            return false;
        }
    }

    private void Spend(double amount)
    {
        if ((work += amount) <= MostWork)
            return;
        field.Part = -1;
        throw new ModelFault(
            Say(
                $"One pass of its mean field takes over {MostWork:N0} readings of rates. Give a wider tolerance or a shorter horizon, or simulate it."
            )
        );
    }
}
