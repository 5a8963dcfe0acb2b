using PopSim.Core.Counts;
using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>The counts as they stand during a run. Valid only during the call that receives it.</summary>
public sealed class CountView
{
    /// <summary>The counts in their order, and then a 1, which stands for a reactant that is not there.</summary>
    internal readonly Unchecked<double> Values;
    internal readonly SpeciesOrder Order;
    internal readonly Dependencies Dependencies = new();
    internal readonly VariableValues Variables;

    internal CountView(CountState start)
    {
        Order = start.Order;
        Variables = new VariableValues(start.Provenance.Variables);
        Values = new([.. start.Values, 1]);
        Dependencies.Allow(start.Values.Length);
    }

    internal Span<double> Counts => Values.Items.AsSpan(0, Order.All.Length);

    /// <summary>Set only while a filter shows these counts.</summary>
    internal Func<string, double>? RecentOccurrences { get; set; }

    /// <summary>The count of a species.</summary>
    public double this[Species species]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            int position = Order.PositionOf(species);
            Dependencies.NoteRead(position);
            return Values[position];
        }
    }

    /// <summary>In a filter's density or tracked figure: how often the transition or action has happened since the last observation, or since the start.</summary>
    public double Occurrences(string eventName) =>
        RecentOccurrences?.Invoke(eventName)
        ?? throw new InvalidOperationException(
            "Occurrences counts from a filter's last observation, so only its density and tracked figures can read it. Elsewhere, ask the finished path, or let the transition add to a species of its own."
        );

    /// <summary>The variable's value. F# reads it as <c>x[variable]</c>.</summary>
    public double ValueOf(Variable variable) => Variables.ValueOf(variable); // All is asked after whatever changes it.
}
