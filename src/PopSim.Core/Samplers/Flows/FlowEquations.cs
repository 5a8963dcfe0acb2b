using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// What holds from one candidate to the next: an equation for each flowing variable, and a last one for the integral of the
/// total rate of candidates. It also watches the conditions of the triggers and the stopping rules.
/// </summary>
internal sealed class FlowEquations<T> : IFlowEquations
{
    private readonly Census<T> census;
    private readonly ErrorContext<T> errors;
    private readonly (int Index, Flow<T> Part)[] flows;
    private readonly (int Part, Func<Census<T>, bool> Holds)[] conditions;
    private readonly bool[] held;
    private readonly List<(int Part, double Unscaled, Func<Census<T>, double> Scale)> scaled = [];
    private double unscaledTotal;
    private bool hasBadScale;

    public FlowEquations(RunState<T> state, Census<T> census)
    {
        this.census = census;
        errors = state.Errors;
        Model<T> model = state.Plan.Model;
        flows = model.Flows;
        bool keepsPath = state.Plan is { KeepsHistory: true, Settings.Keep: Keep.Everyone };
        Variables = Array.ConvertAll(flows, flow =>
            state.Variables.Flow(flow.Part.Variable, new FlowRecord(model.FlowTolerance) { KeepsPath = keepsPath })
        );
        conditions =
        [
            .. model.Triggers.Select(trigger => (trigger.Index, trigger.Part.Condition)),
            .. model.Stops.Select(stop => (stop.Index, stop.Part.Condition)),
        ];
        held = new bool[conditions.Length];
    }

    public VariableValues.Entry[] Variables { get; }

    /// <summary>Whether <see cref="HasTurned"/> can be true.</summary>
    public bool MayTurn => conditions.Length > 0 || hasBadScale;

    /// <summary>The last flow whose derivative was not finite at finite values, or -1.</summary>
    public int NotFinite { get; set; } = -1;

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

    /// <summary>Notes which conditions hold as things stand.</summary>
    public void Begin()
    {
        hasBadScale = false;
        errors.Subject = errors.Partner = Actors.Nobody;
        for (int i = 0; i < conditions.Length; i++)
            held[i] = Holds(i);
    }

    /// <summary>Lets the census show these values.</summary>
    public void Show(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < Variables.Length; i++)
            Variables[i].Value = FlowStep.Shown(values[i]);
    }

    public void Slopes(double time, ReadOnlySpan<double> values, Span<double> slopes)
    {
        foreach (double value in values)
        {
            if (double.IsFinite(value))
                continue;
            slopes.Fill(double.NaN);
            return;
        }
        Show(values);
        for (int i = 0; i < flows.Length; i++)
        {
            errors.Part = flows[i].Index;
            slopes[i] = flows[i].Part.Derivative(census);
            if (!double.IsFinite(slopes[i]))
                NotFinite = i;
        }
        hasBadScale |= !TryTotal(out slopes[^1]);
    }

    /// <summary>Whether, at the values shown, a condition has changed since the beginning or a scale has left its range.</summary>
    public bool HasTurned(double date)
    {
        for (int i = 0; i < conditions.Length; i++)
        {
            if (Holds(i) != held[i])
                return true;
        }
        return hasBadScale && !TryTotal(out _);
    }

    private bool Holds(int condition)
    {
        errors.Part = conditions[condition].Part;
        return conditions[condition].Holds(census);
    }

    // A trial may lie where the run never goes. If the run does get there, it halts, and the sampler reports the scale.
    private bool TryTotal(out double total)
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
