using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>The number in each state of a mean field, in records, as a model's functions see it.</summary>
internal sealed class FieldCensus<T>(List<FieldState<T>> states, VariableLog variables)
{
    private readonly Dictionary<Tally<T>, double[]> terms = [];
    private Census<T> root = null!;
    private Census<T> group = null!;
    private List<int> shown = [];
    private (Tally<T>? Tally, double[] Terms) latest = (null, []);

    /// <summary>By state. None is negative.</summary>
    public double[] Totals { get; private set; } = [];

    public double Alive { get; private set; }

    public Census<T> Everyone { get; private set; } = null!;

    /// <summary>Goes back to the variables of the start.</summary>
    public void Begin()
    {
        root = new Census<T>([], new VariableValues(variables));
        Everyone = root.View(() => Alive, Sum);
        group = root.View(() => shown.Sum(state => Totals[state]), SumShown);
    }

    /// <summary>Sets every total to zero. Add to them, and then call <see cref="Close"/>.</summary>
    public double[] Open()
    {
        if (Totals.Length != states.Count)
            Totals = new double[states.Count];
        Array.Clear(Totals);
        return Totals;
    }

    // A trial step of the equations may overshoot zero.
    public void Close()
    {
        double alive = 0;
        foreach (ref double total in Totals.AsSpan())
            alive += total = Math.Max(total, 0);
        Alive = alive;
    }

    /// <summary>The census of some states, until the next call.</summary>
    public Census<T> Of(List<int> members)
    {
        shown = members;
        return group;
    }

    private double Sum(Tally<T> tally)
    {
        double[] own = TermsOf(tally);
        double sum = 0;
        for (int state = 0; state < Totals.Length; state++)
            sum += own[state] * Totals[state];
        return sum;
    }

    private double SumShown(Tally<T> tally)
    {
        double[] own = TermsOf(tally);
        double sum = 0;
        foreach (int state in shown)
            sum += own[state] * Totals[state];
        return sum;
    }

    private double[] TermsOf(Tally<T> tally)
    {
        if (latest.Tally == tally && latest.Terms.Length == states.Count)
            return latest.Terms;
        if (!terms.TryGetValue(tally, out double[]? own))
            root.Admit(tally);
        latest = (tally, own?.Length == states.Count ? own : NewTerms(tally));
        return latest.Terms;
    }

    private double[] NewTerms(Tally<T> tally) => terms[tally] = [.. states.Select(state => tally.TermOf(state.Traits))];
}
