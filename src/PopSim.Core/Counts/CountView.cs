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

    /// <summary>The variable's value. F# reads it as <c>x[variable]</c>.</summary>
    public double ValueOf(Variable variable) => Variables.ValueOf(variable); // Only actions set it, and all is asked after those.
}

/// <summary>The counts, in the hands of an action. Valid only during the call that receives it.</summary>
public sealed class CountEditor
{
    private readonly CountView view;
    private readonly bool allowsFractions;

    internal CountEditor(CountView view, bool allowsFractions) =>
        (this.view, this.allowsFractions) = (view, allowsFractions);

    /// <summary>The current date.</summary>
    public double Time { get; internal set; }

    /// <summary>The count of a species, which may be set to a whole number, zero or more.</summary>
    public double this[Species species]
    {
        get => view[species];
        set => view.Values[view.Order.PositionOf(species)] = CountState.Checked(species, value, allowsFractions);
    }

    /// <summary>The variable's value.</summary>
    public double ValueOf(Variable variable) => view.ValueOf(variable);

    /// <summary>Gives the variable a finite value, from now on.</summary>
    public void Set(Variable variable, double value) => view.Variables.Set(variable, value, Time);
}
