using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>The flows of a run of individuals, under the rates that its sampler gives for each wait.</summary>
internal sealed class FlowEquations<T>(RunState<T> state, Census<T> census)
    : FlowSystem(FlowingVariables(state), state.Plan.Model.Triggers.Length + state.Plan.Model.Stops.Length)
{
    private readonly ErrorContext<T> errors = state.Errors;
    private readonly (int Index, Flow<T> Part)[] flows = state.Plan.Model.Flows;
    private readonly (int Part, Func<Census<T>, bool> Holds)[] conditions =
    [
        .. state.Plan.Model.Triggers.Select(trigger => (trigger.Index, trigger.Part.Condition)),
        .. state.Plan.Model.Stops.Select(stop => (stop.Index, stop.Part.Condition)),
    ];
    private readonly List<(int Part, double Unscaled, Func<Census<T>, double> Scale)> scaled = [];
    private double unscaledTotal;

    public void ClearRates()
    {
        scaled.Clear();
        unscaledTotal = 0;
    }

    // A scale is never read in vain: where nobody is at risk it may well be 0/0.
    public void AddRate(int part, double unscaled, Func<Census<T>, double>? scale)
    {
        if (scale is null)
            unscaledTotal += unscaled;
        else if (unscaled != 0)
            scaled.Add((part, unscaled, scale));
    }

    public override void Begin()
    {
        errors.Subject = errors.Partner = Actors.Nobody;
        base.Begin();
    }

    public override void BlameNoPart() => errors.Part = -1;

    protected override double Derivative(int flow)
    {
        errors.Part = flows[flow].Index;
        return flows[flow].Part.Derivative(census);
    }

    protected override bool Holds(int condition)
    {
        errors.Part = conditions[condition].Part;
        return conditions[condition].Holds(census);
    }

    protected override bool TryTotal(double time, out double total)
    {
        bool areAllGood = true;
        total = unscaledTotal;
        foreach ((int part, double unscaled, Func<Census<T>, double> scale) in scaled)
        {
            errors.Part = part;
            double factor = ReadOrNaN(scale);
            if (factor is >= 0 and < double.PositiveInfinity)
                total += unscaled * factor;
            else
                areAllGood = false;
        }
        return areAllGood;
    }

    private static VariableValues.Entry[] FlowingVariables(RunState<T> state)
    {
        Model<T> model = state.Plan.Model;
        bool keepsPath = state.Plan is { KeepsHistory: true, Settings.Keep: Keep.Everyone };
        return Array.ConvertAll(model.Flows, flow =>
            state.Variables.Flow(flow.Part.Variable, new FlowRecord(model.FlowTolerance) { KeepsPath = keepsPath })
        );
    }

    private double ReadOrNaN(Func<Census<T>, double> scale)
    {
        try
        {
            return scale(census);
        }
        catch (ModelFault)
        {
            return double.NaN;
        }
    }
}
