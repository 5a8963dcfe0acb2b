using PopSim.Core.Models;

namespace PopSim.Core.Samplers;

/// <summary>
/// What holds from one candidate to the next, for individuals or for counts: an equation for each flowing variable, and a
/// last one for the integral of the total rate. It also watches the conditions of the triggers and the stopping rules.
/// </summary>
internal abstract class FlowSystem(VariableValues.Entry[] variables, int conditions)
{
    private readonly bool[] held = new bool[conditions];
    private bool hasBadRate;

    public VariableValues.Entry[] Variables => variables;

    public bool HasConditions => held.Length > 0;

    /// <summary>Whether <see cref="HasTurned"/> can be true.</summary>
    public bool MayTurn => HasConditions || hasBadRate;

    /// <summary>The last flow whose derivative was not finite at finite values, or -1.</summary>
    public int NotFinite { get; set; } = -1;

    /// <summary>Notes which conditions hold as things stand.</summary>
    public virtual void Begin()
    {
        hasBadRate = false;
        for (int i = 0; i < held.Length; i++)
            held[i] = Holds(i);
    }

    /// <summary>Lets the model's functions see these values.</summary>
    public void Show(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < variables.Length; i++)
            variables[i].Value = FlowStep.Shown(values[i]);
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
        for (int i = 0; i < variables.Length; i++)
        {
            slopes[i] = Derivative(i);
            if (!double.IsFinite(slopes[i]))
                NotFinite = i;
        }
        hasBadRate |= !TryTotal(time, out slopes[^1]);
    }

    /// <summary>Whether, at the values shown for this date, a condition has changed or a rate has left its range.</summary>
    public bool HasTurned(double date) => HasConditionChanged() || (hasBadRate && !TryTotal(date, out _));

    /// <summary>Since the beginning. If one has, an error names its part.</summary>
    public bool HasConditionChanged()
    {
        for (int i = 0; i < held.Length; i++)
        {
            if (Holds(i) != held[i])
                return true;
        }
        return false;
    }

    /// <summary>An error will name no part of the model.</summary>
    public abstract void BlameNoPart();

    protected abstract double Derivative(int flow);

    protected abstract bool Holds(int condition);

    /// <summary>
    /// False if a rate is out of range, which then counts as zero. A trial may lie where the run never goes.
    /// If the run does get there, it halts, and the sampler reports the rate.
    /// </summary>
    protected abstract bool TryTotal(double time, out double total);
}
