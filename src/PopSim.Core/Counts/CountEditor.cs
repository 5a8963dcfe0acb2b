namespace PopSim;

/// <summary>The counts, in the hands of an action. Valid only during the call that receives it.</summary>
public sealed class CountEditor
{
    private readonly CountView view;
    private readonly bool allowsFractions;

    internal CountEditor(CountView view, bool allowsFractions)
    {
        this.view = view;
        this.allowsFractions = allowsFractions;
    }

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
